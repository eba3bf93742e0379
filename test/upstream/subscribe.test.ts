import { createServer } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, onTestFinished, test } from 'vitest';
import { WebSocketServer } from 'ws';
import { parseJson, stringifyJson } from '../../src/text/json.ts';
import { feed, startStreamingUpstream } from '../support/streaming-upstream.ts';
import { listen } from '../support/upstream.ts';
import { collect, failureOf, overFetch, overPool, staying, WIRES } from './wires.ts';

const refusedWith = ({ response }) => [JSON.parse(new TextDecoder().decode(response.body))];
const SDL = 'scalar Big type Query { a: Int } type Subscription { tick(from: Big): String }';
const TICK = { query: 'subscription{tick}', headers: {} };
const SSE = { upstreamSubscriptions: { protocol: 'graphql-sse' } };
const tick = (value) => ({ data: { tick: value } });
const all = (wire, request = TICK) => collect(wire.subscribe(request, staying().signal));

async function start() {
  const ticks = feed();
  return { ticks, upstream: await startStreamingUpstream(SDL, { tick: ticks.subscribe }) };
}

/** A WebSocket server that acknowledges, and leaves the operation to `serve(socket)`. */
async function scripted(serve, acknowledge = (socket) => socket.send('{"type":"connection_ack"}')) {
  const server = createServer();
  new WebSocketServer({ server }).on('connection', (socket) => {
    onTestFinished(() => socket.terminate());
    socket.on('message', (data) => {
      const { type } = JSON.parse(data);
      if (type === 'connection_init') {
        acknowledge(socket);
      }
      if (type === 'subscribe') {
        serve(socket);
      }
    });
  });
  return listen(server);
}

/** Each protocol's name, its settings, and a server whose one result is the given text. */
const PROTOCOLS = [
  [
    'graphql-ws',
    {},
    (result) =>
      scripted((socket) => {
        socket.send(`{"id":"1","type":"next","payload":${result}}`);
        socket.send('{"id":"1","type":"complete"}');
      }),
  ],
  [
    'graphql-sse',
    SSE,
    (result) =>
      events(`: hello\n\nevent: next\r\ndata: ${result}\r\n\r\nevent: complete\ndata:\n\n`),
  ],
];

const answers = (status, type, body) =>
  listen(
    createServer((_, response) => response.writeHead(status, { 'content-type': type }).end(body)),
  );
const events = (body) => answers(200, 'text/event-stream; charset=utf-8', body);

describe.each(WIRES)('over %s', (_, connect) => {
  describe.each(PROTOCOLS)('%s', (_, config, serving) => {
    test('gives each event, and ends with the subscription', async () => {
      const { ticks, upstream } = await start();
      const results = all(connect(upstream.url, config), {
        ...TICK,
        headers: { authorization: 'Bearer t' },
      });
      await expect.poll(() => ticks.size).toBe(1);
      for (const value of ['a', 'é']) {
        ticks.publish({ tick: value });
      }
      ticks.end();
      expect(await results).toEqual([tick('a'), tick('é')]);
      expect(upstream.calls).toMatchObject([
        { url: '/graphql', headers: { authorization: 'Bearer t' } },
      ]);
      await expect.poll(() => upstream.connections.size).toBe(0);
    });

    test('keeps every digit both ways', async () => {
      const { upstream } = await start();
      await all(connect(upstream.url, config), {
        query: '{a}',
        variables: parseJson('{"n":9007199254740993}'),
        headers: {},
      });
      expect(upstream.calls[0].text).toContain('{"n":9007199254740993}');
      const result = '{"data":{"tick":[9007199254740993,1.10]}}';
      expect(stringifyJson(await all(connect(await serving(result), config)))).toBe(`[${result}]`);
    });

    test("gives the upstream's errors for an operation that it refuses", async () => {
      const { upstream } = await start();
      const request = { ...TICK, query: 'subscription{tock}' };
      const results = await all(connect(upstream.url, config), request).catch(refusedWith);
      expect(results).toEqual([
        { errors: [expect.objectContaining({ message: expect.stringContaining('"tock"') })] },
      ]);
    });

    test('has a connection for each subscription, which its signal closes', async () => {
      const { ticks, upstream } = await start();
      const wire = connect(upstream.url, config);
      const client = new AbortController();
      const [left, stayed] = [collect(wire.subscribe(TICK, client.signal)), all(wire)];
      await expect.poll(() => [ticks.size, upstream.connections.size]).toEqual([2, 2]);
      client.abort();
      expect(await left).toEqual([]);
      await expect.poll(() => [ticks.size, upstream.connections.size]).toEqual([1, 1]);
      ticks.publish({ tick: 'a' });
      ticks.end();
      expect(await stayed).toEqual([tick('a')]);
    });

    test.each([
      ['stops iterating', (results) => results.return()],
      ['aborts between two reads', (_, client) => client.abort()],
    ])('closes the connection when the reader %s', async (_, stop) => {
      const { ticks, upstream } = await start();
      const client = new AbortController();
      const results = connect(upstream.url, config).subscribe(TICK, client.signal);
      const first = results.next();
      await expect.poll(() => ticks.size).toBe(1);
      ticks.publish({ tick: 'a' });
      await first;
      await stop(results, client);
      await expect.poll(() => upstream.connections.size).toBe(0);
    });

    test('ends when the signal aborts before the upstream has answered', async () => {
      const client = new AbortController();
      const url = await listen(createServer(() => client.abort()));
      expect(await collect(connect(url, config).subscribe(TICK, client.signal))).toEqual([]);
    });

    test('fails, without a second try, when the connection breaks', async () => {
      const { ticks, upstream } = await start();
      const failure = failureOf(all(connect(upstream.url, config)));
      await expect.poll(() => ticks.size).toBe(1);
      for (const connection of upstream.connections) {
        connection.terminate?.() ?? connection.destroy?.();
      }
      expect(await failure).toMatchObject({ code: 'UPSTREAM_FAILED' });
      expect(upstream.calls).toHaveLength(1);
    });

    test('fails on an event of more bytes than the cap', async () => {
      const url = await serving(JSON.stringify(tick('é'.repeat(600))));
      const refusal = await failureOf(all(connect(url, { ...config, upstreamAnswerBytes: 1000 })));
      expect(refusal.detail.cause).toBe('The answer is larger than upstreamAnswerBytes (1000).');
    });

    test('fails on an event that is not JSON, without quoting it', async () => {
      const refusal = await failureOf(all(connect(await serving('secret'), config)));
      expect(refusal.code).toBe('UPSTREAM_FAILED');
      expect(JSON.stringify(refusal)).not.toContain('secret');
    });

    test('follows no redirect', async () => {
      const { upstream } = await start();
      const url = await listen(
        createServer((_, response) => response.writeHead(307, { location: upstream.url }).end()),
      );
      await expect(all(connect(url, config))).rejects.toMatchObject({ code: 'UPSTREAM_FAILED' });
      expect(upstream.calls).toEqual([]);
    });

    test('goes to its own URL when one is set', async () => {
      const { upstream } = await start();
      const upstreamSubscriptions = {
        ...config.upstreamSubscriptions,
        url: `${upstream.url}/stream`,
      };
      await all(connect(upstream.url, { upstreamSubscriptions }), { ...TICK, query: '{a}' });
      expect(upstream.calls).toMatchObject([{ url: '/graphql/stream' }]);
    });
  });

  test('graphql-ws gets the authorization in its connection parameters too', async () => {
    const { upstream } = await start();
    await all(connect(upstream.url), {
      query: '{a}',
      headers: { authorization: 'Bearer t', cookie: 'a=1' },
    });
    expect(upstream.calls[0].connectionParams).toEqual({ authorization: 'Bearer t' });
  });

  test("graphql-ws answers the upstream's ping", async () => {
    const url = await scripted((socket) => {
      socket.once('message', (data) =>
        socket.send(`{"id":"1","type":"error","payload":[${data}]}`),
      );
      socket.send('{"type":"ping"}');
    });
    expect(refusedWith(await failureOf(all(connect(url))))).toEqual([
      { errors: [{ type: 'pong' }] },
    ]);
  });

  test('graphql-ws times out without an acknowledgement', async () => {
    const url = await scripted(undefined, () => {});
    await expect(all(connect(url, { upstreamTimeoutSeconds: 0.1 }))).rejects.toMatchObject({
      code: 'UPSTREAM_TIMEOUT',
    });
  });

  test("graphql-ws tells the operator the code of the upstream's closing", async () => {
    const url = await scripted(undefined, (socket) => socket.close(4403, 'Forbidden'));
    expect((await failureOf(all(connect(url)))).detail.cause).toBe(
      'The WebSocket closed with the code 4403.',
    );
  });

  test('graphql-sse hands on a response that is no stream, with its status', async () => {
    const refused = await answers(400, 'application/json', '{"errors":[{"message":"No."}]}');
    const refusal = await failureOf(all(connect(refused, SSE)));
    expect(refusal.response.status).toBe(400);
    expect(refusedWith(refusal)).toEqual([{ errors: [{ message: 'No.' }] }]);
  });

  test.each([
    ['stops short of "complete"', 'event: next\ndata: {}\n\n', 'without "complete"'],
    ['has a line without end', `data: ${'x'.repeat(2000)}`, 'upstreamAnswerBytes'],
  ])('graphql-sse fails on a stream that %s', async (_, body, cause) => {
    const refusal = await failureOf(
      all(connect(await events(body), { ...SSE, upstreamAnswerBytes: 1000 })),
    );
    expect(refusal.detail.cause).toContain(cause);
  });
});

describe('a slow reader', () => {
  const COUNT = 400;
  const RESULT = JSON.stringify(tick('x'.repeat(100_000)));

  /** Sends as fast as the connection takes it, and counts in `sent`. */
  function flood() {
    const state = { sent: 0, socket: undefined };
    const pump = async (write, end) => {
      for (; state.sent < COUNT; state.sent++) {
        await new Promise(write);
      }
      end();
    };
    const ws = () =>
      scripted((socket) => {
        state.socket = socket;
        pump(
          (done) => socket.send(`{"id":"1","type":"next","payload":${RESULT}}`, done),
          () => socket.send('{"id":"1","type":"complete"}'),
        );
      });
    const stream = (_, response) => {
      response.setHeader('content-type', 'text/event-stream');
      pump(
        (done) => response.write(`event: next\ndata: ${RESULT}\n\n`, done),
        () => response.end('event: complete\ndata:\n\n'),
      );
    };
    return { state, ws, sse: () => listen(createServer(stream)) };
  }

  test.each([
    ['ws', {}],
    ['sse', SSE],
  ])('holds the upstream back over %s, and loses nothing', async (protocol, config) => {
    const { state, [protocol]: serve } = flood();
    const results = overPool(await serve(), config).subscribe(TICK, staying().signal);
    await results.next();
    for (let before = -1; before !== state.sent; await sleep(100)) {
      before = state.sent;
    }
    expect(state.sent).toBeLessThan(COUNT);
    expect((await collect(results)).length).toBe(COUNT - 1);
  });

  test('fails where a WebSocket cannot be paused', async () => {
    const { state, ws } = flood();
    const results = overFetch(await ws()).subscribe(TICK, staying().signal);
    await results.next();
    await expect.poll(() => state.socket.readyState).not.toBe(state.socket.OPEN);
    expect((await failureOf(collect(results))).detail.cause).toContain(
      'faster than the client reads',
    );
  });
});
