import { expect } from 'vitest';
import { createClient } from './client.ts';
import { DIFFERENCES, USUAL_DIFFERENCES } from './differences.ts';

const HEADERS_THAT_MATTER = [
  'cache-control',
  'content-language',
  'retry-after',
  'set-cookie',
  'vendure-auth-token',
  'www-authenticate',
];

/** A cookie's lifetime starts with its response. One that is deleted has the year 1970. */
const FUTURE_DATE = /expires=\w+, \d+ \w+ 2\d{3} [\d:]+ GMT/gi;

/**
 * Makes a visit twice, directly and then through scrim, and expects the same responses. A request's
 * option `differences` names the entries of that list which apply to it.
 *
 * `secrets` matches what the backend draws anew for each visit, such as a session's token. `reset`
 * undoes a visit's changes.
 */
export async function compare(scrim, visit, { secrets = undefined, reset = async () => {} } = {}) {
  const expected = [];
  const direct = comparableForms(secrets);
  await reset();
  await visit(createClient(scrim.directUrl, (...exchange) => expected.push(direct(...exchange))));
  expect(expected).not.toEqual([]);

  const proxied = comparableForms(secrets);
  const expectTheSame = (...exchange) => expect(proxied(...exchange)).toEqual(expected.shift());
  await reset();
  await visit(createClient(scrim.url, expectTheSame));
  expect(expected).toEqual([]);
}

/** Numbers the secrets of one visit as they appear, so that a repeated one still shows as such. */
function comparableForms(secrets) {
  const numbers = new Map();
  function numberOf(secret) {
    if (!numbers.has(secret)) {
      numbers.set(secret, numbers.size + 1);
    }
    return `<secret ${numbers.get(secret)}>`;
  }

  return ({ status, headers, body }, { differences = USUAL_DIFFERENCES }) => {
    const whole = JSON.stringify({ status, headers: headersThatMatter(headers), body });
    const undated = whole.replace(FUTURE_DATE, 'expires=<later>');
    const response = JSON.parse(secrets ? undated.replace(secrets, numberOf) : undated);
    return differences.reduce((rest, name) => DIFFERENCES[name](rest), response);
  };
}

function headersThatMatter(headers) {
  return {
    ...Object.fromEntries(HEADERS_THAT_MATTER.map((name) => [name, headers[name]])),
    'content-type': headers['content-type']?.split(';')[0],
  };
}
