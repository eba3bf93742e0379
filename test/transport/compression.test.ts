import { once } from 'node:events';
import { request } from 'node:http';
import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import { getIntrospectionQuery } from 'graphql';
import { expect, test } from 'vitest';
import { startProxy } from '../support/proxy.ts';
import { bearer } from './clients.ts';
import { RUNTIMES } from './runtimes.ts';

const sdl = 'type Query { text(size: Int!): String }';
const data = { text: ({ size }) => 'é'.repeat(size) };
const text = (size) => ({ query: `{ text(size: ${size}) }` });
const result = (size) => ({ data: { text: 'é'.repeat(size) } });
const DECODERS = { br: brotliDecompressSync, gzip: gunzipSync };

/** Unlike `fetch`, this leaves the body as it came. */
async function rawFetch(url, { body, ...options }) {
  const [response] = await once(request(url, options).end(body), 'response');
  return new Response(Buffer.concat(await response.toArray()), { headers: response.headers });
}

const onNode = async (options) => ({ ...(await startProxy(options)), fetch: rawFetch });

async function start(runtime, config = { compression: true, batches: true }) {
  const proxy = await runtime({ sdl, data, config });
  return async (body, encodings, more = {}) => {
    const response = await proxy.fetch(proxy.url, {
      method: 'POST',
      body: JSON.stringify(body),
      headers: {
        ...(await bearer()),
        'content-type': 'application/json',
        ...(encodings !== undefined && { 'accept-encoding': encodings }),
        ...more,
      },
    });
    const { headers } = response;
    const coding = headers.get('content-encoding');
    const bytes = Buffer.from(await response.arrayBuffer());
    return { coding, headers, text: (coding ? DECODERS[coding](bytes) : bytes).toString() };
  };
}

const CHOICES = [
  // Accept-Encoding, the coding on Node, and that of the library.
  ['gzip, deflate, br, zstd', 'br', 'gzip'],
  ['br;q=0.5, GZIP', 'gzip', 'gzip'],
  ['br', 'br', null],
  ['*', 'br', 'gzip'],
  ['*, br;q=0', 'gzip', 'gzip'],
  ['gzip;q=0', null, null],
  ['gzip;q=0.5, identity', null, null],
  ['zstd, *;q=0', null, null],
  ['', null, null],
  [undefined, null, null],
];

test.each([
  ['Node', onNode, 1],
  ['the Hono app', RUNTIMES['the Hono app'], 2],
])('%s compresses as the client prefers', async (_, runtime, column) => {
  const post = await start(runtime);
  for (const choice of CHOICES) {
    for (const size of [1000, 20_000]) {
      const response = await post(text(size), choice[0]);
      expect(response.coding, choice[0]).toBe(choice[column]);
      expect(JSON.parse(response.text)).toEqual(result(size));
      expect(response.headers.get('vary')).toContain('accept-encoding');
    }
  }
});

test('a batch is compressed, and a small result or an event stream is not', async () => {
  const post = await start(onNode);
  const batch = await post([text(400), text(400)], 'gzip');
  expect([batch.coding, JSON.parse(batch.text)]).toEqual(['gzip', [result(400), result(400)]]);
  expect((await post(text(400), 'gzip')).coding).toBeNull();
  const stream = await post(text(5000), 'gzip', { accept: 'text/event-stream' });
  expect(stream).toMatchObject({ coding: null, text: expect.stringContaining('event: complete') });
});

test('introspection is compressed once, in the coding that each client asks for', async () => {
  const post = await start(onNode);
  const introspection = { query: getIntrospectionQuery() };
  const plain = await post(introspection, 'identity');
  for (const coding of ['br', 'gzip', 'br']) {
    const response = await post(introspection, coding);
    expect(response).toMatchObject({ coding, text: plain.text });
    expect(response.headers.get('etag')).toBe(`W/${plain.headers.get('etag')}`);
  }
});

test('by default a result is not compressed', async () => {
  const post = await start(onNode, {});
  expect((await post(text(5000), 'br, gzip')).coding).toBeNull();
});
