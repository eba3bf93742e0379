import { createClient } from 'graphql-ws';
import { describe, expect, onTestFinished, test } from 'vitest';
import { WebSocket } from 'ws';
import { token } from '../support/issuer.ts';
import { hide } from '../support/policies.ts';
import { startProxy } from '../support/proxy.ts';
import { startService } from './harness.ts';

const start = (config) =>
  startProxy({
    sdl: 'type Query { open: Int closed: Int }',
    data: { open: 1, closed: 2 },
    policy: hide('Query.closed'),
    config,
  });

const admin = await token({ roles: ['admin'] });
const tokenCookie = { name: 'session' };
const trustedHeaders = { from: ['127.0.0.1'], subject: 'x-user', roles: 'x-roles' };
const GATEWAY = { 'x-user': 'u', 'x-roles': 'admin' };

describe('the upstream gets no credential that scrim did not verify', () => {
  const names = ['authorization', 'x-auth-token', 'cookie', 'x-user'];
  const authorization = `Bearer ${admin}`;

  test.each([
    ['by default', {}, { authorization }, { authorization }],
    [
      'beside a token header',
      { tokenHeader: 'x-auth-token' },
      { 'x-auth-token': admin, authorization: 'Bearer forged' },
      { authorization },
    ],
    [
      'where the token header alone is passed on',
      { tokenHeader: 'x-auth-token', requestHeaders: ['x-auth-token'] },
      { 'x-auth-token': admin, authorization: 'Bearer forged' },
      { 'x-auth-token': admin },
    ],
    [
      'beside a cookie',
      { tokenCookie },
      { cookie: `session=${admin}`, authorization: 'Basic dTpw' },
      { authorization },
    ],
    [
      'where cookies are passed on',
      { tokenCookie, requestHeaders: ['cookie'] },
      { cookie: 'session=forged', authorization },
      { cookie: `session=${admin}` },
    ],
    [
      'beside trusted headers',
      { trustedHeaders, tokenCookie, tokenHeader: 'x-auth-token', requestHeaders: names },
      {
        ...GATEWAY,
        authorization: 'Bearer forged',
        'x-auth-token': 'forged',
        cookie: 'session=forged',
      },
      { 'x-user': 'u' },
    ],
  ])('%s', async (_, config, headers, expected) => {
    const { send, upstream } = await start(config);
    expect((await send('{ closed }', { claims: null, headers })).data).toEqual({ closed: 2 });
    expect(
      Object.fromEntries(names.map((name) => [name, upstream.calls[0].headers[name]])),
    ).toEqual(expected);
  });
});

test("a client's header never stands in for a claim, also where the claim is missing", async () => {
  const config = {
    claimHeaders: { 'x-name': 'name' },
    rolesHeader: 'x-held',
    requestHeaders: ['x-name', 'x-held'],
  };
  const { send, upstream } = await start(config);
  const headers = { 'x-name': 'forged', 'x-held': 'forged' };
  await send('{ open }', { claims: { name: 'a\r\nx-admin: 1', roles: ['admin'] }, headers });
  await send('{ open }', { claims: null, headers });
  expect(upstream.calls.map(({ headers }) => [headers['x-name'], headers['x-held']])).toEqual([
    ['a%0D%0Ax-admin: 1', 'admin,authenticated,everyone'],
    [undefined, 'anonymous,everyone'],
  ]);
});

test('trusted headers from an address that is not listed give 401', async () => {
  const { send, upstream } = await start({
    trustedHeaders: { ...trustedHeaders, from: ['192.0.2.1'] },
  });
  const headers = { ...GATEWAY, 'x-forwarded-for': '192.0.2.1' };
  expect((await send('{ open }', { claims: null, headers })).status).toBe(401);
  expect(upstream.calls).toEqual([]);
});

test('the reason for a 401 is in the log alone, and the token in neither', async () => {
  const { send, logs } = await start({});
  const text = await token({ aud: 'elsewhere' });
  const answer = await send('{ open }', {
    claims: null,
    headers: { authorization: `Bearer ${text}` },
  });
  expect(answer.headers.get('www-authenticate')).toBe('Bearer error="invalid_token"');
  expect(answer.text).not.toContain('elsewhere');
  expect(JSON.stringify(logs)).toContain('elsewhere');
  for (const part of text.split('.')) {
    expect(answer.text + JSON.stringify(logs)).not.toContain(part);
  }
});

test('without keys, a token gets 503 while anonymous callers are served', async () => {
  const { send } = await start({ jwks: (await startService(() => 500)).url });
  const answer = await send('{ open }');
  expect([answer.status, answer.code, answer.headers.get('retry-after')]).toEqual([
    503,
    'UNAVAILABLE',
    '5',
  ]);
  expect((await send('{ open }', { claims: null })).data).toEqual({ open: 1 });
});

describe('a socket', () => {
  function ask(url, headers, connectionParams) {
    class WithHeaders extends WebSocket {
      constructor(address, protocol) {
        super(address, protocol, { headers });
      }
    }
    const client = createClient({
      url: url.replace('http', 'ws'),
      webSocketImpl: WithHeaders,
      connectionParams,
      retryAttempts: 0,
    });
    onTestFinished(() => client.terminate());
    return client.iterate({ query: '{ closed }' }).next();
  }
  const SERVED = { value: { data: { closed: 2 } } };

  test('takes its token from its parameters, also where a token header is set', async () => {
    const { url } = await start({ tokenHeader: 'x-auth-token' });
    expect(await ask(url, {}, { authorization: `Bearer ${admin}` })).toMatchObject(SERVED);
    expect(await ask(url, { 'x-auth-token': admin })).toMatchObject(SERVED);
  });

  test('can use the cookie only from the same origin, whatever CORS allows', async () => {
    const { url, server, upstream } = await start({
      tokenCookie,
      cors: { origins: ['https://other.test'], credentials: true },
    });
    const cookie = `session=${admin}`;
    expect(await ask(url, { cookie, origin: server.url })).toMatchObject(SERVED);
    await expect(ask(url, { cookie, origin: 'https://other.test' })).rejects.toMatchObject({
      code: 4403,
    });
    expect(upstream.calls).toHaveLength(1);
  });
});
