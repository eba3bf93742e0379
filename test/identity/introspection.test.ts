import { expect, test } from 'vitest';
import { ISSUER, JWKS, token } from '../support/issuer.ts';
import { now, refused, setUp, startService, stopClock } from './harness.ts';

const ACTIVE = {
  active: true,
  aud: 'api',
  sub: 'u1',
  token_type: 'Bearer',
  scope: 'read',
  roles: ['a'],
};

async function start(answer, config = {}) {
  const service = await startService(() => answer);
  const tokenIntrospection = { url: service.url, clientId: 'scrim:1', clientSecretEnv: 'SECRET' };
  return {
    service,
    ...setUp(
      { issuer: ISSUER, audience: 'api', tokenIntrospection, ...config },
      { SECRET: 'p ä+' },
    ),
  };
}

test('an opaque token is posted as a form, by an authenticated client', async () => {
  const { bearer, service } = await start(ACTIVE);
  const caller = await bearer('a+b&c=');
  expect(caller).toMatchObject({ claimedRoles: ['a'], scopes: ['read'], subject: `${ISSUER}#u1` });
  expect(caller.claims.iss).toBe(ISSUER);
  expect(service.calls).toMatchObject([
    {
      method: 'POST',
      body: 'token=a%2Bb%26c%3D&token_type_hint=access_token',
      headers: {
        authorization: `Basic ${btoa('scrim%3A1:p%20%C3%A4%2B')}`,
        'content-type': 'application/x-www-form-urlencoded',
      },
    },
  ]);
});

test('one answer serves a crowd for a minute, and then a revocation shows', async () => {
  const wait = stopClock();
  const { bearer, identifyNow, service } = await start(ACTIVE);
  await Promise.all(Array.from({ length: 20 }, () => bearer('t')));
  service.answer = () => ({ active: false });
  wait(59);
  expect(identifyNow('t').authenticated).toBe(true);
  wait(1);
  await refused(bearer('t'));
  await refused(bearer('t'));
  expect(service.calls).toHaveLength(2);
});

test('an answer is not used past the expiry of its token', async () => {
  const wait = stopClock();
  const { bearer } = await start({ ...ACTIVE, exp: now() + 5 });
  await bearer('t');
  wait(35);
  expect(await refused(bearer('t'))).toMatch(/expired/);
});

test.each([
  [{ active: false }, /not active/],
  [{ aud: 'other' }, /"aud"/],
  [{ aud: undefined }, /"aud" is missing/],
  [{ iss: 'https://other.test' }, /"iss"/],
  [{ nbf: 4e9 }, /not valid/],
  [{ token_type: 'Refresh' }, /of the type "Refresh"/],
  [{ token_use: 'refresh_token' }, /of the type "refresh_token"/],
  [{ token_type: 'DPoP' }, /of the type "DPoP"/],
  [{ cnf: { 'x5t#S256': 'thumbprint' } }, /bound to a key/],
])('an answer with %j gives 401', async (claims, reason) => {
  expect(await refused((await start({ ...ACTIVE, ...claims })).bearer('t'))).toMatch(reason);
});

test.each([401, 500, { active: 'true' }, [], null])(
  'the answer %j gives 503, and is not kept',
  async (answer) => {
    const { bearer, service } = await start(answer);
    await refused(bearer('t'), 503);
    service.answer = () => ACTIVE;
    await bearer('t');
  },
);

test("the issuer's JWTs are introspected too, unless it names keys", async () => {
  await refused((await start({ active: false })).bearer(token()));
  const { bearer, service } = await start({ active: false }, { jwks: JWKS });
  await bearer(token());
  expect(service.calls).toEqual([]);
});

test("another issuer's JWT, and text that is no token, are not sent", async () => {
  const { bearer, service } = await start(ACTIVE);
  for (const text of [token({ iss: 'https://other.test' }), '', 'a b', 'a\ud800']) {
    await refused(bearer(text));
  }
  expect(service.calls).toEqual([]);
});
