import { once } from 'node:events';
import { get, request } from 'node:http';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { describe, expect, onTestFinished, test } from 'vitest';
import { parseConfig } from '../../src/node/config/config.ts';
import { startServer } from '../../src/node/server.ts';
import { file } from '../support/files.ts';
import { hold, statusOf, takeDown } from '../support/operations.ts';
import { ALLOW_ALL } from '../support/policies.ts';
import { send, startProxy } from '../support/proxy.ts';
import { startUpstream } from '../support/upstream.ts';

const sdl = 'type Query { open: Int, large: String }';
const LARGE = 32 * 1024 * 1024;
const data = { open: 1, large: () => 'x'.repeat(LARGE) };
const JSON_POST = { method: 'POST', headers: { 'content-type': 'application/json' }, agent: false };

function dial({ server }, bytes) {
  const socket = connect(Number(new URL(server.url).port), '127.0.0.1').on(
    'error',
    () => undefined,
  );
  onTestFinished(() => void socket.destroy());
  socket.write(bytes);
  return socket;
}

/** Gives a response that is too large for the kernel's buffers, with none of it read. */
async function unreadAnswer({ url }) {
  const [response] = await once(request(url, JSON_POST).end('{"query":"{ large }"}'), 'response');
  return response;
}

describe('routes', () => {
  test('only the probes and /graphql are public by default', async () => {
    const { server } = await startProxy({ sdl });
    const paths = ['healthz', 'readyz', 'graphiql', 'metrics'];
    expect(await Promise.all(paths.map((path) => statusOf(`${server.url}/${path}`)))).toEqual([
      200, 200, 404, 404,
    ]);
    expect(server.adminUrl).toBeUndefined();
  });

  test('/graphiql is served when it is enabled', async () => {
    const { server } = await startProxy({ sdl, config: { graphiql: true } });
    expect(await (await fetch(`${server.url}/graphiql`)).text()).toMatch(/graphiql/i);
  });

  test('the admin port is on loopback, where it answers only to a local name', async () => {
    const { server } = await startProxy({ sdl, config: { adminPort: 0 } });
    expect(server.adminUrl).toMatch(/^http:\/\/127\.0\.0\.1:/);
    const statusAs = async (host) => {
      const [response] = await once(
        get(`${server.adminUrl}/metrics`, { headers: { host }, agent: false }),
        'response',
      );
      return response.resume().statusCode;
    };
    expect(await Promise.all(['localhost:9', '[::1]', 'page.test'].map(statusAs))).toEqual([
      200, 200, 421,
    ]);
  });
});

test('an upstream that is down at the start leaves scrim alive and unready, retrying ever more slowly', async () => {
  const upstream = await startUpstream(sdl, data);
  const bringBack = await takeDown(upstream);
  const waits = [];
  const log = { info() {}, error() {}, warn: ({ retryMs }) => retryMs && waits.push(retryMs) };
  const config = parseConfig({
    upstream: upstream.url,
    policy: file('policy.yaml', ALLOW_ALL),
    port: 0,
  });
  const server = await startServer(config, { log });
  onTestFinished(() => server.close());
  const ask = () => send(`${server.url}/graphql`, { query: '{ open }', claims: null });

  expect(await statusOf(`${server.url}/healthz`)).toBe(200);
  expect(await statusOf(`${server.url}/readyz`)).toBe(503);
  expect(await ask()).toMatchObject({ status: 503, code: 'UNAVAILABLE' });
  await expect.poll(() => waits.length).toBeGreaterThan(2);
  expect(waits[2]).toBeGreaterThan(waits[0]);
  await bringBack();
  await server.ready;
  expect(await statusOf(`${server.url}/readyz`)).toBe(200);
  expect((await ask()).data).toEqual({ open: 1 });
});

describe('closing', () => {
  test('fails /readyz while it still serves, and tells clients to reconnect', async () => {
    const proxy = await startProxy({ sdl, data, config: { shutdownDelaySeconds: 1.5 } });
    const socket = dial(proxy, '');
    await once(socket, 'connect');
    void proxy.server.close();
    const [ready, answer] = await Promise.all([
      statusOf(`${proxy.server.url}/readyz`),
      proxy.send('{ open }'),
    ]);
    expect(ready).toBe(503);
    expect(answer.data).toEqual({ open: 1 });
    expect(answer.headers.get('connection')).toBe('close');
    await once(socket.resume(), 'close');
  });

  test('lets a large answer finish that is already on its way', async () => {
    const proxy = await startProxy({ sdl, data });
    const response = await unreadAnswer(proxy);
    const closed = proxy.server.close();
    await expect
      .poll(() => statusOf(`${proxy.server.url}/healthz`).catch(() => 'refused'))
      .toBe('refused');
    expect(JSON.parse(await text(response)).data.large).toHaveLength(LARGE);
    await closed;
  });

  test('cuts what outlasts its timeout, and logs that', async () => {
    const proxy = await startProxy({ sdl, config: { shutdownTimeoutSeconds: 0.1 } });
    const { held } = hold(proxy.upstream);
    const answer = proxy.send('{ open }').catch(() => 'cut');
    await expect.poll(() => held).toHaveLength(1);
    await proxy.server.close();
    expect(await answer).toBe('cut');
    expect(proxy.logs).toContainEqual(expect.objectContaining({ level: 'warn', connections: 1 }));
  });

  test('tells a WebSocket client that the server is going away', async () => {
    const { WebSocket } = await import('ws');
    const proxy = await startProxy({ sdl });
    const socket = new WebSocket(proxy.url.replace('http', 'ws'), 'graphql-transport-ws');
    await once(socket, 'open');
    socket.send('{"type":"connection_init"}');
    await once(socket, 'message');
    const [[code]] = await Promise.all([once(socket, 'close'), proxy.server.close()]);
    expect(code).toBe(1001);
  });
});

describe('slow clients', () => {
  const config = { clientTimeoutSeconds: 0.3 };
  const HEAD = 'POST /graphql HTTP/1.1\r\nhost: a\r\ncontent-type: application/json\r\n';

  test.each([
    ['sends nothing', '', ''],
    ['drips its headers', `${HEAD}x: `, 'x'],
    ['drips its body', `${HEAD}content-length: 100000\r\n\r\n`, ' '],
  ])('one that %s is dropped', async (_, start, drop) => {
    const proxy = await startProxy({ sdl, config });
    const socket = dial(proxy, start).resume();
    const dripping = setInterval(() => socket.write(drop), 30);
    onTestFinished(() => clearInterval(dripping));
    await expect.poll(() => socket.destroyed).toBe(true);
    expect(proxy.upstream.calls).toEqual([]);
  });

  test('one that stops reading is dropped', async () => {
    const proxy = await startProxy({
      sdl,
      data,
      config: { ...config, shutdownTimeoutSeconds: 600 },
    });
    const response = await unreadAnswer(proxy);
    await proxy.server.close();
    await expect(text(response)).rejects.toThrow('aborted');
  });

  test('one that is idle is told its time, and is dropped after it', async () => {
    const proxy = await startProxy({ sdl, config: { idleTimeoutSeconds: 1 } });
    const socket = dial(proxy, 'GET /healthz HTTP/1.1\r\nhost: a\r\n\r\n');
    expect(await text(socket)).toMatch(/^keep-alive: timeout=1\r$/im);
  });

  test('one that waits for a slow upstream is not', async () => {
    const proxy = await startProxy({ sdl, config });
    const { held, release } = hold(proxy.upstream, { open: 1 });
    const answer = proxy.send('{ open }');
    await expect.poll(() => held).toHaveLength(1);
    await once(dial(proxy, '').resume(), 'close');
    release();
    expect((await answer).data).toEqual({ open: 1 });
  });
});

test('past maxConcurrentOperations, requests get 503 at once while the probes pass, until room is made', async () => {
  const proxy = await startProxy({
    sdl,
    data,
    config: { maxConcurrentOperations: 2, batches: true },
  });
  for (let sent = 0; sent < 3; sent++) {
    expect((await proxy.send('{ typo }')).code).toBe('GRAPHQL_VALIDATION_FAILED');
  }
  const { held, release } = hold(proxy.upstream, { open: 1 });
  const batch = proxy.send(undefined, { raw: '[{"query":"{ open }"},{"query":"{ open }"}]' });
  await expect.poll(() => held.length).toBeGreaterThan(0);

  const shed = await proxy.send('{ open }');
  expect(shed).toMatchObject({ status: 503, code: 'UNAVAILABLE' });
  expect(shed.headers.get('retry-after')).toBe('1');
  expect(await statusOf(`${proxy.server.url}/readyz`)).toBe(200);
  release();
  expect((await batch).status).toBe(200);
  expect((await proxy.send('{ open }')).data).toEqual({ open: 1 });
});
