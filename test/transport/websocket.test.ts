import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { startService } from '../identity/harness.ts';
import { AUDIENCE } from '../support/issuer.ts';
import { ADMIN, ALLOW_ALL } from '../support/policies.ts';
import { bearer, connect, openSocket, watch, wsClient } from './clients.ts';
import { startLive, TICKS } from './live.ts';

const INIT = { type: 'connection_init' };
const HELLO = { query: '{ hello }' };
const subscribe = (id, payload = TICKS) => ({ id, type: 'subscribe', payload });
const refusal = (id, extensions) => ({
  id,
  type: 'error',
  payload: [expect.objectContaining({ extensions })],
});

test('the token comes from the upgrade request or the connection parameters, which win', async () => {
  const { url, upstream } = await startLive();
  const [admin, user] = [await bearer(ADMIN), await bearer()];
  const cases = [
    [{}, admin, true],
    [admin, {}, true],
    [{ Authorization: admin.authorization }, {}, true],
    [{ headers: admin }, {}, true],
    [{ authorization: null }, admin, true],
    [user, admin, false],
    [{}, {}, false],
  ];
  for (const [parameters, headers, isAdmin] of cases) {
    const client = await connect(url, parameters, { headers });
    client.send(subscribe('1', { query: '{ hello __type(name: "Memo") { name } }' }));
    expect((await client.next()).payload.data.__type).toEqual(isAdmin ? { name: 'Memo' } : null);
    expect(await client.next()).toEqual({ id: '1', type: 'complete' });
  }
  expect(upstream.calls.at(-2).headers.authorization).toBe(user.authorization);
});

test('no other connection parameter becomes a header or reaches the upstream', async () => {
  const { url, upstream, live } = await startLive();
  const client = await connect(url, {
    'accept-language': 'forged',
    headers: { traceparent: 'forged' },
  });
  client.send(subscribe('1'));
  await live(1);
  expect(JSON.stringify(upstream.calls)).not.toContain('forged');
});

test('a bad token closes the socket, and is never taken as anonymous', async () => {
  const { url, logs } = await startLive();
  const bad = { authorization: 'Bearer nonsense' };
  for (const [payload, headers] of [[bad], [{}, bad]]) {
    const client = await openSocket(url, { headers });
    client.send({ ...INIT, payload });
    expect([(await client.closed).code, await client.nextText()]).toEqual([4403, undefined]);
    expect(
      logs.filter((entry) =>
        JSON.stringify(entry).includes(client.upgrade.headers['x-request-id']),
      ),
    ).toHaveLength(1);
  }
  expect(JSON.stringify(logs)).not.toContain('nonsense');
});

test('each breach of the protocol closes the socket with its code', async () => {
  const { url } = await startLive();
  const cases = [
    [4401, subscribe('1')],
    [4429, INIT, INIT],
    [4409, INIT, subscribe('1'), subscribe('1')],
    [4400, '{'],
    [4400, 'null'],
    [4400, { ...INIT, payload: 'text' }],
    [4400, { ...INIT, payload: { authorization: 'Bearer a\r\nx-roles: admin' } }],
    [4400, { ...INIT, payload: { authorization: {} } }],
    [4400, INIT, { id: '1', type: 'next', payload: {} }],
    [4400, INIT, subscribe(1)],
    [4400, INIT, subscribe('x'.repeat(257))],
    [4400, INIT, subscribe('1', [])],
  ];
  for (const [code, ...messages] of cases) {
    const client = await openSocket(url);
    for (const message of messages) {
      client.send(message);
    }
    expect((await client.closed).code, JSON.stringify(messages)).toBe(code);
  }
  expect((await (await openSocket(url, { protocol: '' })).closed).code).toBe(4406);
});

test('a socket that sends no connection_init for 10 seconds is closed with 4408', async () => {
  const { url } = await startLive();
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(() => vi.useRealTimers());
  const [silent, acknowledged] = [await openSocket(url), await connect(url)];
  vi.advanceTimersByTime(9999);
  silent.send({ type: 'ping' });
  expect(await silent.next()).toEqual({ type: 'pong' });
  vi.advanceTimersByTime(1);
  vi.useRealTimers();
  expect(await silent.closed).toEqual({ code: 4408, reason: 'Connection initialisation timeout' });
  acknowledged.send({ type: 'ping' });
  expect(await acknowledged.next()).toEqual({ type: 'pong' });
});

test('a credential that cannot be checked gives 1013, and the stock client tries again', async () => {
  const statuses = [503];
  const issuer = await startService(() => statuses.pop() ?? { active: true, aud: AUDIENCE });
  vi.stubEnv('INTROSPECTION_SECRET', 'secret');
  onTestFinished(() => vi.unstubAllEnvs());
  const tokenIntrospection = {
    url: issuer.url,
    clientId: 'scrim',
    clientSecretEnv: 'INTROSPECTION_SECRET',
  };
  const { url } = await startLive({ config: { tokenIntrospection } });
  const codes = [];
  const client = wsClient(url, {
    connectionParams: { authorization: 'Bearer opaque' },
    retryAttempts: 1,
    retryWait: async () => {},
    on: { closed: ({ code }) => codes.push(code) },
  });
  const { results, done } = watch(client, HELLO);
  await done;
  expect([codes[0], results]).toEqual([1013, [{ data: { hello: 'hi' } }]]);
});

test('a ping gets its pong, and a pong gets nothing', async () => {
  const client = await openSocket((await startLive()).url);
  for (const message of [{ type: 'pong' }, { type: 'ping', payload: { n: 1 } }, INIT]) {
    client.send(message);
  }
  expect([await client.next(), await client.next()]).toEqual([
    { type: 'pong' },
    { type: 'connection_ack' },
  ]);
});

test('a refused operation ends with its error alone, and the socket serves on', async () => {
  const client = await connect((await startLive()).url);
  client.send(subscribe('"1"', { query: 7 }));
  expect(await client.next()).toEqual(refusal('"1"', { code: 'BAD_REQUEST' }));
  client.send({ id: 'unknown', type: 'complete' });
  client.send(subscribe('"1"', HELLO));
  expect(await client.next()).toEqual({
    id: '"1"',
    type: 'next',
    payload: { data: { hello: 'hi' } },
  });
});

test('subscriptions on a socket are bounded, and a completed one gives up its place and its id', async () => {
  const { url, events, live } = await startLive({ config: { streams: { maxSubscriptions: 1 } } });
  const client = await connect(url);
  client.send(subscribe('1', { query: 'subscription { old: tick }' }));
  await live(1);
  client.send(subscribe('2'));
  expect(await client.next()).toEqual(
    refusal('2', { code: 'LIMIT_EXCEEDED', limit: 'maxSubscriptions', value: 1 }),
  );
  client.send({ id: '1', type: 'complete' });
  client.send(subscribe('1', HELLO));
  events.publish({ tick: 'late' });
  await live(0);
  expect(await client.next()).toEqual({
    id: '1',
    type: 'next',
    payload: { data: { hello: 'hi' } },
  });
});

test("a message is bounded by the caller's limit, and by the socket's", async () => {
  const policy = { ...ALLOW_ALL, limits: { bodyBytes: 500 } };
  const client = await connect(
    (await startLive({ policy, config: { streams: { maxMessageBytes: 1000 } } })).url,
  );
  client.send(subscribe('1', { query: `{ hello } #${'é'.repeat(250)}` }));
  expect(await client.next()).toEqual(
    refusal('1', { code: 'LIMIT_EXCEEDED', limit: 'bodyBytes', value: 500 }),
  );
  client.send(' '.repeat(1001));
  expect((await client.closed).code).toBe(1009);
});

test('sockets are bounded together with event streams, and can be turned off', async () => {
  const { url } = await startLive({ config: { streams: { maxConnections: 1 } } });
  const first = await connect(url);
  await expect(openSocket(url)).rejects.toThrow('503');
  expect(
    (await fetch(`${url}?query={hello}`, { headers: { accept: 'text/event-stream' } })).status,
  ).toBe(503);
  first.socket.terminate();
  await expect.poll(() => connect(url)).toBeDefined();
  await expect(
    openSocket((await startLive({ config: { streams: { webSocket: false } } })).url),
  ).rejects.toThrow('400');
});

test("another site's page opens a socket only if CORS allows it, and sends cookies only if CORS allows that", async () => {
  const origin = 'https://app.example';
  for (const credentials of [false, true]) {
    const config = { cors: { origins: [origin], credentials }, requestHeaders: ['cookie'] };
    const { url, upstream } = await startLive({ config });
    for (const other of ['https://other.example', 'null']) {
      await expect(openSocket(url, { origin: other })).rejects.toThrow('403');
    }
    for (const page of [origin, new URL(url).origin]) {
      const client = await connect(url, {}, { origin: page, headers: { cookie: 'a=1' } });
      client.send(subscribe('1', HELLO));
      await client.next();
    }
    expect(upstream.calls.map(({ headers }) => headers.cookie)).toEqual([
      credentials ? 'a=1' : undefined,
      'a=1',
    ]);
  }
});

test('a socket is pinged, and dropped when it no longer answers', async () => {
  const { url, live, logs } = await startLive({ config: { streams: { keepAliveSeconds: 0.2 } } });
  const { socket, send } = await connect(url);
  send(subscribe('1'));
  for (let pings = 0; pings < 4; pings++) {
    await once(socket, 'ping');
  }
  await live(1);
  socket.pause();
  await live(0);
  expect(JSON.stringify(logs)).toContain('stopped reading');
});

test('a client that is silent during a mutation, and answers again, keeps its socket', async () => {
  let finish: (value: number) => void;
  const save = () => new Promise((resolve) => (finish = resolve));
  const { url } = await startLive({ save, config: { streams: { keepAliveSeconds: 0.1 } } });
  const { socket, send } = await connect(url, {}, { autoPong: false });
  const pong = () => socket.pong();
  socket.on('ping', pong);
  send(subscribe('1', { query: 'mutation { save }' }));
  await expect.poll(() => finish).toBeDefined();
  socket.off('ping', pong);
  await once(socket, 'ping');
  await once(socket, 'ping');
  await sleep(250);
  socket.on('ping', pong).pong();
  send(subscribe('2', HELLO));
  const messages = [];
  socket.on('message', (text) => messages.push(JSON.parse(text)));
  await expect.poll(() => messages).toContainEqual({ id: '2', type: 'complete' });
  finish(1);
  await expect.poll(() => messages).toContainEqual({ id: '1', type: 'complete' });
});

test('a client that lags behind loses no event', async () => {
  const { url, events, live } = await startLive();
  const client = await connect(url);
  client.send(subscribe('1'));
  await live(1);
  client.socket.pause();
  const ticks = Array.from({ length: 40 }, (_, index) => `${index}`.padEnd(400_000));
  for (const tick of ticks) {
    events.publish({ tick });
  }
  await (await fetch(`${url}?query={hello}`)).text();
  client.socket.resume();
  for (const tick of ticks) {
    expect((await client.next()).payload.data.tick === tick).toBe(true);
  }
});

test('a shutdown closes a socket as going away, and does not wait for a client that never answers', async () => {
  const { url, server } = await startLive();
  const [polite, deaf] = [await connect(url), await connect(url)];
  deaf.socket.pause();
  await server.close();
  expect((await polite.closed).code).toBe(1001);
});

test('when its token expires, the stock client goes on with a fresh one', async () => {
  const { url, upstream, events, live } = await startLive();
  const claims = [{ exp: Math.ceil(Date.now() / 1000) - 28 }];
  const options = {
    connectionParams: () => bearer(claims.pop()),
    retryAttempts: 1,
    retryWait: async () => {},
  };
  const { results } = watch(wsClient(url, options), TICKS);
  await expect.poll(() => upstream.calls).toHaveLength(2);
  await live(1);
  events.publish({ tick: 'a' });
  await expect.poll(() => results).toEqual([{ data: { tick: 'a' } }]);
});
