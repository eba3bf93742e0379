import { once } from 'node:events';
import { get } from 'node:http';
import { describe, expect, onTestFinished, test } from 'vitest';
import { codeOf, searchOf } from './clients.ts';
import { startLive, TICKS } from './live.ts';
import { RUNTIMES } from './runtimes.ts';

const headers = { accept: 'text/event-stream' };

describe.each(Object.entries(RUNTIMES))('through %s', (_, start) => {
  async function startEvents(streams = {}) {
    const proxy = await startLive({ start, config: { streams } });
    return { ...proxy, open: (request) => proxy.fetch(proxy.url + searchOf(request), { headers }) };
  }

  test('a GET, as an EventSource sends it, gets events that no cache or proxy may hold', async () => {
    const { open, events, live } = await startEvents();
    const response = await open(TICKS);
    const text = response.text();
    await live(1);
    events.publish({ tick: 'a\n\nevent: complete' });
    events.end();
    expect(response.headers.get('cache-control')).toBe('private, no-store, no-transform');
    expect(await text).toBe(
      ':\n\nevent: next\ndata: {"data":{"tick":"a\\n\\nevent: complete"}}\n\nevent: complete\ndata:\n\n',
    );
  });

  test.each([
    [200, '{"data":{"hello":"a"}}'],
    [429, '{"errors":[{"message":"Slow down."}]}'],
  ])("the upstream's headers beside a %i begin the stream", async (status, text) => {
    const { open, upstream } = await startEvents();
    const passed = { 'set-cookie': 'sid=1', 'retry-after': '7' };
    const sent = { ...passed, 'content-type': 'application/json', 'cache-control': 'public' };
    upstream.respond = (_, response) => response.writeHead(status, sent).end(text);
    const response = await open({ query: '{ hello }' });
    expect(response.status).toBe(200);
    expect(Object.fromEntries(response.headers)).toMatchObject({
      ...passed,
      'cache-control': 'private, no-store, no-transform',
    });
    expect(await response.text()).toContain(`data: ${text}\n`);
  });

  test('a fault of the document comes as an event, and a fault of the request as a status', async () => {
    const { open, upstream } = await startEvents();
    const invalid = await open({ query: '{' });
    expect(invalid.status).toBe(200);
    expect(await invalid.text()).toMatch(
      /^event: next\ndata: .*GRAPHQL_PARSE_FAILED.*\n\nevent: complete\n/,
    );
    expect((await open({ query: 'mutation { save }' })).status).toBe(405);
    expect((await open({})).status).toBe(400);
    expect(upstream.calls).toEqual([]);
  });

  test('a quiet stream is kept alive', async () => {
    const { open } = await startEvents({ keepAliveSeconds: 0.05 });
    let text = '';
    for await (const chunk of (await open(TICKS)).body) {
      text += Buffer.from(chunk);
      if (text.length >= 15) {
        break;
      }
    }
    expect(text).toMatch(/^(:\n\n){5,}$/);
  });

  test('streams are bounded, and one that ends gives its place up', async () => {
    const { open, live } = await startEvents({ maxConnections: 1 });
    await (await open({ query: '{ nope }' })).text();
    const first = (await open(TICKS)).body.getReader();
    await first.read();
    await live(1);
    const second = await open(TICKS);
    expect([second.status, codeOf(await second.json())]).toEqual([503, 'UNAVAILABLE']);
    await first.cancel();
    await live(0);
    expect(await (await open({ query: '{ hello }' })).text()).toContain('"hi"');
  });

  test('with SSE off, a client that accepts nothing else is refused', async () => {
    const { open } = await startEvents({ sse: false });
    expect((await open(TICKS)).status).toBe(406);
  });
});

test("a client that stops reading is dropped, and the upstream's work ends", async () => {
  const { url, events, live } = await startLive({
    config: { streams: { keepAliveSeconds: 0.05 } },
  });
  const request = get(url + searchOf(TICKS), { headers });
  onTestFinished(() => request.destroy());
  const [response] = await once(request, 'response');
  await live(1);
  await expect
    .poll(() => events.publish({ tick: 'x'.repeat(1_000_000) }), { interval: 20 })
    .toBe(false);
  await expect(response.toArray()).rejects.toThrow('aborted');
});
