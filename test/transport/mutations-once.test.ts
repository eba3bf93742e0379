/** The stock clients repeat an operation whose stream breaks. A mutation must still run once. */
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, onTestFinished, test } from 'vitest';
import { startProxy } from '../support/proxy.ts';
import { startUpstream } from '../support/upstream.ts';
import { bearer, codeOf, sseClient, watch, wsClient } from './clients.ts';

const sdl = 'type Query { hello: String } type Mutation { save: String }';
const SAVE = { query: 'mutation { save }' };
const SAVED = { data: { save: 'done' } };

const CLIENTS = {
  WebSocket: (url, claims, retry) =>
    wsClient(url, { connectionParams: () => bearer(claims), retryAttempts: 5, retryWait: retry }),
  SSE: (url, claims, retry) =>
    sseClient(url, { headers: () => bearer(claims), retryAttempts: 5, retry }),
};

/** A TCP relay to `url`, whose clients can stop reading. `received` counts what the server sent. */
async function startRelay(url) {
  const links = [];
  const relay = { received: 0 };
  const server = createServer({ allowHalfOpen: true }, (client) => {
    const proxy = connect(Number(new URL(url).port), '127.0.0.1');
    client.on('error', () => proxy.destroy()).pipe(proxy);
    proxy.on('error', () => client.end()).pipe(client);
    proxy.on('data', (chunk) => (relay.received += chunk.length));
    links.push({ client, proxy });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const each = (action) => () => links.forEach(action);
  onTestFinished(each(({ client, proxy }) => [client.destroy(), proxy.destroy()]));
  onTestFinished(() => void server.close());
  return Object.assign(relay, {
    url: `http://127.0.0.1:${server.address().port}/graphql`,
    stall: each(({ client, proxy }) => proxy.unpipe(client).pause()),
    resume: each(({ client, proxy }) => proxy.pipe(client)),
  });
}

describe.each(Object.entries(CLIENTS))('over %s', (_, clientOf) => {
  /** Sends a mutation, and returns once the upstream holds it. */
  async function startMutation({ config, claims = () => ({}) } = {}) {
    const upstream = await startUpstream(sdl);
    const proxy = await startProxy({ sdl, upstream, config });
    const relay = await startRelay(proxy.url);
    const held = [];
    upstream.respond = (_, response) => void held.push(response);
    let retries = 0;
    const client = clientOf(relay.url, claims(), async () => void retries++);
    const { results, done } = watch(client, SAVE);
    await expect.poll(() => held).toHaveLength(1);
    // A repeat fails at once, so that it shows in the count and does not hang the test.
    upstream.respond = (_, response) => response.destroy();
    const [response] = held;
    return {
      ...proxy,
      relay,
      response,
      respond: (body, status = 200) =>
        response
          .writeHead(status, { 'content-type': 'application/json' })
          .end(JSON.stringify(body)),
      async outcome() {
        await done;
        expect({ calls: upstream.calls.length, retries }).toEqual({ calls: 1, retries: 0 });
        return results;
      },
    };
  }

  /** A token is accepted for 30 s past its `exp`, so this one lasts for 2 to 3 s. */
  const expiring = () => ({ exp: Math.ceil(Date.now() / 1000) - 28 });

  test.each([
    ['breaks the connection', ({ response }) => response.destroy()],
    ['responds with 502', ({ response }) => response.writeHead(502).end('Bad Gateway')],
    ['responds with no JSON', ({ response }) => response.end('<html>')],
  ])('an upstream that %s gives one error', async (_, fail) => {
    const mutation = await startMutation();
    fail(mutation);
    expect((await mutation.outcome()).map(codeOf)).toEqual(['UPSTREAM_FAILED']);
  });

  test('an upstream that times out gives one error', async () => {
    const { outcome } = await startMutation({ config: { upstreamTimeoutSeconds: 1 } });
    expect((await outcome()).map(codeOf)).toEqual(['UPSTREAM_TIMEOUT']);
  });

  test.each([
    [200, SAVED],
    [401, { errors: [{ message: 'The token has expired.' }] }],
  ])("the upstream's %i comes through after the token has expired", async (status, body) => {
    const { respond, outcome } = await startMutation({ claims: expiring });
    await sleep(3200);
    respond(body, status);
    expect((await outcome()).map(Object.keys)).toEqual([Object.keys(body)]);
  });

  test('a shutdown that cannot wait for the upstream gives one error', async () => {
    const { server, outcome } = await startMutation({ config: { shutdownTimeoutSeconds: 0.1 } });
    await server.close();
    expect(await outcome()).toMatchObject([
      { errors: [{ message: expect.stringContaining('may have run') }] },
    ]);
  });

  test('a shutdown waits for a client that is slow to read a large result', async () => {
    const { server, relay, respond, outcome } = await startMutation();
    const save = 'x'.repeat(12_000_000);
    relay.stall();
    const closed = server.close();
    respond({ data: { save } });
    await sleep(2500);
    relay.resume();
    expect((await outcome()).map(({ data }) => data.save.length)).toEqual([save.length]);
    await closed;
  });

  test('a client that stops reading for a while still finds the result', async () => {
    const config = { streams: { keepAliveSeconds: 0.2 } };
    const { relay, respond, outcome } = await startMutation({ config });
    relay.stall();
    await sleep(1200);
    respond(SAVED);
    await sleep(200);
    relay.resume();
    expect(await outcome()).toEqual([SAVED]);
  });

  test('the connection is kept alive while the upstream works', async () => {
    const config = { streams: { keepAliveSeconds: 0.2 } };
    const { relay, respond, outcome } = await startMutation({ config });
    const before = relay.received;
    await expect.poll(() => relay.received).toBeGreaterThan(before);
    respond(SAVED);
    expect(await outcome()).toEqual([SAVED]);
  });
});
