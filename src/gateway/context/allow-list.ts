/** `requestHeaders` or `responseHeaders`: names, and patterns in which one `*` is any text. */
export interface AllowList {
  readonly names: readonly string[];
  readonly hasPatterns: boolean;
  has(name: string): boolean;
}

const MAX_REMEMBERED = 1000;
/** No real name is longer, and a pattern is not tried on one that is. */
const MAX_NAME_LENGTH = 100;

/** A pattern matches only the names that `mayMatch` allows. */
export function allowList(
  entries: readonly string[],
  mayMatch: (name: string) => boolean,
): AllowList {
  const names = entries.filter((entry) => !entry.includes('*'));
  const patterns = entries.filter((entry) => entry.includes('*')).map((entry) => entry.split('*'));
  const named = new Set(names);
  const matched = new Map<string, boolean>();

  function matches(name: string): boolean {
    let isMatch = matched.get(name);
    if (isMatch === undefined) {
      isMatch = patterns.some((pattern) => fits(name, pattern)) && mayMatch(name);
      if (matched.size >= MAX_REMEMBERED) {
        matched.clear();
      }
      matched.set(name, isMatch);
    }
    return isMatch;
  }

  const hasPatterns = patterns.length > 0;
  return {
    names,
    hasPatterns,
    has: (name) =>
      named.has(name) || (hasPatterns && name.length <= MAX_NAME_LENGTH && matches(name)),
  };
}

function fits(name: string, [start = '', end = '']: readonly string[]): boolean {
  return name.length >= start.length + end.length && name.startsWith(start) && name.endsWith(end);
}

/** The headers that a `Connection` header keeps to one hop. */
export function hopByHop(connection: string | undefined): string[] | undefined {
  if (connection === undefined || connection === 'keep-alive') {
    return undefined;
  }
  return connection.split(',').map((name) => name.trim().toLowerCase());
}
