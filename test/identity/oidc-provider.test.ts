import { createServer } from 'node:http';
import Provider from 'oidc-provider';
import { expect, onTestFinished, test, vi } from 'vitest';
import { hide } from '../support/policies.ts';
import { startProxy } from '../support/proxy.ts';
import { listen } from '../support/upstream.ts';
import { rsaPair } from './harness.ts';

const CALLBACK = 'https://app.example.com/callback';
const API = 'https://api.example.com';
/** With characters that must be form-encoded in Basic authentication. */
const SECRET = 'a secret: 100% + more';

async function startOidcProvider(accessTokenFormat) {
  const server = createServer();
  const issuer = await listen(server);
  const client = {
    client_secret: SECRET,
    grant_types: ['client_credentials'],
    redirect_uris: [],
    response_types: [],
  };
  const provider = new Provider(issuer, {
    clients: [
      ...['admin', 'guest', 'scrim'].map((name) => ({ ...client, client_id: name })),
      {
        client_id: 'web',
        client_secret: SECRET,
        grant_types: ['authorization_code', 'refresh_token'],
        redirect_uris: [CALLBACK],
      },
    ],
    findAccount: (_, accountId) => ({ accountId, claims: () => ({ sub: accountId }) }),
    jwks: { keys: [rsaPair().privateKey.export({ format: 'jwk' })] },
    ttl: { ClientCredentials: 600, AccessToken: 600, Grant: 600, IdToken: 600, RefreshToken: 600 },
    extraTokenClaims: (_, token) => ({ roles: [token.clientId] }),
    features: {
      devInteractions: { enabled: false },
      clientCredentials: { enabled: true },
      introspection: { enabled: true, allowedPolicy: () => true },
      revocation: { enabled: true, allowedPolicy: () => true },
      resourceIndicators: { getResourceServerInfo: () => ({ scope: 'read', accessTokenFormat }) },
    },
  });
  server.on('request', provider.callback());
  const post = (path, name, form) => {
    const headers = { authorization: `Basic ${btoa(`${name}:${encodeURIComponent(SECRET)}`)}` };
    return fetch(issuer + path, { method: 'POST', headers, body: new URLSearchParams(form) });
  };
  return {
    issuer,
    /** Redeems a code, as the client does once a user has signed in and consented. */
    async signIn(accountId) {
      const scope = 'openid offline_access';
      const grant = new provider.Grant({ accountId, clientId: 'web' });
      grant.addOIDCScope(scope);
      const code = await new provider.AuthorizationCode({
        accountId,
        scope,
        client: await provider.Client.find('web'),
        grantId: await grant.save(),
        redirectUri: CALLBACK,
        nonce: 'n',
      }).save();
      const form = { grant_type: 'authorization_code', code, redirect_uri: CALLBACK };
      return (await post('/token', 'web', form)).json();
    },
    revoke: (name, token) => post('/token/revocation', name, { token }),
    async tokenFor(name, resource = API) {
      const answer = await post('/token', name, {
        grant_type: 'client_credentials',
        resource,
        scope: 'read',
      });
      return (await answer.json()).access_token;
    },
  };
}

async function startScrim(config) {
  const { send } = await startProxy({
    sdl: 'type Query { open: Int scoped: Int closed: Int }',
    data: { open: 0, scoped: 1, closed: 2 },
    policy: { ...hide(), restrict: { 'Query.closed': 'admin', 'Query.scoped': 'scope:read' } },
    config: { jwks: undefined, audience: API, ...config },
  });
  return async (query, token) => {
    const { data, code } = await send(query, {
      claims: null,
      headers: { authorization: `Bearer ${await token}` },
    });
    return data ?? code;
  };
}

async function expectViews(ask, tokenFor) {
  expect(await ask('{ scoped closed }', tokenFor('admin'))).toEqual({ scoped: 1, closed: 2 });
  expect(await ask('{ scoped }', tokenFor('guest'))).toEqual({ scoped: 1 });
  expect(await ask('{ closed }', tokenFor('guest'))).toBe('GRAPHQL_VALIDATION_FAILED');
  expect(await ask('{ scoped }', tokenFor('admin', 'https://other.example.com'))).toBe(
    'UNAUTHENTICATED',
  );
}

test("oidc-provider's JWTs are verified through discovery", async () => {
  const { issuer, tokenFor } = await startOidcProvider('jwt');
  await expectViews(await startScrim({ issuer, tokenType: 'at+jwt' }), tokenFor);
});

function introspectionAt(issuer) {
  vi.stubEnv('CLIENT_SECRET', SECRET);
  onTestFinished(() => vi.unstubAllEnvs());
  const url = `${issuer}/token/introspection`;
  return { url, clientId: 'scrim', clientSecretEnv: 'CLIENT_SECRET', cacheSeconds: 0 };
}

test("with audience: false, only the access token of a user's three tokens passes", async () => {
  const { issuer, signIn } = await startOidcProvider('opaque');
  const ask = await startScrim({
    issuer,
    audience: false,
    jwks: `${issuer}/jwks`,
    tokenIntrospection: introspectionAt(issuer),
  });
  const tokens = await signIn('ada');
  expect(Object.keys(tokens)).toEqual(expect.arrayContaining(['refresh_token', 'id_token']));
  expect(await ask('{ open }', tokens.access_token)).toEqual({ open: 0 });
  expect(await ask('{ open }', tokens.refresh_token)).toBe('UNAUTHENTICATED');
  expect(await ask('{ open }', tokens.id_token)).toBe('UNAUTHENTICATED');
});

test("oidc-provider's opaque tokens are introspected, and end when revoked", async () => {
  const { issuer, tokenFor, revoke } = await startOidcProvider('opaque');
  const ask = await startScrim({ issuer, tokenIntrospection: introspectionAt(issuer) });
  await expectViews(ask, tokenFor);
  const token = await tokenFor('admin');
  expect(await ask('{ closed }', token)).toEqual({ closed: 2 });
  await revoke('admin', token);
  expect(await ask('{ closed }', token)).toBe('UNAUTHENTICATED');
});
