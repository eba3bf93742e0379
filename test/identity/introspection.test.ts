import { describe, expect, test } from 'vitest';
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

describe('with audience: false', () => {
  const user = { active: true, sub: 'u1', client_id: 'web' };
  const scope = 'openid read';
  const ask = async (response, config = {}) =>
    (await start({ ...user, ...response }, { audience: false, ...config })).bearer('t');

  test.each([
    ['Keycloak', { typ: 'Bearer', token_type: 'Bearer', azp: 'web', scope }],
    ['an older Keycloak', { typ: 'Bearer', azp: 'web', nonce: 'n' }],
    ['Hydra', { token_type: 'Bearer', token_use: 'access_token', aud: [], scope }],
    ['Spring Authorization Server', { token_type: 'Bearer', aud: ['web'] }],
    ['OpenIddict', { token_type: 'Bearer', token_usage: 'access_token' }],
    ['IdentityServer4', { aud: 'api', auth_time: 1, scope }],
  ])('an access token in the shape of %s passes', async (_, response) => {
    expect((await ask(response)).subject).toBe(`${ISSUER}#u1`);
  });

  test.each([
    ["Keycloak's refresh token", { typ: 'Refresh', aud: ISSUER, scope }, /type "Refresh"/],
    ["Keycloak's offline token", { typ: 'Offline', aud: ISSUER, scope }, /type "Offline"/],
    ["Keycloak's ID token", { typ: 'ID', aud: 'web' }, /type "ID"/],
    [
      "Hydra's refresh token",
      { token_type: 'Bearer', token_use: 'refresh_token' },
      /refresh_token/,
    ],
    ["OpenIddict's refresh token", { token_usage: 'refresh_token', aud: 'api' }, /refresh_token/],
    ["Spring's refresh token or code", {}, /like a refresh token.*allowUntyped/],
    ["Spring's ID token", { aud: ['web'], azp: 'web', auth_time: 1 }, /like an ID token/],
    ['a token with null for its type', { token_type: null, aud: [] }, /like a refresh token/],
  ])('%s gives 401', async (_, response, reason) => {
    expect(await refused(ask(response))).toMatch(reason);
  });

  test("Okta's refresh token and ID token give 401, though it calls them Bearer", async () => {
    const issuer = `${ISSUER}/oauth2/default`;
    const response = { ...user, token_type: 'Bearer', scope };
    const { bearer, service } = await start(response, {
      issuer,
      provider: 'okta',
      audience: false,
    });
    expect(await refused(bearer('opaque'))).toMatch(/not a JWT/);
    service.answer = () => ({ ...response, jti: 'AT.1' });
    expect((await bearer(token({ iss: issuer, jti: 'AT.1' }))).authenticated).toBe(true);
    service.answer = () => ({ ...response, jti: 'ID.1' });
    expect(await refused(bearer(token({ iss: issuer, jti: 'ID.1' })))).toMatch(/not an access/);
  });

  test('allowUntyped accepts a token of no stated type, and still no refresh token', async () => {
    const { url, ...service } = await startService(({ body }) =>
      body.startsWith('token=refresh') ? { ...user, token_type: 'refresh_token' } : user,
    );
    const tokenIntrospection = { url, clientId: 'c', clientSecretEnv: 'S', allowUntyped: true };
    const { bearer } = setUp({ issuer: ISSUER, audience: false, tokenIntrospection }, { S: 's' });
    expect((await bearer('access')).authenticated).toBe(true);
    expect(await refused(bearer('refresh'))).toMatch(/refresh_token/);
    expect(service.calls).toHaveLength(2);
  });
});

test("an ID token gives 401 where the audience is the client's id", async () => {
  const { bearer } = await start({ active: true, sub: 'u1', aud: ['api'], azp: 'api' });
  expect(await refused(bearer('t'))).toMatch(/like an ID token/);
});

test.each([
  [{ token_use: 'refresh' }, /of the type "refresh"/],
  [{ type: 'refresh' }, /of the type "refresh"/],
  [{ token_use: 'id' }, /ID token/],
])('a JWT with %j is refused, though the issuer calls it Bearer', async (claims, reason) => {
  const { bearer } = await start(ACTIVE, { audience: false });
  expect(await refused(bearer(token(claims)))).toMatch(reason);
  expect((await bearer(token())).authenticated).toBe(true);
});

test.each([
  { ...ACTIVE, type: 'refresh' },
  { active: true, aud: 'api', type: 'refresh_token' },
])('an opaque token that is described as %j is refused', async (response) => {
  const { bearer } = await start(response);
  expect(await refused(bearer('t'))).toMatch(/of the type "refresh/);
});
