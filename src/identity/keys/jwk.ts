import { decode } from 'jose/base64url';
import { isJsonObject, type JsonObject } from '../../text/json.ts';

/**
 * A key and the one algorithm that it verifies (RFC 8725, section 3.1). A token cannot choose
 * another.
 */
export interface BoundKey {
  readonly id: string | undefined;
  readonly algorithm: string;
  /** The members of its JWK that make the key. */
  readonly material: Readonly<Record<string, string>>;
}

export interface BoundKeys {
  readonly keys: readonly BoundKey[];
  /** Why each of the other keys is left out. */
  readonly faults: readonly string[];
}

const RSA_ALGORITHM = /^[RP]S(?:256|384|512)$/;
const MIN_RSA_BITS = 2048;
const KEY_MEMBERS = new Map([
  ['RSA', ['n', 'e']],
  ['EC', ['x', 'y']],
  ['OKP', ['x']],
]);
const CURVES = new Map([
  ['EC P-256', 'ES256'],
  ['EC P-384', 'ES384'],
  ['EC P-521', 'ES512'],
  ['OKP Ed25519', 'EdDSA'],
]);

/** RFC 9864 gives EdDSA on this curve a second name. */
export const algorithmNamed = (name: unknown): unknown => (name === 'Ed25519' ? 'EdDSA' : name);

/**
 * RFC 7517, section 5: a key that cannot be used is skipped, and the rest of its set stays usable.
 */
export function bindKeys(jwks: readonly unknown[], only: string | undefined): BoundKeys {
  const keys: BoundKey[] = [];
  const faults: string[] = [];
  for (const [index, jwk] of jwks.entries()) {
    const key = isJsonObject(jwk) ? bindKey(jwk, only) : 'is not a JWK';
    if (typeof key === 'string') {
      faults.push(`Key ${index + 1} ${key}.`);
    } else {
      keys.push(key);
    }
  }
  return { keys, faults };
}

function bindKey(jwk: JsonObject, only: string | undefined): BoundKey | string {
  const { kty, crv = '', alg = '', kid, use = 'sig', key_ops: operations = ['verify'] } = jwk;
  if (typeof kty !== 'string' || typeof crv !== 'string' || typeof alg !== 'string') {
    return 'is not a JWK';
  }
  if ('d' in jwk || 'k' in jwk) {
    return 'is private, where only public keys belong';
  }
  if (use !== 'sig' || !Array.isArray(operations) || !operations.includes('verify')) {
    return 'is not for signatures';
  }
  const named = algorithmNamed(alg) || undefined;
  const algorithm = kty === 'RSA' ? (named ?? only ?? 'RS256') : CURVES.get(`${kty} ${crv}`);
  if (typeof algorithm !== 'string') {
    return 'is not of type RSA, P-256, P-384, P-521 or Ed25519';
  }
  const fits = kty === 'RSA' ? RSA_ALGORITHM.test(algorithm) : (named ?? algorithm) === algorithm;
  if (!fits) {
    return `does not fit the algorithm ${named ?? algorithm}`;
  }
  if (only && algorithm !== only) {
    return `is for ${algorithm}, while algorithm is ${only}`;
  }

  const material: Record<string, string> = kty === 'RSA' ? { kty } : { kty, crv };
  for (const member of KEY_MEMBERS.get(kty) ?? []) {
    const value = jwk[member];
    const text = typeof value === 'string' ? value.replace(/={1,2}$/, '') : '';
    if (!/^[\w-]+$/.test(text) || text.length % 4 === 1) {
      return `has no valid "${member}"`;
    }
    material[member] = text;
  }
  if (material.n && bitsOf(decode(material.n)) < MIN_RSA_BITS) {
    return `has fewer than ${MIN_RSA_BITS} bits`;
  }
  return { id: typeof kid === 'string' ? kid : undefined, algorithm, material };
}

function bitsOf(number: Uint8Array): number {
  const first = number.findIndex((byte) => byte !== 0);
  return first < 0 ? 0 : (number.length - first) * 8 - (Math.clz32(number[first] ?? 0) - 24);
}
