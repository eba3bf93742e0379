import { decode } from 'jose/base64url';
import { compactVerify } from 'jose/jws/compact/verify';
import { isJsonObject, type JsonObject, parseJson } from '../text/json.ts';
import { algorithmNamed } from './keys/jwk.ts';
import type { Key, KeyRing, KeySet } from './keys/ring.ts';
import { shown, unauthenticated } from './refusals.ts';

/** Read, but not yet verified. */
export interface Jwt {
  readonly token: string;
  readonly header: Readonly<JsonObject>;
  readonly claims: Readonly<JsonObject>;
}

const COMPACT = /^([\w-]+)\.([\w-]+)\.[\w-]*$/;
const utf8 = new TextDecoder('utf-8', { fatal: true });

/** The last header that was parsed. All tokens that one key signs have the same header. */
let last: { readonly part?: string; readonly header?: JsonObject } = {};

/** Returns undefined if the token is not a JWT. */
export function readJwt(token: string): Jwt | undefined {
  const parts = COMPACT.exec(token);
  if (parts?.[1] !== last.part) {
    last = { part: parts?.[1], header: readPart(parts?.[1]) };
  }
  const { header } = last;
  const claims = header && readPart(parts?.[2]);
  return header && claims && { token, header, claims };
}

function readPart(part: string | undefined): JsonObject | undefined {
  try {
    const value = part && parseJson(utf8.decode(decode(part)));
    return isJsonObject(value) ? value : undefined;
  } catch {
    return undefined;
  }
}

/**
 * RFC 8725, section 3.11: an issuer signs logout tokens, events and more with the keys of its
 * access tokens.
 */
export function checkHeader({ header }: Jwt, required: string | undefined): void {
  if (header.crit !== undefined) {
    throw unauthenticated('The token needs an extension ("crit") that scrim lacks.');
  }
  const type = typeof header.typ === 'string' ? mediaType(header.typ) : '';
  const fits = required
    ? type === mediaType(required)
    : type === 'at+jwt' || !type.endsWith('+jwt');
  if (!fits) {
    throw unauthenticated(`The token's "typ" is ${shown(header.typ)}.`);
  }
}

function mediaType(type: string): string {
  return type.toLowerCase().replace(/^application\//, '');
}

/**
 * Returns the key set that verified the token. A key or a URL in the token's own header is never
 * used.
 */
export async function verifySignature(jwt: Jwt, ring: KeyRing): Promise<KeySet> {
  const set = ring.fresh() ?? (await ring.refresh());
  if (await isSignedBy(jwt, set)) {
    return set;
  }
  const { kid, alg } = jwt.header;
  const named = set.keys.filter(({ id }) => id !== undefined && id === kid);
  if (named.length === 0) {
    const newer = await ring.search();
    if (newer !== set && (await isSignedBy(jwt, newer))) {
      return newer;
    }
  }
  if (set.keys.some((key) => fits(key, jwt))) {
    throw unauthenticated("The token's signature is wrong.");
  }
  const known =
    named.length > 0 ? `That key is for ${named[0]?.algorithm}.` : 'The issuer has no such key.';
  throw unauthenticated(
    `The token's "kid" is ${shown(kid)} and its "alg" is ${shown(alg)}. ${known}`,
  );
}

function fits({ id, algorithm }: Key, { header: { kid, alg } }: Jwt): boolean {
  return algorithm === algorithmNamed(alg) && (id === kid || id === undefined || kid === undefined);
}

async function isSignedBy(jwt: Jwt, { keys }: KeySet): Promise<boolean> {
  for (const key of keys) {
    if (!fits(key, jwt)) {
      continue;
    }
    try {
      await compactVerify(jwt.token, key.imported);
      return true;
    } catch {
      // Keys without ids can only be told apart by trying each.
    }
  }
  return false;
}
