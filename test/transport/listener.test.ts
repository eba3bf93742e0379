import { once } from 'node:events';
import { connect } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { ALLOW_ALL } from '../support/policies.ts';
import { startProxy } from '../support/proxy.ts';
import { startLive } from './live.ts';

const options = { sdl: 'type Query { hello: String }', data: { hello: 'hi' } };
const HELLO = '{"query":"{ hello }"}';

const head = (target, ...headers) =>
  [
    `POST ${target} HTTP/1.1`,
    'host: scrim',
    'content-type: application/json',
    ...headers,
    '',
    '',
  ].join('\r\n');

async function dial(url) {
  const socket = connect(Number(new URL(url).port), '127.0.0.1');
  onTestFinished(() => socket.destroy());
  let received = '';
  socket.on('data', (chunk) => {
    received += chunk;
  });
  await once(socket, 'connect');
  return { socket, received: () => received };
}

test("a request that offers an upgrade to h2c, as Java's HttpClient does, gets an ordinary answer", async () => {
  const { socket, received } = await dial((await startProxy(options)).url);
  const upgrade = [
    'connection: Upgrade, HTTP2-Settings',
    'upgrade: h2c',
    'http2-settings: AAEAAEAA',
  ];
  socket.write(head('/graphql', ...upgrade, `content-length: ${HELLO.length}`) + HELLO);
  await expect.poll(received).toContain('{"data":{"hello":"hi"}}');
  socket.write(['GET /healthz HTTP/1.1', 'host: scrim', ...upgrade, '', ''].join('\r\n'));
  await expect.poll(() => received().match(/HTTP\/1.1 200/g)).toHaveLength(2);
});

test('the route is found with a final slash, a query string or a host before it, and nowhere else', async () => {
  const { url } = await startProxy(options);
  const statuses = {
    '/graphql/': 200,
    '/graphql?op=Hello': 200,
    'http://scrim/graphql': 200,
    '/graphqlx': 404,
  };
  for (const [target, status] of Object.entries(statuses)) {
    const { socket, received } = await dial(url);
    socket.write(head(target, `content-length: ${HELLO.length}`) + HELLO);
    await expect.poll(received).toContain(`HTTP/1.1 ${status}`);
  }
});

test('a body that is declared too large is refused before it is sent, and the connection serves on', async () => {
  const { url } = await startProxy({
    ...options,
    policy: { ...ALLOW_ALL, limits: { bodyBytes: 1000 } },
  });
  const { socket, received } = await dial(url);
  socket.write(head('/graphql', 'content-length: 500000'));
  await expect.poll(received).toContain('HTTP/1.1 413');
  socket.write(' '.repeat(500_000) + head('/graphql', `content-length: ${HELLO.length}`) + HELLO);
  await expect.poll(received).toContain('{"data":{"hello":"hi"}}');
});

test("a client that leaves in the middle of its body is logged as the client's fault", async () => {
  const { url, logs, upstream } = await startProxy(options);
  const { socket, received } = await dial(url);
  socket.write(head('/graphql', 'content-length: 100', 'expect: 100-continue'));
  await expect.poll(received).toContain('100 Continue');
  socket.write(HELLO, () => socket.destroy());
  await expect.poll(() => JSON.stringify(logs)).toContain('BAD_REQUEST');
  expect(logs.filter(({ level }) => level === 'error')).toEqual([]);
  expect(upstream.calls).toEqual([]);
});

test('a closed connection ends the streams that were pipelined on it', async () => {
  const { url, live } = await startLive();
  const { socket } = await dial(url);
  socket.write(
    'GET /graphql?query=subscription{tick} HTTP/1.1\r\nhost: scrim\r\naccept: text/event-stream\r\n\r\n'.repeat(
      3,
    ),
  );
  await live(3);
  socket.destroy();
  await live(0);
});
