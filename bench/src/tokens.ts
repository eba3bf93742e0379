import { generateKeyPairSync, randomUUID } from 'node:crypto';
import { importPKCS8, SignJWT } from 'jose';
import { file } from './processes.ts';

const { publicKey, privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
const signingKey = await importPKCS8(
  String(privateKey.export({ type: 'pkcs8', format: 'pem' })),
  'RS256',
);

export const ISSUER = {
  ISSUER: 'https://issuer.test',
  AUDIENCE: 'api',
  PUBLIC_KEY: String(publicKey.export({ type: 'spki', format: 'pem' })),
  JWKS: file('jwks.json', {
    keys: [{ ...publicKey.export({ format: 'jwk' }), kid: 'k', alg: 'RS256' }],
  }),
};

/** One RS256 token for each of `count` callers. */
export function signTokens(
  count: number,
  rolesOf: (caller: number) => string[] = () => ['buyer'],
): Promise<string[]> {
  const sign = (caller: number): Promise<string> =>
    new SignJWT({
      iss: ISSUER.ISSUER,
      aud: ISSUER.AUDIENCE,
      sub: `caller-${caller}`,
      jti: randomUUID(),
      roles: rolesOf(caller),
    })
      .setProtectedHeader({ alg: 'RS256', kid: 'k' })
      .setExpirationTime('3h')
      .sign(signingKey);
  return Promise.all(Array.from({ length: count }, (_, caller) => sign(caller)));
}

let many: Promise<string[]> | undefined;

/** Far more than scrim remembers, so that each is forgotten long before it comes again. */
export function manyTokens(): Promise<string[]> {
  many ??= signTokens(100_000);
  return many;
}
