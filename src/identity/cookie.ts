import { Refusal } from '../refusal.ts';
import { InputError } from '../text/problem.ts';
import type { RequestSource } from './caller.ts';
import { shown, unauthenticated } from './refusals.ts';
import { isSameOrigin } from './same-origin.ts';
import type { IdentitySettings } from './settings.ts';

/**
 * Reads the token from a cookie. A browser sends the cookie whichever page makes the request, so a
 * request from another origin is refused unless that origin is allowed.
 */
export function cookieReader({
  name,
  allowedOrigins,
}: NonNullable<IdentitySettings['tokenCookie']>): (source: RequestSource) => string | undefined {
  const allowed = new Set<string | undefined>(allowedOrigins.map(readOrigin));
  return (source) => {
    const token = cookieValue(source.header('cookie') ?? '', name);
    if (!token) {
      return undefined;
    }
    if (isSameOrigin(source) || allowed.has(source.header('origin'))) {
      return token;
    }
    const reason = `The request's origin is ${shown(source.header('origin'))}, and not in tokenCookie.allowedOrigins.`;
    throw new Refusal('FORBIDDEN', 'A request from another site cannot use the cookie.', {
      detail: { reason },
    });
  };
}

function cookieValue(header: string, name: string): string | undefined {
  let found: string | undefined;
  for (const pair of header.split(';')) {
    const equals = pair.indexOf('=');
    if (equals < 0 || pair.slice(0, equals).trim() !== name) {
      continue;
    }
    const text = pair.slice(equals + 1).trim();
    const value = text.startsWith('"') && text.endsWith('"') ? text.slice(1, -1) : text;
    // A sibling domain can plant a second cookie of the name, and the upstream might read the other
    // one.
    if (found !== undefined && found !== value) {
      throw unauthenticated(`The request has two cookies named ${name}.`);
    }
    found = value;
  }
  return found;
}

function readOrigin(text: string): string {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  const origin = url && `${url.protocol}//${url.host}`;
  if (origin && url.host && url.href.replace(/\/$/, '') === origin && !text.includes('*')) {
    return origin;
  }
  throw new InputError({
    cause: `"${text}" in tokenCookie.allowedOrigins is not an origin.`,
    mend: 'Write each in full and without a path, as in https://app.example.com.',
  });
}
