import type { RequestSource } from './caller.ts';
import { cookieReader } from './cookie.ts';
import { unauthenticated } from './refusals.ts';
import type { IdentitySettings } from './settings.ts';

const BEARER = /^bearer(?: +|$)/i;

/**
 * Finds a request's token: in the chosen header, else in `authorization`, else in the cookie.
 * `authorization` always counts, since that is how a socket's connection parameters arrive.
 */
export function tokenReader(
  header: string | undefined,
  cookie: IdentitySettings['tokenCookie'],
): (source: RequestSource) => string | undefined {
  const fromCookie = cookie && cookieReader(cookie);
  return (source) => {
    const chosen = header && source.header(header);
    if (chosen) {
      return bearerToken(chosen) ?? chosen;
    }
    // Many clients send the header empty while nobody is signed in.
    const authorization = source.header('authorization');
    if (!authorization) {
      return fromCookie?.(source);
    }
    const token = bearerToken(authorization);
    if (token !== undefined) {
      return token;
    }
    // When tokens have another source, this header may be meant for a server in front. It is
    // ignored, and is not sent upstream.
    if (header || fromCookie) {
      return fromCookie?.(source);
    }
    throw unauthenticated('The authorization header does not start with "Bearer".', 'Bearer');
  };
}

/** RFC 6750, section 2.1, with the usual spelling tried first. */
function bearerToken(value: string): string | undefined {
  if (value.startsWith('Bearer ') && value[7] !== ' ') {
    return value.slice(7);
  }
  const scheme = BEARER.exec(value);
  return scheme ? value.slice(scheme[0].length) : undefined;
}
