/** The budget that requests and responses share, on every transport. */
import { once } from 'node:events';
import { connect as connectTcp } from 'node:net';
import { gzipSync } from 'node:zlib';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { MemoryBudget, Reservation } from '../../src/memory-budget.ts';
import { parseConfig } from '../../src/node/config/config.ts';
import { createApp } from '../../src/transport/app.ts';
import { WebReservations } from '../../src/transport/web-reservations.ts';
import { liveBytes } from '../support/heap.ts';
import { ACCEPT, DIRECTIVES, MULTIPART, partText } from '../support/parts.ts';
import { startProxy } from '../support/proxy.ts';
import { feed, startStreamingUpstream } from '../support/streaming-upstream.ts';
import { codeOf, connect, sseClient, TRANSPORTS, watch, wsClient } from '../transport/clients.ts';

const MIB = 1024 * 1024;
const LARGE = 'x'.repeat(MIB);
const SDL = `${DIRECTIVES}
  scalar Json
  type Query { text(length: Int! = 1, json: Json): String  rows: [Row] }
  enum State { OPEN }
  type Row { id: ID  state: State }
  type Mutation { save(length: Int!): String }
  type Subscription { tick: String }`;

async function start(config = {}) {
  const events = feed();
  const text = ({ length }) => 'x'.repeat(length);
  const upstream = await startStreamingUpstream(SDL, { text, save: text, tick: events.subscribe });
  const proxy = await startProxy({
    sdl: SDL,
    upstream,
    config: { batches: true, uploads: true, ...config },
  });
  const { memory } = proxy.gateway;
  return {
    ...proxy,
    events,
    memory,
    /** Has other requests hold this share of the budget, in pieces of `size`. */
    fill(share, size = share * memory.maxBytes) {
      const count = Math.ceil((share * memory.maxBytes) / size);
      const others = Array.from({ length: count }, () => new Reservation(memory, size));
      return () => others.map((other) => other.release());
    },
    isEmptied: () => expect.poll(() => memory.bytes).toBe(0),
  };
}

/** Sends `text` over a connection that reads nothing. */
async function sendRaw(url, text) {
  const socket = connectTcp(Number(new URL(url).port), '127.0.0.1').pause();
  onTestFinished(() => socket.destroy());
  await once(socket, 'connect');
  socket.write(text);
  return socket;
}

function post(query, { accept = 'application/json', length = undefined } = {}) {
  const body = JSON.stringify({ query });
  const headers = `content-type: application/json\r\ncontent-length: ${length ?? body.length}`;
  return `POST /graphql HTTP/1.1\r\nhost: a\r\naccept: ${accept}\r\n${headers}\r\n\r\n${body}`;
}

describe.each(Object.entries(TRANSPORTS))('over %s', (name, run) => {
  test('large requests fill three quarters, and small ones are still served', async () => {
    const { url, fill, memory } = await start();
    const large = { query: `{ text(length: ${MIB}) }` };
    const release = fill(0.75);
    expect(codeOf(await run(url, large))).toBe('UNAVAILABLE');
    expect(await run(url, { query: '{ text }' })).toEqual({ data: { text: 'x' } });
    release();
    expect((await run(url, large)).data.text).toHaveLength(MIB);
    // That client leaves its sockets open.
    const held = name === 'the older WebSocket' ? 50_000 : 0;
    await expect.poll(() => memory.bytes).toBeLessThanOrEqual(held);
  });
});

test('a body without room gets 503, goes nowhere, and is logged with the cause', async () => {
  const { send, fill, upstream, logs, memory } = await start();
  fill(0.75);
  const response = await send('query($j: Json) { text(json: $j) }', { variables: { j: LARGE } });
  expect([response.status, response.code]).toEqual([503, 'UNAVAILABLE']);
  expect(response.headers.get('retry-after')).toBe('1');
  expect(upstream.calls).toEqual([]);
  expect(logs.at(-1)).toMatchObject({ level: 'warn', maxInFlightBytes: memory.maxBytes });
});

test('a body counts as what it takes once parsed', async () => {
  const { send, fill, memory } = await start();
  fill(0.75 - (8 * MIB) / memory.maxBytes);
  const status = async (j) => (await send('{ text }', { variables: { j } })).status;
  expect(await status(LARGE)).toBe(200);
  expect(await status(Array(MIB / 4).fill({}))).toBe(503);
});

test('small requests are shed when they fill the whole budget', async () => {
  const { send, fill } = await start();
  const release = fill(1, 100_000);
  expect((await send('{ text }')).status).toBe(503);
  release();
  expect((await send('{ text }')).status).toBe(200);
});

test('a compressed response counts as what it grows to', async () => {
  const { send, fill, upstream } = await start();
  const body = gzipSync(JSON.stringify({ data: { text: LARGE } }));
  const headers = { 'content-type': 'application/json', 'content-encoding': 'gzip' };
  upstream.respond = (_, response) => response.writeHead(200, headers).end(body);
  fill(0.75);
  expect((await send('{ text }')).status).toBe(503);
});

test("a mutation's response may overdraw the budget, and never invites a retry", async () => {
  const { send, fill } = await start();
  const save = () => send(`mutation { save(length: ${MIB}) }`);
  fill(1);
  expect((await save()).data.save).toHaveLength(MIB);
  fill(1);
  const { status, code, headers } = await save();
  expect([status, code, headers.get('retry-after')]).toEqual([502, 'UPSTREAM_FAILED', null]);
});

test('parts count as what they take once parsed', async () => {
  const { url, fill, upstream, memory, isEmptied } = await start();
  const first = { data: { rows: Array(MIB / 4).fill({}) }, hasNext: true };
  upstream.respond = (_, response) =>
    response
      .writeHead(200, { 'content-type': MULTIPART })
      .end(`\r\n---${partText(first)}${partText({ hasNext: false })}--\r\n`);
  const release = fill(0.75 - (8 * MIB) / memory.maxBytes);
  const response = await fetch(url, {
    method: 'POST',
    headers: { 'content-type': 'application/json', accept: ACCEPT.paths },
    body: JSON.stringify({ query: '{ rows { id } ... @defer { text } }' }),
  });
  expect(response.status).toBe(503);
  release();
  await isEmptied();
});

describe.each([
  ['a body that is half sent', `${post('', { length: 2 * MIB })}${LARGE}`],
  ['a response that is not read', post(`{ text(length: ${20 * MIB}) }`)],
  ['a pipelined response', post(`{ text(length: ${20 * MIB}) }`).repeat(2)],
  [
    'an event that is not read',
    post(`{ text(length: ${20 * MIB}) }`, { accept: 'text/event-stream' }),
  ],
])('%s', (_, text) => {
  test('counts until its client leaves', async () => {
    const { url, memory, gateway, isEmptied } = await start();
    const socket = await sendRaw(url, text);
    await expect.poll(() => memory.bytes).toBeGreaterThan(MIB);
    await TRANSPORTS.POST(url, { query: '{ text }' });
    expect(gateway.memory.bytes).toBeGreaterThan(MIB);
    socket.destroy();
    await isEmptied();
  });
});

test('a socket whose unfinished message has no room is told to try again later', async () => {
  const { url, fill, isEmptied } = await start();
  const { socket, closed } = await connect(url);
  const release = fill(0.75);
  socket.send(LARGE, { fin: false });
  expect((await closed).code).toBe(1013);
  release();
  await isEmptied();
});

test('messages behind a large one keep their order, and pings leave nothing behind', async () => {
  const { url, memory } = await start();
  const { socket, send, next } = await connect(url);
  const idle = memory.bytes;
  const variables = { unused: Array(MIB / 4).fill({}) };
  send({ type: 'subscribe', id: '1', payload: { query: '{ text }', variables } });
  send({ type: 'complete', id: '1' });
  send({ type: 'ping' });
  expect(await next()).toEqual({ type: 'pong' });
  for (let count = 0; count < 20; count++) {
    socket.ping();
    await once(socket, 'pong');
  }
  await expect.poll(() => memory.bytes).toBe(idle);
});

test.each([
  ['WebSocket', wsClient],
  ['SSE', sseClient],
])('over %s, events count only until they are read', async (_, client) => {
  const { url, events, memory, fill } = await start();
  const { results, done } = watch(client(url), { query: 'subscription { tick }' });
  await expect.poll(() => events.size).toBe(1);
  events.publish({ tick: LARGE });
  await expect.poll(() => results.length).toBe(1);
  await expect.poll(() => memory.bytes).toBeLessThan(100_000);
  fill(0.75);
  events.publish({ tick: LARGE });
  await done;
  expect(codeOf(results[1])).toBe('UNAVAILABLE');
});

test.each([
  [
    'a variable',
    (many) => ({ query: 'query($j: Json) { text(json: $j) }', variables: { j: many } }),
  ],
  ['a variable that is not declared', (many) => ({ query: '{ text }', variables: { many } })],
  ['an extension', (many) => ({ query: '{ text }', extensions: { many } })],
  ['another key', (many) => ({ query: '{ text }', many })],
])('%s is not kept parsed while the upstream is slow', async (_, request) => {
  const { url, upstream, memory } = await start();
  const body = JSON.stringify(request(Array(MIB / 2).fill({})));
  const { send } = await connect(url);
  let waiting = 0;
  upstream.respond = () => {
    // The upstream shares this heap.
    upstream.calls.splice(0).map((call) => Object.assign(call, { variables: null, text: null }));
    waiting++;
  };
  const before = await liveBytes();
  const headers = { 'content-type': 'application/json' };
  const leave = new AbortController();
  onTestFinished(() => leave.abort());
  fetch(url, { method: 'POST', headers, body, signal: leave.signal }).catch(() => {});
  send(`{"type":"subscribe","id":"1","payload":${body}}`);
  await expect.poll(() => waiting).toBe(2);
  // Parsed, each would take 32 MiB.
  expect((await liveBytes()) - before).toBeLessThan(24 * MIB);
  expect(memory.bytes).toBeLessThan(16 * MIB);
});

test('a plan counts once while requests hold it, and each of its variants too', async () => {
  const { send, upstream, memory, isEmptied } = await start();
  const responses = [];
  upstream.respond = (_, response) => responses.push(response);
  const rows = Array.from({ length: 50 }, (_, at) => `r${at}: rows { state }`);
  const query = `query($a: Boolean!) { text @skip(if: $a) ${rows} }`;
  const sending = [];
  async function added(a) {
    const before = memory.bytes;
    sending.push(send(query, { variables: { a } }));
    await expect.poll(() => responses.length).toBe(sending.length);
    return memory.bytes - before;
  }
  const [first, same, other] = [await added(true), await added(true), await added(false)];
  expect(first).toBeGreaterThan(same + 100_000);
  expect(other).toBeGreaterThan(same + 10_000);
  responses.map((response) => response.end('{"data":{}}'));
  await Promise.all(sending);
  await isEmptied();
});

test('a subscription counts its connection, and leaves the last quarter to requests', async () => {
  const { url, send, events, memory, fill } = await start();
  const client = wsClient(url);
  watch(client, { query: 'subscription { tick }' });
  await expect.poll(() => events.size).toBe(1);
  expect(memory.bytes).toBeGreaterThan(50_000);
  fill(0.75, 100_000);
  const { results, done } = watch(client, { query: 'subscription { tick }' });
  await done;
  expect(codeOf(results[0])).toBe('UNAVAILABLE');
  expect((await send('{ text }')).status).toBe(200);
});

test('the web-standard app sheds too, and gives back what it held', async () => {
  const { gateway, settings, fill, isEmptied } = await start();
  const app = createApp({ pipeline: gateway, settings: parseConfig(settings) });
  async function status(request, accept = 'application/json') {
    const headers = { 'content-type': 'application/json', accept };
    const response = await app.request('/', {
      method: 'POST',
      headers,
      body: JSON.stringify(request),
    });
    await response.text();
    return response.status;
  }
  const release = fill(0.75);
  expect(await status({ query: '{ text }', variables: { LARGE } })).toBe(503);
  expect(await status({ query: '{ text }' })).toBe(200);
  expect(await status({ query: '{ text }' }, 'text/event-stream')).toBe(200);
  release();
  await isEmptied();
});

test('a request that the runtime has dropped does not keep its room', () => {
  vi.useFakeTimers({ toFake: ['Date'] });
  onTestFinished(() => vi.useRealTimers());
  const budget = new MemoryBudget(MIB);
  const reservations = new WebReservations(budget, 60_000);
  reservations.open(100);
  vi.advanceTimersByTime(59_000);
  reservations.open(10);
  expect(budget.bytes).toBe(110);
  vi.advanceTimersByTime(1000);
  reservations.open(1);
  expect(budget.bytes).toBe(11);
});
