import { expect, test } from 'vitest';
import { jwkOf, refused, rsaPair, setUp, sign, startError } from './harness.ts';

const TENANT = '3f1c7a52-9d0e-4b6a-8c21-5e7f0a9b4d13';
const APP = '6b2d9e40-1a7c-4f35-b8e6-0c4a2d7f9e51';
const CLIENT = '4mq8v1example0client9id2k7';

/**
 * `access` has the claims that the provider documents, and `id` is what differs in its ID token.
 */
const SHAPES = {
  keycloak: {
    settings: { issuer: 'https://sso.example.com/realms/shop', audience: 'shop.api' },
    access: {
      typ: 'Bearer',
      aud: ['shop.api', 'account'],
      azp: 'web',
      scope: 'openid orders',
      realm_access: { roles: ['customer'] },
      resource_access: {
        'shop.api': { roles: ['support'] },
        account: { roles: ['manage-account'] },
      },
    },
    id: { typ: 'ID' },
  },
  auth0: {
    settings: { issuer: 'https://shop.eu.auth0.com/', audience: 'https://api.example.com' },
    access: {
      sub: 'auth0|64f0c2',
      aud: ['https://api.example.com', 'https://shop.eu.auth0.com/userinfo'],
      azp: CLIENT,
      scope: 'openid orders',
      permissions: ['customer', 'support'],
    },
    id: { aud: CLIENT },
  },
  okta: {
    settings: { issuer: 'https://shop.okta.com/oauth2/default', audience: 'api://default' },
    access: {
      ver: 1,
      aud: 'api://default',
      cid: CLIENT,
      uid: '00u1',
      scp: ['openid', 'orders'],
      groups: ['customer', 'support'],
    },
    id: { aud: CLIENT },
  },
  entra: {
    settings: { issuer: `https://login.microsoftonline.com/${TENANT}/v2.0`, audience: APP },
    access: {
      ver: '2.0',
      aud: APP,
      azp: APP,
      tid: TENANT,
      scp: 'openid orders',
      roles: ['customer', 'support'],
    },
    id: { azp: undefined, scp: undefined, nonce: 'n' },
  },
  cognito: {
    settings: {
      issuer: 'https://cognito-idp.eu-west-1.amazonaws.com/eu-west-1_Example',
      audience: CLIENT,
    },
    access: {
      aud: undefined,
      token_use: 'access',
      client_id: CLIENT,
      scope: 'openid orders',
      'cognito:groups': ['customer', 'support'],
    },
    id: { token_use: 'id', aud: CLIENT },
  },
};

/** This key names no algorithm, which a provider's need not do. */
const jwks = { keys: [jwkOf(rsaPair(), { kid: 'k', use: 'sig' })] };

function present(provider, claims, more) {
  const settings = { ...SHAPES[provider].settings, provider, jwks, ...more };
  const payload = { iss: settings.issuer, ...SHAPES[provider].access, ...claims };
  return setUp(settings).bearer(sign(rsaPair().privateKey, { alg: 'RS256', kid: 'k' }, payload));
}

test.each(Object.keys(SHAPES))(
  '%s: an access token gives its roles and scopes',
  async (provider) => {
    expect(await present(provider)).toMatchObject({
      claimedRoles: ['customer', 'support'],
      scopes: ['openid', 'orders'],
    });
  },
);

test.each(Object.keys(SHAPES))(
  '%s: an ID token and a token for another API are refused',
  async (provider) => {
    await refused(present(provider, SHAPES[provider].id));
    await refused(present(provider, {}, { audience: 'other' }));
  },
);

test('entra: a version 1.0 token passes under its own issuer', async () => {
  const settings = { issuer: `https://sts.windows.net/${TENANT}/`, audience: `api://${APP}` };
  const caller = await present(
    'entra',
    { ver: '1.0', aud: settings.audience, azp: undefined, appid: APP },
    settings,
  );
  expect(caller.claimedRoles).toEqual(['customer', 'support']);
});

test("rolesClaim replaces the provider's", async () => {
  const rolesClaim = 'https://example.com/roles';
  expect(
    (await present('auth0', { [rolesClaim]: ['admin'] }, { rolesClaim })).claimedRoles,
  ).toEqual(['admin']);
});

test.each([
  ['auth0', 'https://shop.eu.auth0.com', 'Write "https://shop.eu.auth0.com/"'],
  ['okta', 'https://shop.okta.com', '"https://shop.okta.com/oauth2/default"'],
  ['entra', 'https://login.microsoftonline.com/common/v2.0', 'TENANT_ID'],
])('%s: the issuer %s stops the start', (provider, issuer, mend) => {
  expect(startError({ provider, issuer, audience: 'api' })).toContain(mend);
});
