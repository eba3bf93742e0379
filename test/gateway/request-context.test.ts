/** What travels beside an operation: headers, cookies, URL parameters, extensions and more. */
import { once } from 'node:events';
import { request as httpRequest } from 'node:http';
import { describe, expect, test } from 'vitest';
import { createScrim } from '../../src/index.ts';
import { startCanned } from '../support/canned.ts';
import { token } from '../support/issuer.ts';
import { ALLOW_ALL } from '../support/policies.ts';
import { send, startProxy } from '../support/proxy.ts';
import { startStreamingUpstream } from '../support/streaming-upstream.ts';
import {
  bearer,
  codeOf,
  connect,
  searchOf,
  TRANSPORTS,
  watch,
  wsClient,
} from '../transport/clients.ts';
import { RUNTIMES } from '../transport/runtimes.ts';

const sdl = `
  type Query { a: Int owner(id: ID): ID }
  type Mutation { save(id: ID!): Int }
  type Subscription { tick: Int }`;
const TICK = { query: 'subscription { tick }' };

async function start(config, { policy, begin = startProxy } = {}) {
  async function* tick() {
    yield { tick: 1 };
  }
  const upstream = await startStreamingUpstream(sdl, { a: 1, owner: 'u1', tick });
  const proxy = await begin({ sdl, upstream, config, policy });
  return { ...proxy, last: () => upstream.calls.at(-1) };
}

const droppedIn = (logs) =>
  logs
    .filter(({ setting }) => setting)
    .map(({ message, name, setting }) => [message, name, setting]);

describe('upstreamHeaders', () => {
  const config = { upstreamHeaders: { 'X-Key': 'k1' }, requestHeaders: ['x-key'] };

  test("are on every call, and beat a client's", async () => {
    const guards = {
      'Mutation.save': { fetch: '{ owner(id: $id) }', when: 'fetched.owner == "u1"' },
    };
    const { url, send, upstream } = await start(config, { policy: { ...ALLOW_ALL, guards } });
    const headers = { 'x-key': 'mine' };
    await send('mutation { save(id: 1) }', { headers });
    await watch(wsClient(url), TICK).done;
    expect(upstream.calls.map((call) => call.headers['x-key'])).toEqual(['k1', 'k1', 'k1']);
  });

  test('are sent with introspection, where schemaHeaders beat them', async () => {
    const upstream = await startStreamingUpstream(sdl);
    const seen = new Set();
    upstream.server.on('request', ({ headers }) =>
      seen.add(`${headers['x-key']} ${headers['x-b']}`),
    );
    const upstreamHeaders = { 'x-key': 'k1', 'x-b': 'b1' };
    await startProxy({ upstream, config: { upstreamHeaders, schemaHeaders: { 'x-b': 'b2' } } });
    expect([...seen]).toEqual(['k1 b2']);
  });
});

describe.each(Object.entries(RUNTIMES))('on %s', (_, begin) => {
  const post = (proxy, headers, search = '') =>
    proxy.fetch(proxy.url + search, {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...headers },
      body: '{"query":"{ a }"}',
    });

  test('a pattern matches custom headers, and never a credential or what a proxy sets', async () => {
    const config = { requestHeaders: ['*'], claimHeaders: { 'x-shop': 'shop' } };
    const proxy = await start(config, { begin });
    const passed = ['x-channel', 'x-csrf-token', 'idempotency-key', 'x-payment-method'];
    const refused = [
      ...['cookie', 'x-api-key', 'x-auth-token', 'x-hasura-role', 'x-user-id', 'x-user-tenant'],
      ...['x-token', 'x-authtoken', 'x-session', 'x-master-key', 'x-consumer-id', 'x-act-as'],
      ...['x-forwarded-for', 'forwarded', 'x-real-ip', 'x-original-url', 'x-http-method-override'],
      ...['x-shop', 'x_shop', 'x.shop', 'x-apollo-operation-id', 'if-none-match'],
    ];
    const sent = Object.fromEntries([...passed, ...refused].map((name) => [name, 'mine']));
    await post(proxy, { ...sent, ...(await bearer()) });
    const { headers } = proxy.last();
    expect(Object.keys(sent).filter((name) => headers[name] === 'mine')).toEqual(passed);
    expect(headers.authorization).toBeUndefined();
  });

  test('listed URL parameters pass, encoded anew', async () => {
    const proxy = await start({ requestParameters: ['lang'] }, { begin });
    await post(proxy, {}, '?x=1&lang=de;query={a}&lang=%26variables%3D1&Lang=nl');
    expect(proxy.last().url).toBe('/graphql?lang=de%3Bquery%3D%7Ba%7D&lang=%26variables%3D1');
  });

  test.each([
    ['application/json', /^application\/json,/],
    ['*/*', /^application\/json,/],
    ['application/graphql-response+json', /^application\/graphql-response\+json,/],
  ])('for a client that accepts %s, the upstream is asked for the same', async (accept, first) => {
    const proxy = await start({}, { begin });
    await post(proxy, { accept });
    expect(proxy.last().headers.accept).toMatch(first);
  });
});

test('a pattern that can match nothing warns', async () => {
  const { logs } = await start({ requestHeaders: ['x-*', 'x-hasura-*'] });
  const warnings = logs.flatMap(({ warning }) => warning ?? []);
  expect(warnings).toEqual([expect.stringContaining('"x-hasura-*" in requestHeaders')]);
});

test('a pattern in responseHeaders matches no credential, and nothing that scrim sets', async () => {
  const config = { responseHeaders: ['*', 'shop-auth-token'] };
  const { send, reply } = await startCanned({ sdl, config });
  const passed = ['x-total', 'shop-auth-token'];
  const refused = ['set-cookie', 'x-auth-token', 'cache-control', 'x-accel-redirect', 'etag'];
  const headers = Object.fromEntries([...passed, ...refused].map((name) => [name, 'its=1']));
  reply({ data: { a: 1 } }, { headers });
  const got = (await send('{ a }')).headers;
  expect(Object.keys(headers).filter((name) => got.get(name)?.includes('its'))).toEqual(passed);
});

test.each(Object.entries(TRANSPORTS))(
  'listed extensions pass over %s, and no others',
  async (name, ask) => {
    const config = { requestExtensions: ['tenant'], batches: true, uploads: true };
    const { url, last } = await start(config);
    await ask(url, { query: '{ a }', extensions: { tenant: { id: 7 }, other: 1 } });
    // That client sends its hash in place of all other extensions.
    const expected = name === 'a persisted query' ? undefined : { tenant: { id: 7 } };
    expect(last().extensions).toEqual(expected);
  },
);

test('an extension that is very deep is refused', async () => {
  const { send } = await start({ requestExtensions: ['tenant'] });
  const raw = `{"query":"{ a }","extensions":{"tenant":${'['.repeat(9000)}${']'.repeat(9000)}}}`;
  expect((await send(undefined, { raw })).code).toBe('LIMIT_EXCEEDED');
});

test("a guard's fetch has the context of its request", async () => {
  const guards = {
    'Mutation.save': { fetch: '{ owner(id: $id) }', when: 'fetched.owner == "u1"' },
  };
  const config = { requestExtensions: ['tenant'], requestParameters: ['shop'], batches: true };
  const { url, upstream } = await start(config, { policy: { ...ALLOW_ALL, guards } });
  const inTenant = (tenant) => ({ query: 'mutation { save(id: 1) }', extensions: { tenant } });
  await send(`${url}?shop=s`, inTenant('a'));
  const expected = { url: '/graphql?shop=s', extensions: { tenant: 'a' } };
  expect(upstream.calls.splice(0)).toMatchObject([expected, expected]);

  const { body } = await send(url, { raw: JSON.stringify([inTenant('a'), inTenant('b')]) });
  expect([body.map(codeOf), upstream.calls]).toEqual([['BAD_REQUEST', 'BAD_REQUEST'], []]);
});

test.each(['graphql-ws', 'graphql-sse', 'subscriptions-transport-ws', 'multipart'])(
  'a subscription by %s has it too',
  async (protocol) => {
    const { url, last } = await start({
      requestExtensions: ['tenant'],
      requestParameters: ['shop'],
      upstreamSubscriptions: { protocol },
    });
    await watch(wsClient(`${url}?shop=s`), { ...TICK, extensions: { tenant: 'a' } }).done;
    expect(last()).toMatchObject({ url: '/graphql?shop=s', extensions: { tenant: 'a' } });
  },
);

describe('requestCookies', () => {
  const config = { requestCookies: ['cart', 'access'], tokenCookie: { name: 'access' } };

  test.each([
    ['other=1; cart=7', 'cart=7'],
    ['cart="a:b"; Cart=8', 'cart="a:b"'],
    ['cart=7, admin=1', undefined],
    ['cart=7 admin=1', undefined],
  ])('of "%s", the upstream gets %s', async (cookie, expected) => {
    const { send, last } = await start(config);
    await send('{ a }', { claims: null, headers: { cookie } });
    expect(last().headers.cookie).toBe(expected);
  });

  test('the token cookie passes only with the token that was verified', async () => {
    const { send, last } = await start(config);
    const authorization = `Bearer ${await token({})}`;
    await send('{ a }', { headers: { authorization, cookie: 'cart=7; access=forged' } });
    expect(last().headers.cookie).toBe(`access=${authorization.slice(7)}; cart=7`);
  });

  test.each([
    ['https://evil.example', 403],
    ['https://app.shop.example', 200],
  ])('from a page of %s they give %i', async (origin, status) => {
    const cors = { origins: ['https://*.shop.example'], credentials: true };
    const { send } = await start({ ...config, cors });
    const headers = { cookie: 'cart=7', origin };
    expect((await send('{ a }', { claims: null, headers })).status).toBe(status);
  });
});

describe('connectionParameters', () => {
  async function subscribed(config, connectionParams, request = TICK) {
    const proxy = await start(config);
    const { results, done } = watch(wsClient(proxy.url, { connectionParams }), request);
    return { ...proxy, end: await done, results };
  }

  test.each([
    [{ TENANT: 'a', other: 1 }, { TENANT: 'a' }],
    [{ tenant: { id: 7 }, Tenant: 'b' }, { tenant: { id: 7 } }],
    [{ headers: { tenant: 'a', 'x-hasura-role': 'admin' } }, { headers: { tenant: 'a' } }],
  ])("of %j, the listed ones pass in the client's spelling", async (given, expected) => {
    const { last } = await subscribed({ connectionParameters: ['Tenant'] }, given);
    expect(last().connectionParams).toEqual(expected);
  });

  test('a query takes them along, over a socket', async () => {
    const config = { connectionParameters: ['shop'] };
    const { last, results } = await subscribed(config, { shop: 's' }, { query: '{ a }' });
    expect(results).toEqual([{ data: { a: 1 } }]);
    expect(last()).toMatchObject({ transport: 'ws', connectionParams: { shop: 's' } });
  });

  test('where requestHeaders has them too, a query goes by POST with them as headers', async () => {
    const config = { connectionParameters: ['x-shop'], requestHeaders: ['x-shop', 'x-b'] };
    const given = { 'x-shop': 's', 'x-b': 'b' };
    const { last, logs } = await subscribed(config, given, { query: '{ a }' });
    const { transport, headers } = last();
    expect([transport, headers['x-shop'], headers['x-b']]).toEqual(['http', 's', undefined]);
    expect(droppedIn(logs)).toEqual([
      ['connection parameter dropped', 'x-b', 'connectionParameters'],
    ]);
  });

  test("a client's Connection header cannot keep such a header back", async () => {
    const { url, last } = await start({ connectionParameters: ['shop'], requestHeaders: ['shop'] });
    const finishRequest = (request) => request.setHeader('connection', 'Upgrade, shop').end();
    const socket = await connect(url, { shop: 's' }, { finishRequest });
    socket.send({ id: '1', type: 'subscribe', payload: { query: '{ a }' } });
    await socket.next();
    expect(last().headers.shop).toBe('s');
  });

  test('a token under headers is there for the upstream too', async () => {
    const headers = await bearer();
    const { last } = await subscribed({}, { headers });
    expect(last().connectionParams).toEqual({ ...headers, headers });
  });

  test('tokenHeader is read from them, and only the verified token passes', async () => {
    const config = {
      tokenHeader: 'authToken',
      connectionParameters: ['authToken', 'Authorization'],
    };
    const authToken = await token({});
    const { last } = await subscribed(config, { authToken, Authorization: 'Bearer forged' });
    expect(last().connectionParams).toEqual({
      authToken,
      Authorization: `Bearer ${authToken}`,
      authorization: `Bearer ${authToken}`,
    });
    expect((await subscribed(config, { authToken: 'forged' })).end.code).toBe(4403);
  });

  test('very large ones close the socket', async () => {
    const given = { tenant: 'x'.repeat(70_000) };
    expect((await subscribed({ connectionParameters: ['tenant'] }, given)).end.code).toBe(4400);
  });
});

describe('forwardedHeaders', () => {
  const forged = {
    'x-forwarded-for': '198.51.100.1, 203.0.113.9',
    'x-forwarded-host': 'evil.example, shop.example',
    'x-forwarded-proto': 'https',
  };
  const toldIn = ({ headers }) => Object.keys(forged).map((name) => headers[name]);

  test.each([
    [{ forwardedHeaders: false }, [undefined, undefined, undefined]],
    [{ requestHeaders: Object.keys(forged) }, ['127.0.0.1', 'own.example:8443', 'http']],
    [{ trustedProxies: ['127.0.0.1'] }, ['203.0.113.9', 'shop.example', 'https']],
  ])('with %j, the upstream is told %j', async (config, expected) => {
    const { url, last } = await start({ forwardedHeaders: true, ...config });
    const headers = { ...forged, host: 'own.example:8443' };
    const [response] = await once(httpRequest(`${url}?query={a}`, { headers }).end(), 'response');
    await response.toArray();
    expect(toldIn(last())).toEqual(expected);
  });

  test("the library tells its own URL and the peer's address", async () => {
    const upstream = await startStreamingUpstream(sdl);
    const { fetch } = createScrim({
      upstream: upstream.url,
      schema: sdl,
      policy: JSON.stringify(ALLOW_ALL),
      forwardedHeaders: true,
      peerAddress: () => '192.0.2.4',
    });
    await fetch(new Request('https://shop.example/api?query={a}', { headers: forged }));
    expect(toldIn(upstream.calls[0])).toEqual(['192.0.2.4', 'shop.example', 'https']);
  });
});

describe('upstreamCacheControl', () => {
  const config = {
    upstreamCacheControl: true,
    requestCookies: ['cart'],
    requestHeaders: ['x-api-key', 'accept-language'],
  };
  const PUBLIC = { 'cache-control': 'public, max-age=60', vary: 'x-shop' };

  async function get({ settings = config, headers, replied, status, method }) {
    const { url, reply, send } = await startCanned({ sdl, config: settings });
    reply({ data: { a: 1 } }, { status, headers: { ...PUBLIC, ...replied } });
    const response = method
      ? await send('{ a }', { claims: null })
      : await fetch(url + searchOf({ query: '{ a }' }), { headers });
    return response.headers;
  }

  test('passes for a GET without a credential, with all that the response depends on', async () => {
    const settings = { ...config, forwardedHeaders: true };
    const headers = await get({ settings, headers: { cookie: 'analytics=1' } });
    expect(headers.get('cache-control')).toBe(PUBLIC['cache-control']);
    expect(headers.get('vary').split(', ')).toEqual(
      expect.arrayContaining([
        'x-shop',
        'accept-language',
        'authorization',
        'cookie',
        'x-api-key',
        'x-forwarded-host',
      ]),
    );
  });

  test.each([
    ['without the setting', () => ({ settings: {} })],
    ['for a POST', () => ({ method: 'POST' })],
    ['with a token', async () => ({ headers: await bearer() })],
    ['with a cookie that passes', () => ({ headers: { cookie: 'cart=7' } })],
    ['with a key that passes', () => ({ headers: { 'x-api-key': 'k' } })],
    [
      "with a credential of the upstream's",
      () => ({ settings: { ...config, session: {}, tokenHeader: 'x-a' }, headers: { 'x-a': 'k' } }),
    ],
    ['beside Set-Cookie', () => ({ replied: { 'set-cookie': 'cart=7' } })],
    ['with another status', () => ({ status: 503 })],
  ])('does not pass %s', async (_, options) => {
    expect((await get(await options())).get('cache-control')).toBe('private, no-store');
  });
});

describe('what is dropped', () => {
  test('is logged once, by its name and with the setting that would pass it', async () => {
    const { url, reply, logs } = await startCanned({ sdl });
    reply({ data: { a: 1 } }, { headers: { 'set-cookie': 'sid=hush', 'shop-auth-token': 'hush' } });
    const headers = { 'x-shop': 'hush', cookie: 'cart=hush; hush', 'x-forwarded-for': 'hush' };
    const request = { query: '{ a }', headers, extensions: { tenant: 'hush' } };
    await send(`${url}?lang=hush&preview&hush4711`, request);
    await send(`${url}?lang=hush`, request);
    expect(droppedIn(logs).sort()).toEqual([
      ['URL parameter dropped', 'lang', 'requestParameters'],
      ['URL parameter dropped', 'preview', 'requestParameters'],
      ['cookie cannot come back', 'sid', 'requestCookies'],
      ['cookie dropped', 'cart', 'requestCookies'],
      ['extension dropped', 'tenant', 'requestExtensions'],
      ['request header dropped', 'x-forwarded-for', 'forwardedHeaders'],
      ['request header dropped', 'x-shop', 'requestHeaders'],
      ['response header dropped', 'shop-auth-token', 'responseHeaders'],
    ]);
    expect(JSON.stringify(logs)).not.toContain('hush');
  });

  test('is nothing in a plain GET, or where all cookies pass', async () => {
    const { url, logs } = await start({ requestHeaders: ['cookie', 'accept-language'] });
    const request = { query: '{ a }', variables: {}, operationName: '', extensions: {} };
    await fetch(url + searchOf(request), { headers: { cookie: 'a=1' } });
    expect(droppedIn(logs)).toEqual([]);
  });

  test('cannot fill the log', async () => {
    const { send, logs } = await start({});
    const names = Array.from({ length: 1000 }, (_, at) => [`made${at}`, 1]);
    await send('{ a }', { extensions: Object.fromEntries(names) });
    expect(droppedIn(logs)).toHaveLength(200);
    expect(logs.at(-1).message).toBe('further names are not logged');
  });
});

test.each([
  [{ requestParameters: ['query'] }, 'could carry or choose a document'],
  [{ requestParameters: ['operation_name'] }, 'could carry or choose a document'],
  [{ requestParameters: ['variables[id]'] }, 'could carry or choose a document'],
  [{ requestParameters: ['queryId'] }, 'could carry or choose a document'],
  [{ requestParameters: ['access_token'] }, 'an identity or a role'],
  [{ requestParameters: ['shop'], upstream: 'http://127.0.0.1:9/?shop=a' }, 'URL of upstream sets'],
  [{ requestExtensions: ['persistedQuery'] }, 'could carry or choose a document'],
  [{ requestExtensions: ['headers'] }, 'could carry or choose a document'],
  [{ requestExtensions: ['xShop'], claimHeaders: { 'x-shop': 'shop' } }, 'an identity or a role'],
  [{ connectionParameters: ['headers'] }, 'could carry any header'],
  [{ connectionParameters: ['x-hasura-role'] }, 'an identity or a role'],
  [{ connectionParameters: ['X-Forwarded-For'] }, 'only a proxy may set'],
  [{ connectionParameters: ['sid'] }, 'an identity or a role'],
  [
    { connectionParameters: ['shop'], upstreamSubscriptions: { protocol: 'graphql-sse' } },
    'List it in requestHeaders too',
  ],
  [{ requestHeaders: ['x-*'], upstreamCacheControl: true }, 'Vary cannot name'],
  [{ upstreamHeaders: { cookie: 'a=1' }, requestCookies: ['b'] }, 'would replace the cookies'],
  [{ requestHeaders: ['x-*-*'] }, 'more than one "*"'],
  [{ upstreamHeaders: { 'x-id': '1' }, claimHeaders: { 'x-id': 'sub' } }, 'is also set by'],
  [{ upstreamHeaders: { authorization: 'k' }, session: {} }, "each caller's own credential"],
  [{ upstreamHeaders: { 'x-key': { env: 'NOT_SET' } } }, 'upstreamHeaders.x-key needs the'],
])('%j does not start', (settings, cause) => {
  const options = {
    upstream: 'http://127.0.0.1:9/',
    schema: sdl,
    policy: JSON.stringify(ALLOW_ALL),
  };
  expect(() => createScrim({ ...options, ...settings })).toThrow(cause);
});
