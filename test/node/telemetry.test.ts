import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { token } from '../support/issuer.ts';
import { scrape, takeDown } from '../support/operations.ts';
import { startProxy } from '../support/proxy.ts';
import { feed, startStreamingUpstream } from '../support/streaming-upstream.ts';
import { listen, startUpstream } from '../support/upstream.ts';
import { persisted, sha256, watch, wsClient } from '../transport/clients.ts';

const sdl = 'type Query { open(text: String): Int } type Subscription { tick: Int }';
const data = { open: 1 };
const PRIVATE = 'query Named($text: String) { open(text: $text) b: open(text: "a-literal") }';
const NAMED = { operationName: 'Named', variables: { text: 'a-variable' } };

const operationsIn = ({ logs }) => logs.filter(({ message }) => message === 'operation');

describe('the access log', () => {
  test('is off by default', async () => {
    const proxy = await startProxy({ sdl, data });
    const before = proxy.logs.length;
    await proxy.send('{ open }');
    expect(proxy.logs).toHaveLength(before);
  });

  test('has a line for each operation, under its request id, and no token or value', async () => {
    const proxy = await startProxy({ sdl, data, config: { accessLog: true, batches: true } });
    const credential = await token({ roles: ['buyer'] });
    const { headers } = await proxy.send(PRIVATE, {
      ...NAMED,
      headers: { authorization: `Bearer ${credential}` },
    });
    await proxy.send(undefined, { raw: '[{"query":"{ open }"},{"query":"{ typo }"}]' });
    expect(operationsIn(proxy)).toMatchObject([
      {
        id: headers.get('x-request-id'),
        operationName: 'Named',
        outcome: 'OK',
        address: '127.0.0.1',
        subject: expect.stringContaining('u1'),
        claimedRoles: ['buyer'],
        ms: expect.any(Number),
      },
      { kind: 'batch', outcome: 'OK' },
      { kind: 'batch', outcome: 'GRAPHQL_VALIDATION_FAILED' },
    ]);
    for (const secret of [credential, 'a-variable', 'a-literal']) {
      expect(JSON.stringify(proxy.logs)).not.toContain(secret);
    }
  });
});

describe('metrics', () => {
  test('count operations, refusals and upstream calls, under labels that no caller chooses', async () => {
    const proxy = await startProxy({ sdl, data, config: { adminPort: 0, batches: true } });
    await proxy.send(PRIVATE, NAMED);
    await proxy.send(undefined, { raw: '[{"query":"{ open }"},{"query":"{ typo }"}]' });
    await proxy.send('{ open }', { headers: { authorization: 'Bearer nonsense' } });
    await takeDown(proxy.upstream);
    await proxy.send('{ open }');
    const metrics = await scrape(proxy.server.adminUrl);
    expect(metrics).toMatchObject({
      'scrim_operations_total{outcome="OK"}': 2,
      'scrim_operations_total{outcome="GRAPHQL_VALIDATION_FAILED"}': 1,
      'scrim_operations_total{outcome="UPSTREAM_FAILED"}': 1,
      'scrim_refusals_total{code="GRAPHQL_VALIDATION_FAILED"}': 1,
      'scrim_refusals_total{code="UNAUTHENTICATED"}': 1,
      'scrim_upstream_calls_total{result="2xx"}': 2,
      'scrim_upstream_calls_total{result="UPSTREAM_FAILED"}': 1,
      scrim_operation_duration_seconds_count: 3,
      scrim_running_operations: 0,
    });
    expect(Object.keys(metrics).join()).toContain('scrim_cache_entries{cache=');
    expect(Object.keys(metrics).join()).not.toMatch(/Named|typo|u1/);
  });

  test('count a stream as open until its client leaves', async () => {
    const config = { adminPort: 0, upstreamSubscriptions: { protocol: 'graphql-sse' } };
    const proxy = await startProxy({ sdl, config });
    proxy.upstream.respond = (_, response) =>
      response
        .setHeader('content-type', 'text/event-stream')
        .write('event: next\ndata: {"data":{"tick":1}}\n\n');
    const response = await fetch(proxy.url, {
      method: 'POST',
      headers: { 'content-type': 'application/json', accept: 'text/event-stream' },
      body: '{"query":"subscription { tick }"}',
    });
    expect(await scrape(proxy.server.adminUrl)).toMatchObject({
      scrim_open_streams: 1,
      scrim_running_operations: 0,
    });
    await response.body.cancel();
    const ended = { scrim_open_streams: 0, 'scrim_operations_total{outcome="OK"}': 1 };
    await expect.poll(() => scrape(proxy.server.adminUrl)).toMatchObject(ended);
  });
});

describe('traces', () => {
  const TRACE = '0af7651916cd43dd8448eb211c80319c';
  const PARENT = 'b7ad6b7169203331';

  /** `finish` closes the proxy, which sends what it has, and gives the spans by their names. */
  async function startTraced({ status = 200, upstream, config } = {}) {
    const exports = [];
    const collector = createServer(async (request, response) => {
      exports.push({ path: request.url, headers: request.headers, ...(await json(request)) });
      response.writeHead(status).end('{}');
    });
    const proxy = await startProxy({
      sdl,
      data,
      upstream,
      config: { otlpEndpoint: await listen(collector), ...config },
    });
    async function finish() {
      await proxy.server.close();
      return exports.flatMap(({ resourceSpans }) => resourceSpans[0].scopeSpans[0].spans);
    }
    return { ...proxy, exports, finish };
  }

  test("join the caller's trace with two spans, and make the upstream the child of the second", async () => {
    const proxy = await startTraced();
    await proxy.send(PRIVATE, {
      ...NAMED,
      headers: { traceparent: `00-${TRACE}-${PARENT}-01`, tracestate: 'a=b' },
    });
    const spans = await proxy.finish();
    const [call, operation] = spans;
    expect(spans).toMatchObject([
      { name: 'POST', traceId: TRACE, parentSpanId: operation.spanId },
      { name: 'GraphQL Operation', traceId: TRACE, parentSpanId: PARENT },
    ]);
    expect(operation.attributes).toContainEqual({
      key: 'graphql.operation.name',
      value: { stringValue: 'Named' },
    });
    expect(proxy.upstream.calls[0].headers).toMatchObject({
      traceparent: `00-${TRACE}-${call.spanId}-01`,
      tracestate: 'a=b',
    });
    expect(proxy.exports[0].path).toBe('/v1/traces');
    expect(JSON.stringify(proxy.exports)).not.toMatch(/a-variable|a-literal|Bearer/);
  });

  const attributesOf = ({ attributes }) =>
    Object.fromEntries(attributes.map(({ key, value }) => [key, Object.values(value)[0]]));

  test.each([
    ['query Home { open }', undefined, 'Home', 'query'],
    ['fragment F on Query { open } query Home { ...F }', undefined, 'Home', 'query'],
    ['query A { open } query B { open }', 'B', 'B', 'query'],
    ['query Local { __typename }', undefined, 'Local', 'query'],
    ['mutation Refused { typo }', undefined, 'Refused', 'mutation'],
    ['{ open }', undefined, undefined, 'query'],
    ['query Broken {', 'Sent', 'Sent', undefined],
  ])('name the operation of %j, as the log does', async (query, operationName, name, type) => {
    const proxy = await startTraced({ config: { accessLog: true } });
    await proxy.send(query, { operationName });
    const attributes = attributesOf((await proxy.finish()).at(-1));
    expect(attributes['graphql.operation.name']).toBe(name);
    expect(attributes['graphql.operation.type']).toBe(type);
    expect(operationsIn(proxy).map((line) => line.operationName)).toEqual([name]);
  });

  test('name the operation of a persisted query that is sent as its hash', async () => {
    const proxy = await startTraced();
    const query = 'query Stored { open }';
    const extensions = persisted(sha256(query));
    await proxy.send(query, { extensions });
    await proxy.send(undefined, { extensions });
    expect(attributesOf((await proxy.finish()).at(-1))['graphql.operation.name']).toBe('Stored');
  });

  test("give the upstream's address without its query, and its failing status", async () => {
    const upstream = await startUpstream(sdl);
    upstream.respond = (_, response) => response.writeHead(500).end();
    const proxy = await startTraced({ upstream, config: { upstream: `${upstream.url}?key=k` } });
    await proxy.send('{ open }');
    expect(attributesOf((await proxy.finish())[0])).toEqual({
      'http.request.method': 'POST',
      'http.response.status_code': 500,
      'error.type': '500',
      'server.address': '127.0.0.1',
      'server.port': Number(new URL(upstream.url).port),
      'url.full': upstream.url,
    });
  });

  test.each([
    ['OTEL_SDK_DISABLED', 'true', 0],
    ['OTEL_SDK_DISABLED', 'TRUE', 0],
    ['OTEL_SDK_DISABLED', 'false', 2],
    ['OTEL_TRACES_EXPORTER', 'none', 0],
    ['OTEL_TRACES_EXPORTER', 'otlp', 2],
  ])('under %s=%s have %i spans', async (name, value, count) => {
    onTestFinished(() => void vi.unstubAllEnvs());
    vi.stubEnv(name, value);
    const proxy = await startTraced();
    const traceparent = `00-${TRACE}-${PARENT}-01`;
    await proxy.send('{ open }', { headers: { traceparent } });
    expect(await proxy.finish()).toHaveLength(count);
    const isOff = count === 0;
    expect(proxy.upstream.calls[0].headers.traceparent === traceparent).toBe(isOff);
    expect(proxy.logs.some(({ message }) => message === 'tracing is off')).toBe(isOff);
  });

  test.each(['graphql-ws', 'graphql-sse'])('follow a subscription over %s', async (protocol) => {
    const events = feed();
    const upstream = await startStreamingUpstream(sdl, { tick: events.subscribe });
    const proxy = await startTraced({ upstream, config: { upstreamSubscriptions: { protocol } } });
    const { done } = watch(wsClient(proxy.url), { query: 'subscription Ticks { tick }' });
    await expect.poll(() => events.size).toBe(1);
    events.end();
    await done;
    const [call, operation] = await proxy.finish();
    expect(call).toMatchObject({ name: 'subscribe', parentSpanId: operation.spanId });
    expect(attributesOf(call)['server.port']).toBe(Number(new URL(upstream.url).port));
    expect(attributesOf(operation)['graphql.operation.name']).toBe('Ticks');
    expect(upstream.calls[0].headers.traceparent).toBe(`00-${call.traceId}-${call.spanId}-01`);
  });

  test('keep requests apart that run at once', async () => {
    const proxy = await startTraced();
    await Promise.all([1, 2, 3].map(() => proxy.send('{ open }')));
    const sent = proxy.upstream.calls.map(({ headers }) => headers.traceparent.split('-')[1]);
    expect(new Set(sent).size).toBe(3);
    expect((await proxy.finish()).map(({ traceId }) => traceId).sort()).toEqual(
      [...sent, ...sent].sort(),
    );
  });

  test("mark the upstream's failure as an error, and not the client's typo", async () => {
    const proxy = await startTraced();
    await proxy.send('{ typo }');
    await takeDown(proxy.upstream);
    await proxy.send('{ open }');
    expect((await proxy.finish()).map(({ status }) => status.code)).toEqual([0, 2, 2]);
  });

  test('follow the standard OTEL_ variables', async () => {
    onTestFinished(() => void vi.unstubAllEnvs());
    vi.stubEnv('OTEL_SERVICE_NAME', 'edge');
    vi.stubEnv('OTEL_EXPORTER_OTLP_HEADERS', 'x-key=k');
    vi.stubEnv('OTEL_TRACES_SAMPLER', 'parentbased_traceidratio');
    vi.stubEnv('OTEL_TRACES_SAMPLER_ARG', '0');
    const proxy = await startTraced();
    await proxy.send('{ open }');
    await proxy.send('{ open }', { headers: { traceparent: `00-${TRACE}-${PARENT}-01` } });
    expect(await proxy.finish()).toMatchObject([{ traceId: TRACE }, { traceId: TRACE }]);
    const [{ headers, resourceSpans }] = proxy.exports;
    expect(headers['x-key']).toBe('k');
    expect(resourceSpans[0].resource.attributes).toContainEqual({
      key: 'service.name',
      value: { stringValue: 'edge' },
    });
  });

  test('that the collector refuses are logged, and cost no request', async () => {
    const proxy = await startTraced({ status: 400 });
    expect((await proxy.send('{ open }')).data).toEqual(data);
    await proxy.finish();
    expect(proxy.logs).toContainEqual(expect.objectContaining({ message: 'trace export failed' }));
  });
});
