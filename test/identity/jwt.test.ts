import { createHmac } from 'node:crypto';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ANONYMOUS } from '../../src/identity/caller.ts';
import { stringifyJson } from '../../src/text/json.ts';
import { ISSUER, token } from '../support/issuer.ts';
import {
  BASE,
  ecPair,
  jwkOf,
  now,
  refused,
  rsaPair,
  setUp,
  sign,
  startService,
  stopClock,
} from './harness.ts';

const part = (value) => Buffer.from(JSON.stringify(value)).toString('base64url');
const pair = ecPair();
const OWN = { ...BASE, jwks: { keys: [jwkOf(pair)] } };
const signed = (header, claims) => sign(pair.privateKey, { alg: 'ES256', ...header }, claims);

test('a valid token gives its claims, roles, scopes, subject and expiry', async () => {
  const exp = now() + 60;
  expect(await setUp().bearer(token({ exp, roles: ['a'], scope: 'read write' }))).toEqual({
    authenticated: true,
    claims: { iss: ISSUER, aud: 'api', sub: 'u1', exp, roles: ['a'], scope: 'read write' },
    claimedRoles: ['a'],
    scopes: ['read', 'write'],
    subject: `${ISSUER}#u1`,
    expiresAt: (exp + 30) * 1000,
  });
});

test('claims keep every digit', async () => {
  const payload = `{"iss":"${ISSUER}","aud":"api","exp":4e9,"sub":9007199254740993,"limit":1.10}`;
  const caller = await setUp(OWN).bearer(signed({}, payload));
  expect(stringifyJson(caller.claims)).toBe(payload);
  expect(caller.subject).toBe(`${ISSUER}#9007199254740993`);
});

test('a token without a subject is counted under its client, if it names one', async () => {
  const { bearer } = setUp();
  expect((await bearer(token({ sub: undefined, client_id: 'job' }))).subject).toBe(`${ISSUER}#job`);
  expect((await bearer(token({ sub: undefined }))).subject).toBeUndefined();
});

test.each([
  [{ exp: 1000 }, /expired/],
  [{ exp: undefined }, /no "exp"/],
  [{ exp: null }, /"exp" is not a time/],
  [{ exp: '4000000000' }, /"exp" is not a time/],
  [{ exp: 1e308 }, /"exp" is not a time/],
  [{ nbf: 4e9 }, /not valid for another/],
  [{ nbf: 'now' }, /"nbf" is not a time/],
  [{ aud: 'api2' }, /"aud" is "api2", and audience is \["api"\]/],
  [{ aud: [['api']] }, /"aud"/],
  [{ aud: undefined }, /"aud" is missing/],
  [{ iss: `${ISSUER}/` }, /"iss" is "https:\/\/issuer.test\/"/],
  [{ iss: [ISSUER] }, /"iss"/],
  [{ iss: undefined }, /"iss" is missing/],
  [{ cnf: { jkt: 'thumbprint' } }, /bound to a key/],
])('a token with %j is refused', async (claims, reason) => {
  expect(await refused(setUp(OWN).bearer(signed({}, claims)))).toMatch(reason);
});

test('clocks may differ by 30 seconds', async () => {
  stopClock();
  const { bearer } = setUp();
  await bearer(token({ exp: now() - 29, nbf: now() + 30 }));
  await refused(bearer(token({ exp: now() - 30 })));
  await refused(bearer(token({ nbf: now() + 31 })));
});

test('one audience in common is enough, and false accepts any', async () => {
  const several = setUp({ ...BASE, audience: ['a', 'b'] });
  await several.bearer(token({ aud: ['c', 'b'] }));
  await refused(several.bearer(token({ aud: ['c'] })));
  expect(
    (await setUp({ ...BASE, audience: false }).bearer(token({ aud: undefined }))).authenticated,
  ).toBe(true);
});

test('a changed payload is refused, also while the genuine token is cached', async () => {
  const { bearer } = setUp();
  const genuine = await token();
  const { claims } = await bearer(genuine);
  const [header, , signature] = genuine.split('.');
  const forged = `${header}.${part({ ...claims, roles: ['admin'] })}.${signature}`;
  expect(await refused(bearer(forged))).toBe("The token's signature is wrong.");
});

test('a token cannot choose its algorithm', async () => {
  const { publicKey, privateKey } = rsaPair();
  const { bearer } = setUp({ ...BASE, jwks: { keys: [jwkOf(rsaPair(), { kid: 'k' })] } });
  const payload = part((await bearer(sign(privateKey, { alg: 'RS256', kid: 'k' }))).claims);
  await refused(bearer(`${part({ alg: 'none' })}.${payload}.`));
  const input = `${part({ alg: 'HS256', kid: 'k' })}.${payload}`;
  const pem = publicKey.export({ format: 'pem', type: 'spki' });
  await refused(bearer(`${input}.${createHmac('sha256', pem).update(input).digest('base64url')}`));
  expect(await refused(bearer(sign(privateKey, { alg: 'PS256', kid: 'k' })))).toMatch(
    /That key is for RS256/,
  );
});

test('a key or a URL that the token brings is not used', async () => {
  const service = await startService(() => OWN.jwks);
  await refused(setUp().bearer(signed({ jwk: jwkOf(pair), jku: service.url, x5u: service.url })));
  expect(service.calls).toEqual([]);
});

test('a JWT that is typed for another purpose, or needs an extension, is refused', async () => {
  const { bearer } = setUp(OWN);
  for (const typ of ['JWT', 'at+jwt', 'application/AT+JWT']) {
    await bearer(signed({ typ }));
  }
  expect(await refused(bearer(signed({ typ: 'logout+jwt' })))).toMatch(/"typ" is "logout\+jwt"/);
  expect(await refused(bearer(signed({ crit: ['b64'], b64: true })))).toMatch(/"crit"/);
});

test('tokenType requires that type', async () => {
  const { bearer } = setUp({ ...OWN, tokenType: 'at+jwt' });
  await bearer(signed({ typ: 'application/at+jwt' }));
  await refused(bearer(signed({ typ: 'JWT' })));
  await refused(bearer(signed({})));
});

test('each issuer has its own keys, audience, roles and subjects', async () => {
  const other = {
    issuer: 'https://other.test',
    audience: 'partner',
    jwks: OWN.jwks,
    rolesClaim: 'groups',
  };
  const { bearer } = setUp({ issuers: [BASE, other] });
  const claims = { roles: ['a'], groups: ['b'] };
  const theirs = { ...claims, iss: other.issuer, aud: 'partner' };
  expect(await bearer(token(claims))).toMatchObject({
    claimedRoles: ['a'],
    subject: `${ISSUER}#u1`,
  });
  expect(await bearer(signed({}, theirs))).toMatchObject({
    claimedRoles: ['b'],
    subject: 'https://other.test#u1',
  });
  await refused(bearer(token(theirs)));
  await refused(bearer(signed({}, claims)));
  await refused(bearer(signed({}, { ...theirs, aud: 'api' })));
});

test('without an issuer, callers are anonymous and a token is refused', async () => {
  const { identify, bearer } = setUp({});
  expect(await identify({})).toBe(ANONYMOUS);
  expect(await refused(bearer(token()))).toMatch(/no issuer is set/);
});

test('a huge token is refused unread', async () => {
  expect(await refused(setUp().bearer(token({ pad: 'x'.repeat(40_000) })))).toMatch(
    /over 32768 characters/,
  );
});

test('any damage to a token gives 401, with a short reason that does not quote it', async () => {
  const { bearer } = setUp();
  const genuine = await token();
  const [header, payload, signature] = genuine.split('.');
  const json = fc.jsonValue({ maxDepth: 2 });
  const damaged = fc.oneof(
    fc.string({ unit: 'binary' }),
    fc
      .tuple(fc.nat(genuine.length - 2), fc.string({ minLength: 1 }))
      .map(([at, text]) => genuine.slice(0, at) + text + genuine.slice(at)),
    fc
      .record({ alg: json, kid: json, typ: json })
      .map((value) => `${part(value)}.${payload}.${signature}`),
    fc.record({ iss: json, exp: json }).map((value) => `${header}.${part(value)}.${signature}`),
    json.map((value) => `${part(value)}.${part(value)}.`),
  );
  const isRefused = async (text) => {
    fc.pre(text.trimStart() !== genuine);
    const reason = await refused(bearer(text));
    expect(reason.length).toBeLessThan(500);
    for (const secret of [payload, signature]) {
      expect(reason).not.toContain(secret);
    }
  };
  await fc.assert(fc.asyncProperty(damaged, isRefused), { seed: 1, numRuns: 400 });
});
