const isObject = (value) => typeof value === 'object' && value !== null && !Array.isArray(value);

/** What `actual` lacks of `expected`, a line each. It may have more, in any order. */
export function missing(expected, actual, path = '') {
  if (Array.isArray(expected) && Array.isArray(actual)) {
    return expected
      .filter((item) => !actual.some((candidate) => missing(item, candidate).length === 0))
      .map((item) => `${path} lacks ${JSON.stringify(item)}`);
  }
  if (isObject(expected) && isObject(actual)) {
    return Object.keys(expected).flatMap((key) =>
      missing(expected[key], actual[key], `${path}.${key}`),
    );
  }
  if (expected === actual) {
    return [];
  }
  return [`${path} was ${JSON.stringify(expected)}, and is ${JSON.stringify(actual)}`];
}
