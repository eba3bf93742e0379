import { Refusal } from '../refusal.ts';

const SHOWN_LENGTH = 200;

/**
 * RFC 6750, section 3.1: the challenge names an error only when the caller tried a bearer token.
 */
export function unauthenticated(
  reason: string,
  challenge = 'Bearer error="invalid_token"',
): Refusal {
  return new Refusal('UNAUTHENTICATED', 'The credential is not valid.', {
    headers: [['www-authenticate', challenge]],
    detail: { reason },
  });
}

/**
 * For a credential that cannot be checked. It may be valid, and a 401 would make the client discard
 * it.
 */
export function unavailable(reason: string): Refusal {
  return new Refusal('UNAVAILABLE', 'The credential cannot be checked at the moment.', {
    headers: [['retry-after', '5']],
    detail: { reason },
  });
}

/** Formats an untrusted value for the log, with a bounded length. */
export function shown(value: unknown): string {
  if (value === undefined) {
    return 'missing';
  }
  const isFlat = (item: unknown): boolean => typeof item !== 'object' || item === null;
  return [value].flat().every(isFlat)
    ? JSON.stringify(value).slice(0, SHOWN_LENGTH)
    : 'a nested value';
}
