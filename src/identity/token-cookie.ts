import { Refusal } from '../refusal.ts';
import type { RequestSource } from './caller.ts';
import { cookiesIn, readOrigin, siteCheck } from './cookies.ts';
import { unauthenticated } from './refusals.ts';
import type { IdentitySettings } from './settings.ts';

type TokenCookie = NonNullable<IdentitySettings['tokenCookie']>;

export function cookieReader({
  name,
  allowedOrigins,
}: TokenCookie): (source: RequestSource) => string | undefined {
  const checkSite = siteCheck(allowedOrigins.map(readOrigin), 'tokenCookie.allowedOrigins');
  return (source) => {
    const token = cookieValue(source.header('cookie') ?? '', name);
    if (!token) {
      return undefined;
    }
    checkSite(source);
    return token;
  };
}

function cookieValue(header: string, name: string): string | undefined {
  const named = cookiesIn(header).filter((cookie) => cookie.name === name);
  const [value, ...others] = new Set(named.map((cookie) => unquoted(cookie.value)));
  // A sibling domain can plant a second cookie of the name, and the upstream might read the other
  // one.
  if (others.length > 0) {
    throw unauthenticated(`The request has two cookies named ${name}.`);
  }
  return value;
}

function unquoted(text: string): string {
  return text.startsWith('"') && text.endsWith('"') ? text.slice(1, -1) : text;
}

/**
 * A page cannot remove an HttpOnly cookie. So the refusal of its token clears it, or its holder
 * could not even sign in again.
 */
export function clearingCookie(
  error: unknown,
  { name, path, domain }: TokenCookie,
  source: RequestSource,
): unknown {
  if (!(error instanceof Refusal) || error.code !== 'UNAUTHENTICATED') {
    return error;
  }
  // A browser ignores the header where the cookie could not have been set without these.
  const isCrossSite = source.header('sec-fetch-site') === 'cross-site';
  const isSecure = isCrossSite || /^__(?:Host|Secure)-/i.test(name);
  const parts = [
    `${name}=`,
    'Max-Age=0',
    `Path=${path}`,
    domain && `Domain=${domain}`,
    isSecure && 'Secure',
    isCrossSite && 'SameSite=None',
  ];
  const { code, errors, headers, detail } = error;
  const cleared = parts.filter(Boolean).join('; ');
  return new Refusal(code, errors, { detail, headers: [...headers, ['set-cookie', cleared]] });
}
