import { createServer } from 'node:http';
import { join } from 'node:path';
import { graphql } from 'graphql';
import { beforeAll, expect, test } from 'vitest';
import { freePort } from '../support/cli.ts';
import { AUDIENCE, JWKS } from '../support/issuer.ts';
import { CHECKOUT, run, startUntil } from '../support/programs.ts';
import { send } from '../support/proxy.ts';
import { listen, startUpstream } from '../support/upstream.ts';

const SDL = 'type Query { products: [Product!]! } type Product { name: String, margin: Int }';
const DATA = { products: [{ name: 'Lamp', margin: 4 }] };

const bin = (name) => join(CHECKOUT, 'node_modules/.bin', name);

beforeAll(() => run(bin('vite'), ['build', 'examples/workerd'], { cwd: CHECKOUT }));

/** Starts the example, cold. The upstream answers nothing until `release()`. */
async function startWorker() {
  let release = () => {};
  const released = new Promise((resolve) => (release = resolve));
  const upstream = await startUpstream(SDL);
  upstream.respond = async ({ query: source }, response) => {
    await released;
    const result = await graphql({ schema: upstream.schema, source, rootValue: DATA });
    response.setHeader('content-type', 'application/json').end(JSON.stringify(result));
  };
  const issuerCalls = [];
  const iss = await listen(
    createServer((request, response) => {
      issuerCalls.push(request.url);
      const body = request.url === '/keys' ? JWKS : { issuer: iss, jwks_uri: `${iss}/keys` };
      response.setHeader('content-type', 'application/json').end(JSON.stringify(body));
    }),
  );
  const address = `127.0.0.1:${await freePort()}`;
  const args = [
    'serve',
    'examples/workerd/config.capnp',
    `--socket-addr=http=${address}`,
    '--control-fd=1',
  ];
  const env = { ...process.env, UPSTREAM: upstream.url, ISSUER: iss, AUDIENCE };
  await startUntil('"listen"', bin('workerd'), args, { cwd: CHECKOUT, env });
  const url = `http://${address}/graphql`;
  const ask = (roles, field) =>
    send(url, { query: `{ products { ${field} } }`, claims: roles && { iss, roles } });
  return { url, ask, upstream, issuerCalls, release };
}

test('concurrent requests to a cold worker each get their own view', async () => {
  const { ask, upstream, release } = await startWorker();
  const callers = Array.from({ length: 30 }, (_, index) => [['admin'], ['buyer'], null][index % 3]);
  const answers = Promise.all(callers.map((roles) => ask(roles, 'margin')));
  await expect.poll(() => upstream.calls.length).toBeGreaterThan(0);
  release();
  expect((await answers).map(({ code, data }) => code ?? data)).toEqual(
    callers.map((roles) =>
      roles?.[0] === 'admin' ? { products: [{ margin: 4 }] } : 'GRAPHQL_VALIDATION_FAILED',
    ),
  );
});

test('a first request that is abandoned does not hold up the others', async () => {
  const { url, ask, upstream, release } = await startWorker();
  const first = new AbortController();
  const abandoned = fetch(`${url}?query={__typename}`, { signal: first.signal });
  await expect.poll(() => upstream.calls.length).toBeGreaterThan(0);
  const second = ask(null, 'name');
  first.abort();
  await expect(abandoned).rejects.toThrow('aborted');
  release();
  expect((await second).data).toEqual({ products: [{ name: 'Lamp' }] });
});

test('a warm worker asks again for neither the schema nor the keys', async () => {
  const { ask, upstream, issuerCalls, release } = await startWorker();
  release();
  await ask(['admin'], 'name');
  upstream.calls.splice(0);
  issuerCalls.splice(0);
  expect((await ask(['buyer'], 'name')).data).toEqual({ products: [{ name: 'Lamp' }] });
  expect([upstream.calls.length, issuerCalls.length]).toEqual([1, 0]);
});
