import { RawJson } from '../text/json.ts';
import type { Claims } from './claims.ts';
import type { Provider } from './providers.ts';
import { shown, unauthenticated } from './refusals.ts';

const CLOCK_TOLERANCE_MS = 30_000;

/**
 * Refuses claims that are not those of a current bearer token for one of `audiences` (or for
 * anyone, if there are none). Returns the time at which they stop being accepted, if they have one.
 */
export function checkClaims(
  claims: Claims,
  audiences: readonly string[],
  provider: Provider,
): number | undefined {
  const now = Date.now();
  const [expiry, start] = [timeOf(claims, 'exp'), timeOf(claims, 'nbf')];
  if (expiry !== undefined && now >= expiry + CLOCK_TOLERANCE_MS) {
    throw unauthenticated(`The token expired ${Math.round((now - expiry) / 1000)} s ago.`);
  }
  if (start !== undefined && now < start - CLOCK_TOLERANCE_MS) {
    throw unauthenticated(
      `The token is not valid for another ${Math.round((start - now) / 1000)} s.`,
    );
  }
  if (provider.isAccessToken?.(claims) === false) {
    throw unauthenticated('The token is not an access token.');
  }
  const { audienceClaim = 'aud' } = provider;
  const named = claims[audienceClaim];
  const isNamed = (audience: string): boolean =>
    Array.isArray(named) ? named.includes(audience) : named === audience;
  if (audiences.length > 0 && !audiences.some(isNamed)) {
    throw unauthenticated(
      `The token's "${audienceClaim}" is ${shown(named)}, and audience is ${shown(audiences)}.`,
    );
  }
  // RFC 9449, section 7.2: taking such a token without the proof would undo its protection against
  // theft.
  if (claims.cnf !== undefined && claims.cnf !== null) {
    throw unauthenticated('The token is bound to a key ("cnf"), so it is not a bearer token.');
  }
  return expiry === undefined ? undefined : expiry + CLOCK_TOLERANCE_MS;
}

function timeOf(claims: Claims, name: string): number | undefined {
  const value = claims[name];
  if (value === undefined) {
    return undefined;
  }
  const seconds = value instanceof RawJson ? Number(value.text) : value;
  if (typeof seconds === 'number' && Number.isFinite(seconds * 1000)) {
    return seconds * 1000;
  }
  throw unauthenticated(`The token's "${name}" is not a time.`);
}
