import { BoundedWeakMap } from '../bounded-weak-map.ts';
import { maxCacheBytes } from '../cache-sizes.ts';
import { ownCopy, textBytes } from '../text/heap-size.ts';
import { stringifyJson, valueAt } from '../text/json.ts';
import { InputError } from '../text/problem.ts';
import type { Caller, Identity } from './caller.ts';
import { type IdentitySettings, isHeaderName } from './settings.ts';

type Values = Readonly<Record<string, string>>;

/** The identity settings, and those of other layers that bear on credentials. */
export type ForwardingSettings = IdentitySettings & {
  /** By default they include `authorization`. */
  readonly requestHeaders?: readonly string[];
  readonly cors?: { readonly origins: readonly string[]; readonly credentials: boolean };
};

export interface UpstreamHeaders {
  readonly names: readonly string[];
  readonly values: Identity['upstreamHeaders'];
  /** Set where scrim writes the token into the upstream's request itself. */
  readonly keepToken?: (caller: Caller, token: string) => void;
}

/** Headers that shape the request itself, or that the upstream would take for a credential. */
const NOT_FOR_CLAIMS =
  /^(?:(?:content|proxy|sec)-.*|accept|accept-encoding|authorization|connection|cookie|expect|host|keep-alive|te|trailer|transfer-encoding|upgrade|__proto__)$/;
/**
 * What is percent-encoded: anything but printable ASCII, "%", ",", and leading or trailing spaces,
 * which HTTP would drop.
 */
const UNSAFE = /[^ -~]+|[%,]|^ | $/g;
const NONE: Values = {};
/** The objects that hold one caller's headers. */
const HEADERS_BYTES = 128;
/** A header's slot, and the pair of texts that its value was joined from. */
const HEADER_BYTES = 64;
const utf8 = new TextEncoder();

/** What scrim tells the upstream about a caller. */
export function createUpstreamHeaders(
  settings: ForwardingSettings,
  tokenHeader: string | undefined,
): UpstreamHeaders {
  const { claimHeaders, rolesHeader, tokenCookie, requestHeaders = ['authorization'] } = settings;
  const claims = Object.entries(claimHeaders).map(
    ([name, path]) => [name.toLowerCase(), path] as const,
  );
  const rolesName = rolesHeader?.toLowerCase();
  const callerHeaders = [...claims.map(([name]) => name), ...(rolesName ? [rolesName] : [])];
  checkNames(callerHeaders);

  const rewritten = rewrittenHeaders(settings, tokenHeader);
  const names = [...new Set([...rewritten, ...callerHeaders])];
  const listed = requestHeaders.map((name) => name.toLowerCase());
  if (tokenCookie && settings.requestCookies.includes(tokenCookie.name)) {
    listed.push('cookie');
  }
  const tokenHeaders = rewritten.filter((name) => listed.includes(name));
  if (callerHeaders.length === 0 && tokenHeaders.length === 0) {
    return { names, values: () => NONE };
  }
  // By the claims, which a copy of the caller shares.
  const tokens = new WeakMap<Caller['claims'], string>();
  const prefixes = new Map([
    ['authorization', 'Bearer '],
    ['cookie', `${tokenCookie?.name}=`],
  ]);

  function build(caller: Caller, roles: ReadonlySet<string>): Values {
    const headers: Record<string, string> = {};
    for (const [name, path] of claims) {
      const value = valueAt(caller.claims, path);
      if (value !== undefined && value !== null) {
        headers[name] = headerValue(value);
      }
    }
    if (rolesName) {
      headers[rolesName] = headerValue([...roles].sort());
    }
    const token = tokens.get(caller.claims);
    if (token) {
      for (const name of tokenHeaders) {
        headers[name] = `${prefixes.get(name) ?? ''}${token}`;
      }
    }
    return headers;
  }

  // By the roles, so that the headers do not keep those alive after a reload.
  const built = new BoundedWeakMap<
    ReadonlySet<string>,
    { readonly caller: Caller; readonly headers: Values }
  >(maxCacheBytes('upstreamHeaders'));
  return {
    names,
    keepToken:
      tokenHeaders.length > 0 ? (caller, token) => tokens.set(caller.claims, token) : undefined,
    values(caller, roles) {
      const known = built.get(roles);
      if (known?.caller === caller) {
        return known.headers;
      }
      const headers = build(caller, roles);
      built.set(roles, { caller, headers }, headersBytes(headers));
      return headers;
    },
  };
}

function headersBytes(headers: Values): number {
  return Object.values(headers).reduce(
    (sum, value) => sum + HEADER_BYTES + textBytes(value),
    HEADERS_BYTES,
  );
}

/**
 * The headers that may hold one credential while scrim verifies another. The client's value may be
 * unverified, so scrim replaces it with the token that it did verify.
 */
function rewrittenHeaders(
  { trustedHeaders, tokenCookie, session }: IdentitySettings,
  tokenHeader: string | undefined,
): string[] {
  if (!trustedHeaders && !tokenCookie && !tokenHeader && !session) {
    return [];
  }
  return [
    'authorization',
    ...(tokenCookie ? ['cookie'] : []),
    ...((trustedHeaders || session) && tokenHeader ? [tokenHeader] : []),
  ];
}

function checkNames(names: readonly string[]): void {
  for (const [index, name] of names.entries()) {
    if (!isHeaderName(name) || NOT_FOR_CLAIMS.test(name)) {
      const cause = `"${name}" cannot be a header for claims or roles.`;
      throw new InputError({ cause, mend: 'Choose a name of your own, such as x-user-id.' });
    }
    if (names.indexOf(name) < index) {
      throw new InputError({
        cause: `claimHeaders and rolesHeader name ${name} twice.`,
        mend: 'Remove one.',
      });
    }
  }
}

/**
 * Encodes a claim so that the upstream gets it back by splitting at commas and percent-decoding
 * each part. A comma inside a value is encoded, so one value cannot be read as two.
 */
function headerValue(value: unknown): string {
  const parts = [value]
    .flat()
    .map((item) => (typeof item === 'string' ? item : stringifyJson(item)));
  return ownCopy(parts.map((part) => part.replace(UNSAFE, percentEncode)).join(','));
}

function percentEncode(text: string): string {
  return Array.from(
    utf8.encode(text),
    (byte) => `%${byte.toString(16).toUpperCase().padStart(2, '0')}`,
  ).join('');
}
