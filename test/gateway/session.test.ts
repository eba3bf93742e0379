/** The upstream's own login. */
import { describe, expect, test } from 'vitest';
import { createScrim } from '../../src/index.ts';
import { token } from '../support/issuer.ts';
import { ALLOW_ALL } from '../support/policies.ts';
import { send, startProxy } from '../support/proxy.ts';
import { feed, startStreamingUpstream } from '../support/streaming-upstream.ts';
import { codeOf, connect, sseClient, watch, wsClient } from '../transport/clients.ts';

const sdl = `
  type Query { me: User a: Int margin: Int orders(owner: ID): ID }
  type User { id: ID roles: [Role] }
  type Role { code: String }
  type Mutation { logOut: Int }
  type Subscription { tick: Int }`;
const policy = {
  version: 1,
  roles: { everyone: { allow: ['*'] }, staff: {} },
  restrict: { 'Query.margin': 'staff', 'Query.me': [], 'Subscription.tick': 'staff' },
  presets: { 'Query.orders(owner:)': { claim: 'sub' } },
};
const SESSION = { query: '{ me { id roles { code } } }', rolesClaim: 'roles.code' };
const ANN = { id: 'ann', roles: [{ code: 'staff' }] };
const HIDDEN = 'GRAPHQL_VALIDATION_FAILED';
const isLookUp = ({ operationName }) => operationName === 'ScrimSession';

/** The upstream knows a caller by "ann" anywhere in their credentials, until `users` changes. */
async function start({ session, ...config } = {}) {
  const users = { ann: ANN };
  const events = feed();
  function me() {
    const { authorization, cookie, 'x-login': login } = upstream.calls.findLast(isLookUp).headers;
    const sent = `${authorization} ${cookie} ${login}`;
    return users[Object.keys(users).find((name) => sent.includes(name))] ?? null;
  }
  const root = { me, a: 1, margin: 9, orders: ({ owner }) => owner, tick: events.subscribe };
  const upstream = await startStreamingUpstream(sdl, root);
  const settings = { ...config, session: { ...SESSION, ...session } };
  const proxy = await startProxy({ sdl, upstream, policy, config: settings });
  const ask = (query, headers, more) => proxy.send(query, { claims: null, headers, ...more });
  function reply(body, status = 200, headers = {}) {
    upstream.respond = (_, response) =>
      response.writeHead(status, headers).end(JSON.stringify(body));
  }
  return { ...proxy, users, events, ask, reply, lookUps: () => upstream.calls.filter(isLookUp) };
}

const AS_ANN = { authorization: 'Token ann' };

test.each([
  [{ authorization: 'Bearer ann' }],
  [{ authorization: 'Basic ann' }],
  [{ 'x-login': 'ann' }],
  [{ cookie: 'sid=ann' }],
])('%j gives claims and roles, and goes on unchanged', async (headers) => {
  const config = { tokenHeader: 'x-login', requestCookies: ['sid'], requestHeaders: [] };
  const { ask, upstream } = await start({ ...config, claimHeaders: { 'x-id': 'id' } });
  expect((await ask('{ margin orders }', headers)).data).toEqual({ margin: 9, orders: 'ann' });
  expect(upstream.calls).toMatchObject([{ headers }, { headers: { ...headers, 'x-id': 'ann' } }]);
});

test('it needs no issuer, and works in the library', async () => {
  const upstream = await startStreamingUpstream(sdl, { me: ANN, margin: 9 });
  const options = { upstream: upstream.url, schema: sdl, policy: JSON.stringify(policy) };
  const { fetch } = createScrim({ ...options, session: SESSION, tokenHeader: 'x-login' });
  const request = new Request('http://scrim.test/?query={margin}', { headers: AS_ANN });
  expect(await (await fetch(request)).json()).toEqual({ data: { margin: 9 } });
});

test.each([
  ['a socket', (url) => wsClient(url, { connectionParams: AS_ANN })],
  ['an event stream', (url) => sseClient(url, { headers: AS_ANN })],
])('on %s, a subscription runs until the login has ended', async (_, clientOf) => {
  const { url, users, events, upstream } = await start({ session: { cacheSeconds: 0 } });
  const { results, done } = watch(clientOf(url), { query: 'subscription { tick }' });
  await expect.poll(() => events.size).toBe(1);
  expect(upstream.calls.at(-1).connectionParams).toEqual(AS_ANN);
  events.publish({ tick: 1 });
  await expect.poll(() => results).toEqual([{ data: { tick: 1 } }]);
  delete users.ann;
  events.publish({ tick: 2 });
  await done;
  expect(results.map(codeOf)).toEqual([undefined, 'UNAUTHENTICATED']);
});

test('a credential of nobody is anonymous, and still goes on', async () => {
  const { ask, upstream } = await start();
  const headers = { authorization: 'Bearer cart' };
  expect((await ask('{ margin }', headers)).code).toBe(HIDDEN);
  expect((await ask('{ a }', headers)).data).toEqual({ a: 1 });
  expect(upstream.calls.at(-1).headers).toMatchObject(headers);
});

test('without a credential, or without a query, nothing is asked', async () => {
  const { ask, lookUps } = await start();
  await ask('{ a }', { cookie: 'other=ann' });
  expect(lookUps()).toEqual([]);

  const bare = await start({ session: { query: undefined, rolesClaim: undefined } });
  expect((await bare.ask('{ margin }', AS_ANN)).code).toBe(HIDDEN);
  await bare.ask('{ a }', AS_ANN);
  expect(bare.upstream.calls).toMatchObject([{ headers: AS_ANN }]);
});

describe("an issuer's token", () => {
  test('is verified as before, and no other token goes with it', async () => {
    const { send, upstream } = await start({ tokenHeader: 'x-login' });
    const { data } = await send('{ orders }', { headers: { 'x-login': 'ann' } });
    expect([data, upstream.calls.length]).toEqual([{ orders: 'u1' }, 1]);
    expect(upstream.calls[0].headers['x-login']).toBeUndefined();
  });

  test('gets 401 when it is bad, and does not reach the upstream', async () => {
    const { send, upstream } = await start();
    expect((await send('{ a }', { claims: { exp: 1 } })).status).toBe(401);
    expect(upstream.calls).toEqual([]);
  });

  test.each([
    ['a cart', 'sid=cart', {}, 'sid=cart'],
    ["the same caller's login", 'sid=ann', { sub: 'ann' }, 'sid=ann'],
    ["someone else's login", 'sid=ann', {}, undefined],
  ])('has cookies that are %s beside it', async (_, cookie, claims, expected) => {
    const { ask, upstream } = await start({ requestCookies: ['sid'] });
    const authorization = `Bearer ${await token(claims)}`;
    expect((await ask('{ margin }', { authorization, cookie })).code).toBe(HIDDEN);
    await ask('{ a }', { authorization, cookie });
    const { headers } = upstream.calls.at(-1);
    expect([headers.authorization, headers.cookie]).toEqual([authorization, expected]);
  });
});

test('cookies whose look-up is refused do not pass beside a token', async () => {
  const { send, upstream } = await start({ requestCookies: ['sid'] });
  upstream.respond = (call, response) =>
    response.writeHead(isLookUp(call) ? 403 : 200).end('{"data":{"a":1}}');
  expect((await send('{ a }', { headers: { cookie: 'sid=ann' } })).data).toEqual({ a: 1 });
  expect(upstream.calls.at(-1).headers.cookie).toBeUndefined();
});

test('the roles are those of the tenant in a connection parameter', async () => {
  const { url, lookUps } = await start({ connectionParameters: ['shop'] });
  const client = wsClient(url, { connectionParams: { ...AS_ANN, shop: 's' } });
  const { results, done } = watch(client, { query: '{ margin }' });
  await done;
  expect(results).toEqual([{ data: { margin: 9 } }]);
  expect(lookUps()).toMatchObject([{ connectionParams: { ...AS_ANN, shop: 's' } }]);
});

describe('from another site', () => {
  test('a cookie is refused', async () => {
    const { ask, upstream } = await start({ requestHeaders: ['cookie'] });
    const { status } = await ask('{ a }', { cookie: 'sid=ann', origin: 'https://evil.example' });
    expect([status, upstream.calls]).toEqual([403, []]);
  });

  test("a socket does not get the browser's Basic credentials", async () => {
    const { url, lookUps } = await start({ cors: { origins: ['*'] } });
    await connect(
      url,
      {},
      { origin: 'https://a.example', headers: { authorization: 'Basic ann' } },
    );
    expect(lookUps()).toEqual([]);
  });
});

describe('the cache', () => {
  test('lets concurrent and later requests share one look-up, whatever their trace', async () => {
    const { ask, lookUps } = await start();
    const traced = (at) => ask('{ margin }', { ...AS_ANN, traceparent: `t${at}` });
    const responses = [...(await Promise.all([1, 2, 3, 4].map(traced))), await traced(5)];
    expect(responses.map(({ data }) => data.margin)).toEqual([9, 9, 9, 9, 9]);
    expect(lookUps()).toHaveLength(1);
  });

  test('is keyed by all that was sent', async () => {
    const config = {
      requestHeaders: ['x-shop'],
      requestParameters: ['shop'],
      requestExtensions: ['shop'],
    };
    const { url, lookUps } = await start(config);
    const request = { query: '{ margin }', claims: null, headers: AS_ANN };
    await send(url, request);
    await send(url, { ...request, headers: { ...AS_ANN, 'x-shop': 'a' } });
    await send(`${url}?shop=b`, request);
    expect((await send(url, { ...request, extensions: { shop: 'c' } })).data).toEqual({
      margin: 9,
    });
    expect(lookUps()).toMatchObject([
      {},
      { headers: { 'x-shop': 'a' } },
      { url: '/graphql?shop=b' },
      { extensions: { shop: 'c' } },
    ]);
  });

  test('a batch cannot run under the roles of other extensions', async () => {
    const { ask } = await start({ requestExtensions: ['shop'], batches: true });
    const entries = ['a', 'b'].map((shop) => ({ query: '{ margin }', extensions: { shop } }));
    expect((await ask(undefined, AS_ANN, { raw: JSON.stringify(entries) })).status).toBe(400);
  });

  test.each([
    ['a mutation', 'mutation { logOut }', 200, {}],
    ['Set-Cookie', '{ a }', 200, { 'set-cookie': 'sid=; Max-Age=0' }],
    ['a 401', '{ a }', 401, {}],
  ])('%s ends every entry of the credential', async (_, query, status, headers) => {
    const { ask, users, reply, upstream } = await start({ requestCookies: ['sid', 'cart'] });
    const sid = 'sid=ann-0123456789abcdef';
    const elsewhere = { cookie: `${sid}; cart=7`, 'accept-language': 'de' };
    await ask('{ a }', elsewhere);
    await ask('{ a }', { cookie: sid });
    delete users.ann;
    expect((await ask('{ margin }', elsewhere)).data).toEqual({ margin: 9 });

    reply({ data: {} }, status, headers);
    await ask(query, { cookie: sid });
    upstream.respond = undefined;
    expect((await ask('{ margin }', elsewhere)).code).toBe(HIDDEN);
  });

  test('the look-ups under way are bounded', async () => {
    const waiting = [];
    const fetch = () => new Promise((resolve) => waiting.push(resolve));
    const log = { info() {}, warn() {}, error() {} };
    const options = {
      upstream: 'http://upstream.test/',
      schema: sdl,
      session: SESSION,
      fetch,
      log,
    };
    const scrim = createScrim({ ...options, policy: JSON.stringify(policy) });
    const get = (headers) => scrim.fetch(new Request('http://scrim.test/?query={x}', { headers }));
    await get({});
    const first = Array.from({ length: 512 }, (_, at) => get({ authorization: `Bearer ${at}` }));
    await expect.poll(() => waiting.length).toBe(512);
    expect((await get(AS_ANN)).status).toBe(503);
    for (const resolve of waiting) {
      resolve(Response.json({ data: { me: null } }));
    }
    await Promise.all(first);
    expect(waiting).toHaveLength(512);
  });
});

describe('a look-up that gets', () => {
  const atMe = (message, code) => ({
    data: { me: null },
    errors: [{ message, path: ['me'], extensions: { code } }],
  });

  test.each([
    ["Vendure's FORBIDDEN", atMe('You are not currently authorized', 'FORBIDDEN')],
    ["Django's expired signature", atMe('Signature has expired')],
    ['a plain error about the login', atMe('Not authenticated', 'INTERNAL_SERVER_ERROR')],
    ['a tenant that does not exist', atMe('No such channel', 'CHANNEL_NOT_FOUND')],
    ['a user without an id', { data: { me: { ...ANN, id: null } } }],
    ['an empty list', { data: { me: [] } }],
  ])('%s is anonymous', async (_, body) => {
    const { ask, reply } = await start();
    reply(body);
    expect((await ask('{ margin }', AS_ANN)).code).toBe(HIDDEN);
  });

  test.each([
    ['a 500', atMe('Unauthorized', 'FORBIDDEN'), 500],
    ['an error page', 'secret', 200],
    ['an object that is no result', {}, 200],
    ["a database's error", atMe('The secret table is locked', 'INTERNAL_SERVER_ERROR'), 200],
    ['an error in the roles', { ...atMe('Forbidden'), data: { me: { id: 'ann' } } }, 200],
    ['an outage of the login', atMe('No', 'AUTH_SERVICE_UNAVAILABLE'), 200],
    [
      'an error in the roles that nulls the user',
      { data: { me: null }, errors: [{ message: 'Forbidden', path: ['me', 'roles'] }] },
      200,
    ],
    ['a misfit', { errors: [{ message: 'Cannot query field "secret" on type "User".' }] }, 400],
    ['several users', { data: { me: [ANN, ANN] } }, 200],
  ])('%s is 503, and is not cached', async (_, body, status) => {
    const { ask, reply, upstream, logs } = await start();
    reply(body, status);
    const response = await ask('{ a }', AS_ANN);
    expect([response.status, upstream.calls.length]).toEqual([503, 1]);
    expect(response.text).not.toContain('secret');
    expect(logs.at(-1).reason).toContain('session.query');
    upstream.respond = undefined;
    expect((await ask('{ margin }', AS_ANN)).data).toEqual({ margin: 9 });
  });

  test('no connection is 503', async () => {
    const { ask, upstream } = await start();
    upstream.respond = (_, response) => response.destroy();
    expect((await ask('{ a }', AS_ANN)).status).toBe(503);
  });

  test.each([
    [401, 'TOKEN_EXPIRED'],
    [200, 'invalid-jwt'],
    [400, undefined],
  ])("a %i with the error %s gives the upstream's own refusal", async (status, code) => {
    const { ask, reply } = await start();
    const body = { errors: [{ message: 'No.', extensions: code ? { code } : {} }] };
    reply(body, status, { 'www-authenticate': 'Basic realm="shop"' });
    const response = await ask('{ margin }', AS_ANN);
    expect(response).toMatchObject({ status, body });
    expect(response.headers.get('www-authenticate')).toBe('Basic realm="shop"');
  });

  test('an error that quotes the credential keeps it out of the log', async () => {
    const { ask, reply, logs } = await start();
    reply(atMe('Cannot decode hunter2'));
    expect((await ask('{ a }', { authorization: 'Token hunter2' })).status).toBe(503);
    expect(JSON.stringify(logs)).not.toContain('hunter2');
  });

  test('a 401 about its own field does not name that field', async () => {
    const { ask, reply } = await start();
    reply(atMe('No access to me', 'NO'), 401);
    const { status, code } = await ask('{ a }', AS_ANN);
    expect([status, code]).toEqual([401, 'UNAUTHENTICATED']);
  });
});

test.each([
  [{ query: '{ me { id roles { code } teams } }' }, '"teams"'],
  [{ query: '{ me { uid: id roles { code } } }' }, 'selects no "id"'],
  [{ query: '{ me { id } }', rolesClaim: undefined }, 'selects no "roles"'],
])('session: %j warns', async (session, cause) => {
  const { logs } = await start({ session });
  expect(logs.flatMap(({ warning }) => warning ?? [])).toEqual([expect.stringContaining(cause)]);
});

test.each([
  [{ query: '{ me { id }' }, 'session.query cannot be read'],
  [{ query: 'mutation { logOut }' }, 'must be one query'],
  [{ query: 'query($id: ID) { orders(owner: $id) }' }, 'without variables'],
  [{ query: '{ me { id } a }' }, 'Name it in session.claims'],
  [{ query: '{ me { id } }', claims: 'viewer' }, 'session.claims names "viewer"'],
  [{ query: '{ me { id } }', subject: 'email' }, 'session.subject names "email"'],
  [{ ...SESSION, rolesClaim: 'roles.cod' }, 'Did you mean "code"'],
  [{ claims: 'me' }, 'must have a query'],
])('session: %j does not start', (session, cause) => {
  const options = { upstream: 'http://127.0.0.1:9/', schema: sdl, session };
  expect(() => createScrim({ ...options, policy: JSON.stringify(ALLOW_ALL) })).toThrow(cause);
});
