import { encode } from 'jose/base64url';
import { isJsonObject } from '../../text/json.ts';
import { InputError, type TextFile } from '../../text/problem.ts';
import { type IdentityDependencies, readSecret } from '../dependencies.ts';
import { shown } from '../refusals.ts';
import { checkUrl, fetchJson, RemoteError } from '../remote.ts';
import type { IssuerSettings } from '../settings.ts';
import { type BoundKeys, bindKeys } from './jwk.ts';
import { readPem } from './pem.ts';

export interface KeySource {
  readonly isRemote: boolean;
  read(): BoundKeys | Promise<BoundKeys>;
}

/**
 * Where an issuer's keys come from. All that can be checked without the network is checked here, at
 * the start.
 */
export function keySource(settings: IssuerSettings, dependencies: IdentityDependencies): KeySource {
  const { jwks, secretEnv, algorithm, allowHttp } = settings;
  if (secretEnv) {
    return secretSource(secretEnv, settings, dependencies);
  }
  if (algorithm?.startsWith('HS')) {
    throw new InputError({
      cause: `The algorithm ${algorithm} needs a secret.`,
      mend: 'Set secretEnv.',
    });
  }
  if (jwks === undefined) {
    return discoveredSource(settings);
  }
  if (typeof jwks !== 'string') {
    return localSource(undefined, () => bindKeys(jwks.keys, algorithm));
  }
  if (/^[a-z][a-z\d+.-]+:\/\//i.test(jwks)) {
    checkUrl('jwks', jwks, allowHttp);
    return { isRemote: true, read: () => fetchKeys(jwks, algorithm) };
  }
  const { readFile } = dependencies;
  if (!readFile) {
    throw new InputError({
      cause: 'jwks names a file, and there are none here.',
      mend: 'Give a URL or the JWK set.',
    });
  }
  return localSource(jwks, () => bindKeys(readKeyFile(readFile(jwks)), algorithm));
}

function discoveredSource({ issuer, algorithm, allowHttp }: IssuerSettings): KeySource {
  if (issuer === false) {
    throw new InputError({
      cause: 'issuer is false, so no keys can be discovered.',
      mend: 'Set jwks (--jwks) or secretEnv.',
    });
  }
  checkUrl('Without jwks, issuer', issuer, allowHttp);
  if (issuer.includes('?')) {
    throw new InputError({ cause: 'Without jwks, issuer must be a URL with no query.' });
  }
  return {
    isRemote: true,
    read: async () => fetchKeys(await discover(issuer, allowHttp), algorithm),
  };
}

function localSource(file: string | undefined, read: () => BoundKeys): KeySource {
  const { keys, faults } = read();
  if (keys.length > 0) {
    return { isRemote: false, read };
  }
  const cause = ['jwks has no key that can verify a token.', ...faults].join(' ');
  throw new InputError({ place: file === undefined ? undefined : { file }, cause });
}

function secretSource(
  variable: string,
  settings: IssuerSettings,
  dependencies: IdentityDependencies,
): KeySource {
  const { jwks, algorithm = 'HS256' } = settings;
  if (jwks !== undefined) {
    throw new InputError({ cause: 'Both jwks and secretEnv are set.', mend: 'Remove one.' });
  }
  if (!algorithm.startsWith('HS')) {
    throw new InputError({
      cause: `secretEnv does not fit the algorithm ${algorithm}.`,
      mend: 'Set jwks instead.',
    });
  }
  const secret = readSecret('secretEnv', variable, dependencies);
  if (secret.includes('-----BEGIN ')) {
    const cause = `${variable} holds a PEM key. As an HMAC secret, it would let anyone who knows it sign tokens.`;
    throw new InputError({ cause, mend: 'Put the public key in a file, and name that in jwks.' });
  }
  // RFC 7518, section 3.2. Anyone who holds one token can try secrets against it offline.
  const minBytes = Number(algorithm.slice(2)) / 8;
  if (new TextEncoder().encode(secret).length < minBytes) {
    const cause = `The secret in ${variable} is too short for ${algorithm}.`;
    throw new InputError({ cause, mend: `Use at least ${minBytes} random bytes.` });
  }
  const keys = [{ id: undefined, algorithm, material: { kty: 'oct', k: encode(secret) } }];
  return { isRemote: false, read: () => ({ keys, faults: [] }) };
}

function readKeyFile(file: TextFile): readonly unknown[] {
  if (!file.text.trimStart().startsWith('{') && file.text.includes('-----BEGIN ')) {
    return readPem(file);
  }
  try {
    const { keys, ...jwk } = JSON.parse(file.text);
    if (Array.isArray(keys)) {
      return keys;
    }
    if (jwk.kty) {
      return [jwk];
    }
  } catch {
    // The parser's message quotes the file, which may be a secret.
  }
  const mend = 'Give a JWK set as in { "keys": [...] }, one JWK, or public keys in PEM.';
  throw new InputError({ place: { file: file.name }, cause: 'This is not a file of keys.', mend });
}

/** OpenID Connect Discovery 1.0, section 4. */
async function discover(issuer: string, allowHttp: boolean | undefined): Promise<string> {
  const url = `${issuer.replace(/\/$/, '')}/.well-known/openid-configuration`;
  const response = await fetchJson(url, url);
  const { issuer: named, jwks_uri: jwks } = isJsonObject(response) ? response : {};
  if (named !== issuer) {
    throw new RemoteError(`In ${url}, "issuer" is ${shown(named)} and must be "${issuer}".`);
  }
  if (typeof jwks !== 'string') {
    throw new RemoteError(`${url} has no "jwks_uri".`);
  }
  checkUrl('The discovered jwks_uri', jwks, allowHttp);
  return jwks;
}

async function fetchKeys(url: string, algorithm: string | undefined): Promise<BoundKeys> {
  const name = url.replace(/\?.*/, '');
  const response = await fetchJson(name, url, {
    headers: { accept: 'application/json, application/jwk-set+json' },
  });
  if (!isJsonObject(response) || !Array.isArray(response.keys)) {
    throw new RemoteError(`${name} is not a JWK set.`);
  }
  return bindKeys(response.keys, algorithm);
}
