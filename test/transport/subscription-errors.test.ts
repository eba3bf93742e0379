/** The upstream's own errors reach a subscriber, whichever protocol either side speaks. */
import { createServer } from 'node:http';
import { describe, expect, test } from 'vitest';
import { WebSocketServer } from 'ws';
import { startProxy } from '../support/proxy.ts';
import { startStreamingUpstream } from '../support/streaming-upstream.ts';
import { listen } from '../support/upstream.ts';
import { codeOf, connect, sseClient, watch, wsClient } from './clients.ts';

const sdl = 'type Query { a: Int } type Subscription { room: String }';
const ROOM = { query: 'subscription { room }' };
const full = { message: 'The room is full.', extensions: { code: 'ROOM_FULL' } };

async function resultsOf(client) {
  const { results, done } = watch(client, ROOM);
  await done;
  return results;
}

/** A graphql-ws upstream that calls `onSubscribe(send, socket)`. */
async function startScripted(onSubscribe, options) {
  const server = createServer();
  new WebSocketServer({ server, ...options }).on('connection', (socket) => {
    const send = (type, payload) => socket.send(JSON.stringify({ id: '1', type, payload }));
    socket.on('message', (data) =>
      JSON.parse(data).type === 'subscribe' ? onSubscribe(send, socket) : send('connection_ack'),
    );
  });
  return startProxy({ sdl, upstream: { url: await listen(server) } });
}

describe.each([
  ['a socket', wsClient],
  ['an event stream', sseClient],
])('over %s', (_, clientOf) => {
  test.each(['graphql-ws', 'graphql-sse'])('from %s, a refusal passes', async (protocol) => {
    const room = () => Promise.reject(Object.assign(new Error(full.message), full));
    const upstream = await startStreamingUpstream(sdl, { room });
    const config = { upstreamSubscriptions: { protocol } };
    const { url } = await startProxy({ sdl, upstream, config });
    expect(await resultsOf(clientOf(url))).toEqual([{ errors: [{ ...full, path: ['room'] }] }]);
  });

  test.each(['graphql-ws', 'graphql-sse'])('from %s, a misfit is replaced', async (protocol) => {
    const upstream = await startStreamingUpstream(sdl.replace('room', 'rooms'));
    const config = { upstreamSubscriptions: { protocol } };
    const { url } = await startProxy({ sdl, upstream, config });
    const results = await resultsOf(clientOf(url));
    expect(results.map(codeOf)).toEqual(['UPSTREAM_FAILED']);
    expect(JSON.stringify(results)).not.toContain('rooms');
  });

  test('an event without data does not end the subscription', async () => {
    const events = [{ errors: [full] }, { data: { room: 'a' } }];
    const { url } = await startScripted((send) => {
      for (const event of events) {
        send('next', event);
      }
      send('complete');
    });
    expect(await resultsOf(clientOf(url))).toEqual(events);
  });

  test.each([
    [4401, 'UNAUTHENTICATED'],
    [4403, 'FORBIDDEN'],
    [4500, 'UPSTREAM_FAILED'],
  ])("the upstream's close code %i is %s", async (closeCode, code) => {
    const { url } = await startScripted((_, socket) => socket.close(closeCode));
    expect((await resultsOf(clientOf(url))).map(codeOf)).toEqual([code]);
  });

  test.each([
    [401, 'UNAUTHENTICATED'],
    [403, 'FORBIDDEN'],
    [404, 'UPSTREAM_FAILED'],
  ])('an upgrade that gets %i is %s', async (status, code) => {
    const verifyClient = (_, done) => done(false, status);
    const { url } = await startScripted(() => {}, { verifyClient });
    expect((await resultsOf(clientOf(url))).map(codeOf)).toEqual([code]);
  });

  test("Mercurius's connection_error is FORBIDDEN", async () => {
    const server = createServer();
    new WebSocketServer({ server }).on('connection', (socket) =>
      socket.send('{"type":"connection_error","payload":{"message":"Forbidden"}}'),
    );
    const { url } = await startProxy({ sdl, upstream: { url: await listen(server) } });
    expect((await resultsOf(clientOf(url))).map(codeOf)).toEqual(['FORBIDDEN']);
  });

  test('a 401 in place of an event stream keeps its errors', async () => {
    const config = { upstreamSubscriptions: { protocol: 'graphql-sse' } };
    const { url, upstream } = await startProxy({ sdl, config });
    upstream.respond = (_, response) =>
      response.writeHead(401).end(JSON.stringify({ errors: [full] }));
    expect(await resultsOf(clientOf(url))).toEqual([{ errors: [full] }]);
  });
});

test("the upstream's error message stays one, with every digit", async () => {
  const errors = '[{"message":"No","id":9007199254740993}]';
  const { url } = await startScripted((_, socket) =>
    socket.send(`{"id":"1","type":"error","payload":${errors}}`),
  );
  const socket = await connect(url);
  socket.send({ id: 'a', type: 'subscribe', payload: ROOM });
  expect(await socket.nextText()).toBe(`{"id":"a","type":"error","payload":${errors}}`);
});
