import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { build } from 'vite';
import { beforeAll, expect, test } from 'vitest';
import { freePort } from '../support/cli.ts';
import { startDeferringUpstream } from '../support/deferring-upstream.ts';
import { folder } from '../support/files.ts';
import { AUDIENCE, ISSUER, JWKS } from '../support/issuer.ts';
import { DIRECTIVES, FORMATS, merged } from '../support/parts.ts';
import { ALLOW_ALL } from '../support/policies.ts';
import { startUntil } from '../support/programs.ts';
import { send } from '../support/proxy.ts';
import { feed, startStreamingUpstream } from '../support/streaming-upstream.ts';
import { resultsOf, sseClient } from './clients.ts';
import { pathOf } from './peer.ts';

const SDL = `
  scalar Upload
  type Query { hello: String }
  type Mutation { read(file: Upload!): String }
  type Subscription { tick: Int }
`;

const CONFIG = `
  using Workerd = import "/workerd/workerd.capnp";
  const config :Workerd.Config = (
    services = [
      (name = "scrim", worker = (compatibilityDate = "2026-01-01", modules = [(name = "w", esModule = embed "w.js")])),
      (name = "internet", network = (allow = ["local"])),
    ],
    sockets = [(name = "http", http = (), service = "scrim")],
  );
`;

let bundle = '';
beforeAll(async () => {
  const lib = { entry: pathOf('peers/worker.mjs'), formats: ['es'] };
  const [{ output }] = await build({
    configFile: false,
    logLevel: 'error',
    define: { 'process.env.NODE_ENV': '"production"' },
    build: { lib, write: false, rolldownOptions: { output: { codeSplitting: false } } },
  });
  bundle = output[0].code;
});

async function start(more = {}) {
  const ticks = feed();
  const upstream = await startStreamingUpstream(SDL, {
    read: ({ file }) => file.text(),
    tick: ticks.subscribe,
  });
  const address = `127.0.0.1:${await freePort()}`;
  const capnp = join(folder({ 'config.capnp': CONFIG, 'w.js': bundle }), 'config.capnp');
  const args = ['serve', capnp, `--socket-addr=http=${address}`, '--control-fd=1'];
  await startUntil('"listen"', pathOf('../../node_modules/.bin/workerd'), args);
  const identity = { issuer: ISSUER, audience: AUDIENCE, jwks: JWKS };
  const config = JSON.stringify({
    upstream: upstream.url,
    schema: SDL,
    policy: JSON.stringify(ALLOW_ALL),
    ...identity,
    ...more,
  });
  return { url: `http://${address}/graphql?${new URLSearchParams({ config })}`, upstream, ticks };
}

test('a worker decompresses an answer, and keeps each of its cookies', async () => {
  const { url, upstream } = await start();
  const headers = {
    'content-type': 'application/json',
    'content-encoding': 'gzip',
    'set-cookie': ['a=1', 'b=2'],
  };
  upstream.respond = (_, response) =>
    response.writeHead(200, headers).end(gzipSync('{"data":{"hello":"world"}}'));
  const answer = await send(url, { query: '{ hello }' });
  expect([answer.data, answer.headers.getSetCookie()]).toEqual([
    { hello: 'world' },
    ['a=1', 'b=2'],
  ]);
});

test('a worker passes a file on, and refuses one that is too large', async () => {
  const { url, upstream } = await start({ uploads: { maxFileBytes: 10 } });
  async function upload(content) {
    const body = new FormData();
    body.set(
      'operations',
      JSON.stringify({
        query: 'mutation ($f: Upload!) { read(file: $f) }',
        variables: { f: null },
      }),
    );
    body.set('map', '{"0":["variables.f"]}');
    body.set('0', new File([content], 'a.txt'));
    return (
      await fetch(url, { method: 'POST', headers: { 'apollo-require-preflight': 'true' }, body })
    ).json();
  }
  expect(await upload('Alpha')).toEqual({ data: { read: 'Alpha' } });
  expect(await upload('x'.repeat(11))).toMatchObject({
    errors: [{ extensions: { code: 'LIMIT_EXCEEDED' } }],
  });
  expect(upstream.calls).toHaveLength(1);
});

test.each(['graphql-ws', 'graphql-sse', 'subscriptions-transport-ws', 'multipart'])(
  'a worker subscribes over %s',
  async (protocol) => {
    const { url, upstream, ticks } = await start({ upstreamSubscriptions: { protocol } });
    const results = resultsOf(await sseClient(url), { query: 'subscription { tick }' });
    await expect.poll(() => ticks.size).toBe(1);
    ticks.publish({ tick: 1 });
    ticks.end();
    expect(await results).toEqual([{ data: { tick: 1 } }]);
    expect(upstream.calls[0].headers.authorization).toMatch(/^Bearer /);
    await expect.poll(() => upstream.connections.size).toBe(0);
  },
);

test.each(FORMATS)('a worker sends parts in the format with %s', async (format) => {
  const schema = DIRECTIVES + SDL;
  const { url: upstream } = await startDeferringUpstream(format, schema, { hello: 'hi' });
  const { url } = await start({ upstream, schema });
  const results = await resultsOf(await sseClient(url), { query: '{ ... @defer { hello } }' });
  expect([results.length, merged(results).data]).toEqual([2, { hello: 'hi' }]);
});
