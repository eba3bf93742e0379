/** What subscriptions-transport-ws does in its own way. streams.test.ts has what all transports share. */
import { expect, test } from 'vitest';
import { bearer, codeOf, olderClient, openSocket, watch } from './clients.ts';
import { startLive, TICKS } from './live.ts';

const HELLO = { query: '{ hello }' };
const start = (id, payload = TICKS) => ({ id, type: 'start', payload });

async function open(url, payload) {
  const client = await openSocket(url, { protocol: 'graphql-ws' });
  client.send({ type: 'connection_init', payload: payload ?? (await bearer()) });
  return client;
}

async function take(client, count) {
  const messages = [];
  while (messages.length < count) {
    messages.push(await client.next());
  }
  return messages;
}

test('an operation may follow connection_init at once, and runs after the acknowledgement', async () => {
  const client = await open((await startLive()).url);
  client.send(start('1', HELLO));
  expect(await take(client, 4)).toEqual([
    { type: 'connection_ack' },
    { type: 'ka' },
    { id: '1', type: 'data', payload: { data: { hello: 'hi' } } },
    { id: '1', type: 'complete' },
  ]);
});

test('a bad token gets connection_error, and nothing that was sent behind it runs', async () => {
  const { url, upstream } = await startLive();
  const client = await open(url, { authorization: 'Bearer nonsense' });
  client.send(start('1', HELLO));
  expect(await client.next()).toMatchObject({
    type: 'connection_error',
    payload: { extensions: { code: 'UNAUTHENTICATED' } },
  });
  expect([(await client.closed).code, upstream.calls]).toEqual([4403, []]);
});

test('only so much may wait for the acknowledgement', async () => {
  const session = { query: '{ me: hello }', claims: 'me' };
  const { url, upstream } = await startLive({
    config: { session, streams: { maxSubscriptions: 2 } },
  });
  upstream.respond = () => {};
  const client = await open(url, { authorization: 'Token slow' });
  for (const id of ['1', '2', '3']) {
    client.send(start(id));
  }
  expect(await client.closed).toEqual({
    code: 4400,
    reason: 'Too much was sent before the acknowledgement',
  });
});

test('start with an id in use replaces the operation, stop ends it, and connection_terminate the socket', async () => {
  const { url, upstream, live } = await startLive();
  const client = await open(url);
  client.send(start('1'));
  await live(1);
  client.send(start('1', { query: 'subscription { orders }' }));
  await expect.poll(() => upstream.calls).toHaveLength(2);
  await live(1);
  client.send({ id: '1', type: 'stop' });
  await live(0);
  client.send({ type: 'connection_terminate' });
  expect((await client.closed).code).toBe(1000);
});

test('keep-alives go on', async () => {
  const client = await open(
    (await startLive({ config: { streams: { keepAliveSeconds: 0.3 } } })).url,
  );
  expect((await take(client, 4)).map(({ type }) => type)).toEqual([
    'connection_ack',
    'ka',
    'ka',
    'ka',
  ]);
});

test.each([
  ['graphql-ws', 'subscribe'],
  ['graphql-transport-ws', 'start'],
  ['graphql-transport-ws', 'connection_terminate'],
])('under the subprotocol %s, a message "%s" is a fault', async (protocol, type) => {
  const client = await openSocket((await startLive()).url, { protocol });
  client.send({ ...start('1'), type });
  expect((await client.closed).code).toBe(4400);
});

test('a client that offers both protocols gets the current one', async () => {
  const protocol = ['graphql-ws', 'graphql-transport-ws'];
  expect((await openSocket((await startLive()).url, { protocol })).socket.protocol).toBe(
    protocol[1],
  );
});

test('a shutdown makes the stock client connect again', async () => {
  const { url, server, live } = await startLive();
  const older = olderClient(url, {
    reconnect: true,
    reconnectionAttempts: 1,
    connectionParams: bearer,
  });
  const isReconnecting = new Promise((resolve) => older.client.onDisconnected(resolve));
  const { results } = watch(older, TICKS);
  await live(1);
  await Promise.all([server.close(), isReconnecting]);
  expect(results).toEqual([]);
});

test('an upstream of this protocol gets the connection parameters, and its misfit is replaced', async () => {
  const upstreamSubscriptions = { protocol: 'subscriptions-transport-ws' };
  const config = { upstreamSubscriptions, connectionParameters: ['tenant'] };
  const { url, upstream } = await startLive({ config });
  const { authorization } = await bearer();
  const client = olderClient(url, { connectionParams: { authorization, tenant: 't' } });
  const { results, done } = watch(client, HELLO);
  expect([await done, results]).toEqual(['complete', [{ data: { hello: 'hi' } }]]);
  expect(upstream.calls).toMatchObject([
    { transport: 'ws', connectionParams: { authorization, tenant: 't' } },
  ]);

  delete upstream.schema.getSubscriptionType().getFields().tick;
  const refused = watch(client, TICKS);
  await refused.done;
  expect(refused.results.map(codeOf)).toEqual(['UPSTREAM_FAILED']);
});
