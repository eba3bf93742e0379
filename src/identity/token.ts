import type { RequestSource } from './caller.ts';
import { unauthenticated } from './refusals.ts';

const BEARER = /^bearer(?: +|$)/i;

type ReadToken = (source: RequestSource) => string | undefined;

/**
 * Finds a request's token in the chosen header, or else in `authorization`. That always counts,
 * since it is how a socket's connection parameters arrive.
 */
export function headerReader(header: string | undefined, hasCookie: boolean): ReadToken {
  return (source) => {
    const chosen = header && source.header(header);
    if (chosen) {
      return bearerToken(chosen) ?? chosen;
    }
    // Many clients send the header empty while nobody is signed in.
    const authorization = source.header('authorization');
    const token = authorization ? bearerToken(authorization) : undefined;
    // When tokens have another source, this header may be meant for a server in front. It is
    // ignored, and is not sent upstream.
    if (token !== undefined || !authorization || header || hasCookie) {
      return token;
    }
    throw unauthenticated('The authorization header does not start with "Bearer".', 'Bearer');
  };
}

/** Under `session`, a header may hold any credential. This finds one that `isIssued`. */
export function issuedReader(
  header: string | undefined,
  isIssued: (token: string) => boolean,
): ReadToken {
  return (source) => {
    const chosen = (header && source.header(header)) || '';
    const tokens = [
      bearerToken(chosen) ?? chosen,
      bearerToken(source.header('authorization') ?? ''),
    ];
    return tokens.find((token) => token && isIssued(token));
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
