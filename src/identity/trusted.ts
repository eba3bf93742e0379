import { LRUCache } from 'lru-cache';
import { maxCacheBytes } from '../cache-sizes.ts';
import { LRU_ENTRY_BYTES, textBytes } from '../text/heap-size.ts';
import { InputError } from '../text/problem.ts';
import { addressList } from './addresses.ts';
import type { Caller, RequestSource } from './caller.ts';
import { callerSizer } from './caller-size.ts';
import { textsOf } from './claims.ts';
import { unauthenticated } from './refusals.ts';
import type { IdentitySettings } from './settings.ts';

export interface TrustedHeaders {
  readonly names: readonly string[];
  /** Returns undefined if the request has none of the headers. */
  identify(source: RequestSource): Caller | undefined;
}

/**
 * Takes the caller from the headers of a gateway in front. The gateway is recognized by the
 * connection's own address, since any header can be forged.
 */
export function createTrustedHeaders(
  settings: NonNullable<IdentitySettings['trustedHeaders']>,
): TrustedHeaders {
  const isGateway = addressList(settings.from);
  const everyone = settings.from.find((range) => /\/0+$|^::ffff:.*\/96$/i.test(range));
  if (everyone) {
    const cause = `trustedHeaders.from has ${everyone}, which would let anyone claim any role.`;
    throw new InputError({ cause, mend: "List the gateway's addresses alone." });
  }
  if ('sub' in settings.claims) {
    throw new InputError({
      cause: 'trustedHeaders.claims has "sub", which trustedHeaders.subject sets.',
    });
  }
  const claimNames = Object.keys(settings.claims);
  const headers = [
    settings.subject,
    settings.roles,
    settings.scopes,
    ...Object.values(settings.claims),
  ].map((name) => name?.toLowerCase());
  const callerBytes = callerSizer();
  const callers = new LRUCache<string, Caller>({
    max: 10_000,
    maxSize: maxCacheBytes('trustedCallers'),
    // Roles and scopes are slices of the decoded headers, which take up to twice the key's bytes.
    sizeCalculation: (caller, key) => LRU_ENTRY_BYTES + 3 * textBytes(key) + callerBytes(caller),
  });

  function callerOf(values: readonly (string | undefined)[]): Caller {
    const [sub, roles, scopes, ...rest] = values.map((value) => value && asUtf8(value));
    if (!sub) {
      throw unauthenticated(
        `The gateway sent trusted headers without ${settings.subject}.`,
        'Bearer',
      );
    }
    const claims = claimNames.flatMap((name, index) => (rest[index] ? [[name, rest[index]]] : []));
    return {
      authenticated: true,
      claims: Object.fromEntries([...claims, ['sub', sub]]),
      claimedRoles: textsOf(roles, ','),
      scopes: textsOf(scopes, ' '),
      subject: `#${sub}`,
    };
  }

  return {
    names: headers.filter((name) => name !== undefined),
    identify(source) {
      const values = headers.map((name) => name && source.header(name));
      if (!values.some(Boolean)) {
        return undefined;
      }
      const address = source.address();
      if (!isGateway(address)) {
        const reason = `Trusted headers came from ${address ?? 'an unknown address'}, which is not in trustedHeaders.from.`;
        throw unauthenticated(reason, 'Bearer');
      }
      // The key is unambiguous, since a header's value cannot hold a line break.
      const key = values.join('\n');
      const known = callers.get(key);
      if (known) {
        return known;
      }
      const caller = callerOf(values);
      callers.set(key, caller);
      return caller;
    },
  };
}

/** Gateways write UTF-8, and Node gives each byte of a header as one character. */
function asUtf8(value: string): string {
  try {
    return decodeURIComponent(
      value.replace(/[%\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16)}`),
    );
  } catch {
    return value;
  }
}
