/** How `@defer` and `@stream` are asked for, and how their parts travel. */
import { setTimeout as sleep } from 'node:timers/promises';
import { parse } from 'graphql';
import { useServer } from 'graphql-ws/use/ws';
import { describe, expect, onTestFinished, test } from 'vitest';
import { WebSocketServer } from 'ws';
import { createScrim } from '../../src/index.ts';
import { AUDIENCE, ISSUER, JWKS } from '../support/issuer.ts';
import { scrape } from '../support/operations.ts';
import {
  ACCEPT,
  executorOf,
  FORMATS,
  MULTIPART,
  merged,
  otherFormat,
  partText,
} from '../support/parts.ts';
import { ADMIN, ALLOW_ALL, hide } from '../support/policies.ts';
import { send, startProxy } from '../support/proxy.ts';
import { feed, startStreamingUpstream } from '../support/streaming-upstream.ts';
import { bearer, codeOf, olderClient, partsClient, sseClient, watch, wsClient } from './clients.ts';
import { POLICY, SDL, startDeferring } from './deferring.ts';

const SLOW = '{ hello ... @defer { slow } }';
const WHOLE = { data: { hello: 'hi', slow: 'at last' } };

const CLIENTS = {
  multipart: (url, claims) =>
    partsClient(url, { headers: () => bearer(claims), accept: 'multipart/mixed' }),
  SSE: (url, claims) => sseClient(url, { headers: () => bearer(claims) }),
  WebSocket: (url, claims) => wsClient(url, { connectionParams: () => bearer(claims) }),
  'the older WebSocket': (url, claims) =>
    olderClient(url, { connectionParams: () => bearer(claims) }),
};
const CASES = Object.entries(CLIENTS).flatMap(([name, client]) =>
  FORMATS.map((format) => [name, format, client]),
);

describe.each(CASES)('over %s, in the format with %s', (_, format, clientOf) => {
  /** Resolves once the first part has come. */
  async function begin({ query = SLOW, config, claims } = {}) {
    const proxy = await startDeferring(format, { config });
    const watched = watch(clientOf(proxy.url, claims), { query });
    await expect.poll(() => watched.results).toHaveLength(1);
    return { ...proxy, ...watched };
  }
  const codesIn = (results) => merged(results).errors.map(({ extensions }) => extensions.code);

  test('parts go on as they arrive, filtered', async () => {
    const { results, done, slow } = await begin({ query: '{ orders { id ... @defer { slow } } }' });
    expect(results[0]).toMatchObject({
      data: { orders: [{ id: 'a' }, { id: 'c' }] },
      hasNext: true,
    });
    expect('pending' in results[0]).toBe(format === 'ids');
    slow.open('at last');
    expect(await done).toBe('complete');
    expect(merged(results).data.orders).toEqual(['a', 'c'].map((id) => ({ id, slow: 'at last' })));
  });

  test('the timeout holds for the whole response', async () => {
    const { results, done, upstream } = await begin({ config: { upstreamTimeoutSeconds: 0.7 } });
    expect([await done, codesIn(results)]).toEqual(['complete', ['UPSTREAM_TIMEOUT']]);
    await expect.poll(() => upstream.open.size).toBe(0);
  });

  test("the client's leaving closes the upstream's connection", async () => {
    const { stop, upstream, logs } = await begin();
    stop();
    await expect.poll(() => upstream.open.size).toBe(0);
    expect(logs.filter(({ level }) => level !== 'info')).toEqual([]);
  });

  test('a shutdown waits for the last part of a mutation', async () => {
    const { results, done, slow, server } = await begin({
      query: 'mutation { save { ... @defer { slow } } }',
    });
    const closed = server.close();
    await sleep(50);
    slow.open('at last');
    expect([await done, merged(results).data]).toEqual(['complete', { save: { slow: 'at last' } }]);
    await closed;
  });

  test('a shutdown that cannot wait ends what is pending with an error', async () => {
    const { results, done, server } = await begin({ config: { shutdownTimeoutSeconds: 0.05 } });
    await server.close();
    expect([await done, codesIn(results)]).toEqual(['complete', ['UNAVAILABLE']]);
  });
});

describe.each(FORMATS)('in front of a server of the format with %s', (format) => {
  const parameter = { paths: 'deferSpec=20220824', ids: 'incrementalSpec=v0.2' }[format];
  const PARTS = `multipart/mixed; boundary="graphql"; ${parameter}`;

  test.each([
    ['that format', ACCEPT[format], PARTS],
    ['both formats', `${ACCEPT[otherFormat(format)]},${ACCEPT[format]}`, PARTS],
    ['JSON before multipart', 'application/json, multipart/mixed', PARTS],
    [
      'what urql does',
      'application/graphql-response+json, application/graphql+json, application/json, text/event-stream, multipart/mixed',
      PARTS,
    ],
    [
      'JSON before events',
      'application/json, text/event-stream',
      'text/event-stream; charset=utf-8',
    ],
  ])('a client that accepts %s gets parts', async (_, accept, expected) => {
    const { ask, slow } = await startDeferring(format);
    slow.open('at last');
    const { type, headers, parts } = await ask(SLOW, { accept });
    expect([type, parts[0].hasNext, merged(parts).data]).toEqual([expected, true, WHOLE.data]);
    expect(headers.get('set-cookie')).toBe('seen=1');
    expect(headers.get('cache-control')).toContain('no-store');
  });

  test.each([
    ['only JSON', 'application/json', false],
    ['anything', '*/*', false],
    ['no multipart', 'multipart/mixed;q=0, application/json', false],
    ['multipart subscriptions', 'multipart/mixed;subscriptionSpec=1.0, application/json', false],
    ['an unknown format', 'multipart/mixed;incrementalSpec=v9, application/json', false],
    ['the other format', ACCEPT[otherFormat(format)], true],
  ])('a client that accepts %s gets one whole response', async (_, accept, isDeferred) => {
    const { ask, slow, upstream } = await startDeferring(format);
    slow.open('at last');
    const { type, text } = await ask(SLOW, { accept });
    expect([type, text]).toEqual(['application/json; charset=utf-8', JSON.stringify(WHOLE)]);
    expect(upstream.calls.map(({ query }) => query.includes('@defer'))).toEqual([isDeferred]);
  });

  test.each(['upstreamAnswerBytes', 'upstreamIncrementalBytes'])(
    '%s holds for all parts together',
    async (key) => {
      const items = Array(40).fill({ __typename: 'Book', title: 'x'.repeat(100) });
      async function* slowly() {
        for (const item of items) {
          yield await sleep(1, item);
        }
      }
      const options = { data: { items: slowly }, config: { [key]: 2000 } };
      const { ask, logs } = await startDeferring(format, options);
      const { data, errors } = merged(
        (await ask('{ items @stream { ... on Book { title } } }')).parts,
      );
      expect(data.items.length).toBeLessThan(20);
      expect(errors).toMatchObject([{ extensions: { code: 'UPSTREAM_FAILED' } }]);
      expect(logs.at(-1).cause).toContain(key);
    },
  );

  test('the library entry sends parts', async () => {
    const start = async ({ upstream }) => {
      const identity = { issuer: ISSUER, audience: AUDIENCE, jwks: JWKS };
      const scrim = createScrim({
        upstream: upstream.url,
        schema: SDL,
        policy: JSON.stringify(POLICY),
        ...identity,
      });
      return {
        url: 'http://localhost/graphql',
        fetch: (url, init) => scrim.fetch(new Request(url, init)),
      };
    };
    const { post, slow } = await startDeferring(format, { start });
    let text = '';
    for await (const chunk of (await post(SLOW)).body.pipeThrough(new TextDecoderStream())) {
      text += chunk;
      if (text.includes('"hi"')) {
        slow.open('at last');
      }
    }
    expect(text).toMatch(/"hi".*"at last".*--graphql--\r\n$/s);
  });

  test("parts come over the upstream's socket when connection parameters need one", async () => {
    const { url, upstream, slow } = await startDeferring(format, {
      config: { connectionParameters: ['tenant'] },
    });
    const run = executorOf(format, SDL);
    const sockets = new WebSocketServer({ server: upstream.server });
    const onSubscribe = (_, __, payload) => ({
      ...payload,
      document: parse('{ a }'),
      schema: {},
      contextValue: payload,
    });
    const execute = ({ contextValue }) =>
      run(contextValue, { rootValue: { hello: 'hi', slow: slow.wait } });
    const { dispose } = useServer({ onSubscribe, execute }, sockets);
    onTestFinished(dispose);
    const client = wsClient(url, {
      connectionParams: async () => ({ tenant: 't', ...(await bearer()) }),
    });
    const { results, done } = watch(client, { query: SLOW });
    await expect.poll(() => results).toHaveLength(1);
    slow.open('at last');
    expect([await done, merged(results).data, upstream.calls]).toEqual([
      'complete',
      WHOLE.data,
      [],
    ]);
    await expect.poll(() => sockets.clients.size).toBe(0);
  });
});

test('a client that does not read holds the upstream up', async () => {
  const { post, upstream } = await startDeferring('paths', {
    policy: ALLOW_ALL,
    config: { upstreamIncrementalBytes: 2 ** 26 },
  });
  const title = 'x'.repeat(200_000);
  let written = 0;
  upstream.respond = async (_, response) => {
    response.writeHead(200, { 'content-type': MULTIPART });
    response.write(`\r\n---${partText({ data: { items: [] }, hasNext: true })}`);
    while (written < 300 && !response.destroyed) {
      const entry = { path: ['items', written++], items: [{ _scrim_type: 'Book', title }] };
      await new Promise((resolve) =>
        response.write(partText({ incremental: [entry], hasNext: true }), resolve),
      );
    }
  };
  const response = await post('{ items @stream { ... on Book { title } } }');
  const hasStalled = async () => {
    const before = written;
    await sleep(400);
    return written === before;
  };
  await expect.poll(hasStalled).toBe(true);
  expect(written).toBeLessThan(200);
  await response.body.cancel();
  await expect.poll(() => upstream.open.size).toBe(0);
});

test('a response in parts runs, and is an open stream, until its last part', async () => {
  const config = { maxConcurrentOperations: 1, adminPort: 0 };
  const { post, send, slow, server } = await startDeferring('ids', { config });
  const response = await post(SLOW);
  expect((await send('{ hello }')).code).toBe('UNAVAILABLE');
  expect((await scrape(server.adminUrl)).scrim_open_streams).toBe(1);
  slow.open('at last');
  await response.text();
  expect((await send('{ hello }')).data).toEqual({ hello: 'hi' });
  expect((await scrape(server.adminUrl)).scrim_open_streams).toBe(0);
});

test('limits and cost count deferred fields like any other', async () => {
  for (const limits of [{ fields: 3 }, { cost: 5 }]) {
    const { ask, upstream } = await startDeferring('ids', { policy: { ...ALLOW_ALL, limits } });
    const { parts } = await ask('{ hello ... @defer { orders @stream { id note } } }');
    expect([parts.map(codeOf), upstream.calls]).toEqual([['LIMIT_EXCEEDED'], []]);
  }
});

test('fragments that repeat one field cannot multiply a response without bound', async () => {
  const options = {
    data: { hello: 'x'.repeat(200_000) },
    config: { upstreamIncrementalBytes: 300_000 },
  };
  const { ask } = await startDeferring('ids', options);
  const { parts } = await ask(`{ ${'... @defer { hello } '.repeat(60)} }`);
  expect(merged(parts).errors[0].extensions).toMatchObject({
    code: 'LIMIT_EXCEEDED',
    limit: 'partBytes',
  });
});

test.each([
  ['switched off', '{ ... @defer(if: false) { hello } }', {}],
  [
    'switched off by a variable',
    'query($on: Boolean!) { ... @defer(if: $on) { hello } }',
    { on: false },
  ],
  [
    'on a field that merges with another',
    '{ hello items @stream { __typename } items { __typename } }',
    {},
  ],
  [
    'whose condition is null',
    'query($on: Boolean = true) { ... @defer(if: $on) { hello } }',
    { on: null },
  ],
  ['more than 100 times', `{ ${'... @defer { hello } '.repeat(101)} }`, {}],
])('an operation with a directive %s is answered whole', async (_, query, variables) => {
  const { ask, upstream } = await startDeferring('ids');
  expect((await ask(query, { variables })).parts).toMatchObject([{ data: { hello: 'hi' } }]);
  expect(upstream.calls[0].query).not.toMatch(/@|\$/);
});

test('a variable that is not given leaves the fragment deferred, and one gives initialCount', async () => {
  const { ask } = await startDeferring('ids');
  const query =
    'query($on: Boolean, $n: Int) { ... @defer(if: $on) { hello } items @stream(initialCount: $n) { __typename } }';
  expect((await ask(query, { variables: { n: 1 } })).parts[0].data).toEqual({
    items: [{ __typename: 'Book' }],
  });
});

test("a batch's entries and a subscription's events are whole", async () => {
  const events = feed();
  const upstream = await startStreamingUpstream(SDL, { hello: 'hi', order: events.subscribe });
  const { url } = await startProxy({ sdl: SDL, upstream, config: { batches: true } });
  const raw = JSON.stringify([{ query: '{ ... @defer { hello } }' }]);
  expect((await send(url, { raw, headers: { accept: ACCEPT.ids } })).body).toEqual([
    { data: { hello: 'hi' } },
  ]);
  const { results } = watch(CLIENTS.SSE(url), {
    query: 'subscription { order { ... @defer { id } } }',
  });
  await expect.poll(() => events.size).toBe(1);
  events.publish({ order: { id: 'a' } });
  await expect.poll(() => results).toEqual([{ data: { order: { id: 'a' } } }]);
  expect(JSON.stringify(upstream.calls.map(({ query }) => query))).not.toContain('@defer');
});

describe.each([
  ['refuses the format', 406, { errors: [{ message: 'Not this format.' }] }, 406],
  ['sends the first part alone', 200, { data: { hello: null }, hasNext: true }, 502],
])('when the upstream %s', (_, status, body, statusOfMutation) => {
  async function start() {
    const proxy = await startDeferring('ids');
    proxy.upstream.respond = (_, response) => {
      proxy.upstream.respond = undefined;
      response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
    };
    return proxy;
  }

  test('a query is asked once more, whole', async () => {
    const { ask, upstream } = await start();
    expect((await ask('{ ... @defer { hello } }', { accept: ACCEPT.paths })).parts).toEqual([
      { data: { hello: 'hi' } },
    ]);
    expect(upstream.calls[0].headers.accept).toMatch(/^multipart\/mixed;deferSpec=20220824, /);
  });

  test('a mutation is not', async () => {
    const { ask, upstream } = await start();
    expect((await ask('mutation { save { ... @defer { id } } }')).status).toBe(statusOfMutation);
    expect(upstream.calls).toHaveLength(1);
  });
});

test('with streams.multipart off, a client of it gets one whole response', async () => {
  const { ask } = await startDeferring('ids', { config: { streams: { multipart: false } } });
  expect((await ask('{ ... @defer { hello } }')).parts).toEqual([{ data: { hello: 'hi' } }]);
});

test('a restricted @defer is refused as one that the upstream never declared', async () => {
  const restricted = await startDeferring('ids', { policy: hide('@defer') });
  const undeclared = await startProxy({ sdl: 'type Query { hello: String slow: String }' });
  const refusal = await undeclared.send(SLOW);
  expect([refusal.code, (await restricted.send(SLOW)).text]).toEqual([
    'GRAPHQL_VALIDATION_FAILED',
    refusal.text,
  ]);
  expect((await restricted.send('{ ... @defer { hello } }', { claims: ADMIN })).data).toEqual({
    hello: 'hi',
  });
  expect(
    merged((await restricted.ask('{ items @stream { __typename } }')).parts).data.items,
  ).toHaveLength(4);
});

test('a caller who may not set labels can still defer', async () => {
  const { ask } = await startDeferring('ids', { policy: hide('@defer(label:)') });
  expect((await ask('{ ... @defer { hello } }')).parts).toHaveLength(2);
});

test.each([
  [
    '{ ... @defer(label: "a") { hello } items @stream(label: "a") { __typename } }',
    'must have a label of its own',
  ],
  ['query($l: String) { ... @defer(label: $l) { hello } }', 'must be a string, and not a variable'],
  ['{ hello @stream }', '"@stream" needs a list, and "Query.hello" is none'],
  ['mutation { ... @defer { save { id } } }', 'cannot be used on the root type "Mutation"'],
  [
    'subscription { ... @defer { order { id } } }',
    'cannot be used on the root type "Subscription"',
  ],
])('%s is not valid', async (query, message) => {
  const { body, code } = await (await startDeferring('ids')).send(query);
  expect([code, body.errors[0].message]).toEqual([
    'GRAPHQL_VALIDATION_FAILED',
    expect.stringContaining(message),
  ]);
});
