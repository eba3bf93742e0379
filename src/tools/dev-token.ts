/** Keys and tokens for trying `serve` without an issuer. */
import {
  CompactSign,
  calculateJwkThumbprint,
  exportJWK,
  generateKeyPair,
  importJWK,
  type JWK,
} from 'jose';
import { rolesReader } from '../identity/roles.ts';
import type { RolesClaim } from '../identity/settings.ts';
import { isJsonObject, type JsonObject, stringifyJson } from '../text/json.ts';
import { InputError, type TextFile } from '../text/problem.ts';

const ALGORITHM = 'ES256';

export interface TokenOptions {
  readonly issuer: string | false;
  readonly audience: string;
  readonly roles: readonly string[];
  readonly rolesClaim: RolesClaim;
  readonly seconds: number;
  /** These override the claims that are made from the other options. */
  readonly claims: Readonly<JsonObject>;
}

export async function createKey(): Promise<JWK> {
  const { privateKey } = await generateKeyPair(ALGORITHM, { extractable: true });
  const jwk = await exportJWK(privateKey);
  return { ...jwk, alg: ALGORITHM, kid: await calculateJwkThumbprint(jwk) };
}

export async function readKey({ name, text }: TextFile): Promise<JWK> {
  try {
    const jwk: JWK = JSON.parse(text);
    await importJWK(jwk, ALGORITHM);
    if (jwk.d) {
      return jwk;
    }
  } catch {
    // The parser's message would quote the key.
  }
  const mend = 'Remove it to get a new one, or name another folder with --keys.';
  throw new InputError({
    place: { file: name },
    cause: 'This is not a private key that scrim token made.',
    mend,
  });
}

export function publicKeySet({ kty, crv, x, y, kid }: JWK): { keys: JWK[] } {
  return { keys: [{ kty, crv, x, y, kid, alg: ALGORITHM, use: 'sig' }] };
}

export function claimsFor({
  issuer,
  audience,
  roles,
  rolesClaim,
  seconds,
  claims,
}: TokenOptions): JsonObject {
  const now = Math.floor(Date.now() / 1000);
  const scopes = roles
    .filter((name) => name.startsWith('scope:'))
    .map((name) => name.slice('scope:'.length));
  const plain = roles.filter((name) => !name.startsWith('scope:'));
  return {
    ...(issuer !== false && { iss: issuer }),
    aud: audience,
    sub: 'dev',
    iat: now,
    exp: now + seconds,
    ...(scopes.length > 0 && { scope: scopes.join(' ') }),
    ...merged(rolesAt(rolesClaim, plain), claims),
  };
}

export async function signToken(key: JWK, claims: Readonly<JsonObject>): Promise<string> {
  return new CompactSign(new TextEncoder().encode(stringifyJson(claims)))
    .setProtectedHeader({ alg: ALGORITHM, kid: key.kid, typ: 'at+jwt' })
    .sign(await importJWK(key, ALGORITHM));
}

/** Builds the claims from which `serve`, with this setting, reads exactly these roles. */
function rolesAt(setting: RolesClaim, roles: readonly string[]): JsonObject {
  const [source = 'roles'] = [setting].flat();
  const {
    path,
    keys,
    prefix = '',
    map = {},
  } = typeof source === 'string' ? { path: source } : source;
  const segments = segmentsOf(path);
  const values = roles.map(
    (role) => prefix + (Object.keys(map).find((key) => `${map[key]}` === role) ?? role),
  );
  const held = keys ? Object.fromEntries(values.map((value) => [value, true])) : values;
  const claims = segments.reduceRight<unknown>(
    (inner, key) => ({ [key]: inner }),
    held,
  ) as JsonObject;
  const read = rolesReader(setting)(claims);
  const lost = roles.find((role) => !read.includes(role));
  if (lost === undefined) {
    return claims;
  }
  throw new InputError({
    cause: `No value of rolesClaim gives just the role "${lost}".`,
    mend: 'Use --claims.',
  });
}

/** A name that looks like a URL or has a namespace is one key, even with dots in it. */
function segmentsOf(path: string | readonly string[]): readonly string[] {
  if (typeof path !== 'string') {
    return path;
  }
  return /[/:]/.test(path) ? [path] : path.split('.');
}

function merged(base: Readonly<JsonObject>, over: Readonly<JsonObject>): JsonObject {
  const entries = Object.entries(over).map(([key, value]) => {
    const under = base[key];
    return [key, isJsonObject(under) && isJsonObject(value) ? merged(under, value) : value];
  });
  return { ...base, ...Object.fromEntries(entries) };
}
