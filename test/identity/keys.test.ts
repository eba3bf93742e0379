import { createPrivateKey, generateKeyPairSync } from 'node:crypto';
import { rmSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { generate } from 'selfsigned';
import { expect, test } from 'vitest';
import { readPem } from '../../src/identity/keys/pem.ts';
import { InputError } from '../../src/text/problem.ts';
import { file } from '../support/files.ts';
import { JWKS, token } from '../support/issuer.ts';
import {
  BASE,
  ecPair,
  jwkOf,
  refused,
  rsaPair,
  setUp,
  sign,
  startError,
  stopClock,
} from './harness.ts';

const edPair = () => generateKeyPairSync('ed25519');
const pemOf = ({ publicKey }, type = 'spki') => publicKey.export({ format: 'pem', type });
const withFile = (content, more) => ({ ...BASE, jwks: file('keys', content), ...more });
const HMAC = { ...BASE, jwks: undefined, secretEnv: 'JWT_SECRET' };

const ALGORITHMS = [
  ...['RS256', 'RS384', 'RS512', 'PS256', 'PS384', 'PS512'].map((alg) => [alg, rsaPair()]),
  ['ES256', ecPair()],
  ['ES384', ecPair('P-384')],
  ['ES512', ecPair('P-521')],
  ['EdDSA', edPair()],
  ['Ed25519', edPair()],
];

test.each(ALGORITHMS)('%s verifies with a JWK set, a JWK and a PEM file', async (alg, pair) => {
  const jwk = jwkOf(pair, { alg, kid: 'k' });
  const algorithm = /^(PS|RS[35])/.test(alg) ? alg : undefined;
  for (const config of [
    withFile({ keys: [jwk] }),
    withFile(jwk),
    withFile(pemOf(pair), { algorithm }),
  ]) {
    expect(
      (await setUp(config).bearer(sign(pair.privateKey, { alg, kid: 'k' }))).authenticated,
    ).toBe(true);
  }
});

test('a PEM file may hold several keys, in PKCS #1 and in certificates too', async () => {
  const [certificate, ec] = [await generate(undefined, { algorithm: 'sha256' }), ecPair()];
  const { bearer } = setUp(
    withFile(`Old key:\n${pemOf(rsaPair(), 'pkcs1')}\n${certificate.cert}\n${pemOf(ec)}`),
  );
  await bearer(sign(rsaPair().privateKey, { alg: 'RS256' }));
  await bearer(sign(createPrivateKey(certificate.private), { alg: 'RS256', kid: 'any' }));
  await bearer(sign(ec.privateKey, { alg: 'ES256' }));
  await refused(bearer(token()));
});

test('algorithm shuts out the keys of other algorithms', async () => {
  const { bearer } = setUp(
    withFile({ keys: [...JWKS.keys, jwkOf(rsaPair())] }, { algorithm: 'RS256' }),
  );
  await bearer(sign(rsaPair().privateKey, { alg: 'RS256' }));
  await refused(bearer(token()));
});

test('keys that cannot verify do not spoil their set, and are not used', async () => {
  const odd = [
    null,
    { kty: 'new' },
    { ...JWKS.keys[0], x: 'AAAA' },
    jwkOf(rsaPair(), { use: 'enc' }),
  ];
  const { bearer } = setUp(withFile({ keys: [...odd, ...JWKS.keys] }));
  await bearer(token());
  await refused(bearer(sign(rsaPair().privateKey, { alg: 'RS256' })));
});

test.each([
  ['a private JWK', ecPair().privateKey.export({ format: 'jwk' }), /Key 1 is private/],
  ['a secret', { kty: 'oct', k: 'c2VjcmV0' }, /Key 1 is private/],
  [
    'a private PEM key',
    ecPair().privateKey.export({ format: 'pem', type: 'pkcs8' }),
    /keys:1: .*"PRIVATE KEY".*-pubout/,
  ],
  [
    'a short RSA key',
    pemOf(generateKeyPairSync('rsa', { modulusLength: 1024 })),
    /fewer than 2048 bits/,
  ],
  ['an unknown curve', pemOf(ecPair('secp256k1')), /not of type RSA/],
  ['a key for encryption', jwkOf(rsaPair(), { key_ops: ['encrypt'] }), /not for signatures/],
  ['an RSA key for HMAC', jwkOf(rsaPair(), { alg: 'HS256' }), /does not fit the algorithm HS256/],
  [
    'a curve with the wrong algorithm',
    jwkOf(ecPair(), { alg: 'ES384' }),
    /does not fit the algorithm ES384/,
  ],
  ['a key with a part missing', jwkOf(ecPair(), { y: undefined }), /no valid "y"/],
  ['an object for a type', { kty: { toString: 1 } }, /is not a JWK/],
  ['a cut PEM block', `\n\n${pemOf(rsaPair()).slice(0, 200)}`, /keys:3: This block is damaged/],
  ['no key', { keys: [] }, /has no key/],
  ['other text', 'hunter2', /keys: This is not a file of keys. Give a JWK set/],
])('a file with %s stops the start', (_, content, message) => {
  expect(startError(withFile(content))).toMatch(message);
});

test('damaged DER is read or reported, and nothing else', () => {
  const der = rsaPair().publicKey.export({ format: 'der', type: 'spki' });
  const isHandled = (at, byte, label) => {
    const text = `-----BEGIN ${label}-----${Buffer.from(der.with(at, byte)).toString('base64')}-----END ${label}-----`;
    try {
      return readPem({ name: 'key.pem', text }).length === 1;
    } catch (error) {
      return error instanceof InputError;
    }
  };
  const label = fc.constantFrom('PUBLIC KEY', 'RSA PUBLIC KEY', 'CERTIFICATE');
  fc.assert(fc.property(fc.nat(40), fc.nat(255), label, isHandled), { seed: 1, numRuns: 500 });
});

test('a file of keys is read again, and keeps its last good content', async () => {
  const wait = stopClock();
  const [config, next] = [withFile(JWKS), ecPair()];
  const { bearer, logs } = setUp(config);
  const [old, fresh] = [await token(), await sign(next.privateKey, { alg: 'ES256' })];
  await bearer(old);
  writeFileSync(config.jwks, pemOf(next));
  await bearer(fresh);
  await refused(bearer(old));
  rmSync(config.jwks);
  wait(80_000);
  await bearer(fresh);
  expect(logs).toMatchObject([{ level: 'warn', knownKeysServe: true }]);
});

test.each([undefined, 'HS384', 'HS512'])(
  'an HMAC secret comes from the environment (%s)',
  async (algorithm) => {
    const secret = 'é'.repeat(32);
    const { bearer } = setUp({ ...HMAC, algorithm }, { JWT_SECRET: secret });
    const alg = algorithm ?? 'HS256';
    await bearer(sign(Buffer.from(secret), { alg }));
    await refused(bearer(sign(Buffer.from(`${secret}!`), { alg })));
    await refused(bearer(sign(Buffer.from(secret), { alg: algorithm ? 'HS256' : 'HS512' })));
  },
);

test.each([
  [HMAC, undefined, /variable JWT_SECRET that secretEnv names is not set/],
  [HMAC, 'x'.repeat(31), /at least 32 random bytes/],
  [{ ...HMAC, algorithm: 'HS512' }, 'x'.repeat(63), /at least 64 random bytes/],
  [HMAC, pemOf(ecPair()), /holds a PEM key/],
  [{ ...HMAC, jwks: JWKS }, 'x'.repeat(32), /Both jwks and secretEnv/],
  [{ ...HMAC, algorithm: 'RS256' }, 'x'.repeat(32), /does not fit the algorithm RS256/],
  [{ ...BASE, algorithm: 'HS256' }, undefined, /needs a secret/],
])('an unsafe or contradictory secret stops the start (%#)', (config, secret, message) => {
  expect(startError(config, { JWT_SECRET: secret })).toMatch(message);
});

test.each(['s3cr3t/with+signs', 'c0ffeeBabe1234567890'])(
  'the secret %s, given as the name, is not shown',
  (secretEnv) => {
    expect(startError({ ...HMAC, secretEnv })).not.toContain(secretEnv);
  },
);
