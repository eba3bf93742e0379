import { Hono } from 'hono';
import { expect, test } from 'vitest';
import * as library from '../../src/index.ts';
import { AUDIENCE, ISSUER, JWKS, token } from '../support/issuer.ts';
import { ADMIN, hide } from '../support/policies.ts';
import { startUpstream } from '../support/upstream.ts';

const { createScrim, createView } = library;
const sdl = 'type Query { ping: Int salary: Int }';
const policy = JSON.stringify(hide('Query.salary'));
const log = { info() {}, warn() {}, error() {} };
const post = (query, headers) => ({
  method: 'POST',
  headers: { 'content-type': 'application/json', ...headers },
  body: JSON.stringify({ query }),
});

test('the entry exports two functions', () => {
  expect(Object.keys(library).sort()).toEqual(['createScrim', 'createView']);
});

test.each([
  ['given', sdl],
  ['introspected', undefined],
])('the handler mounts at any path of a Hono app, with the schema %s', async (_, schema) => {
  const upstream = await startUpstream(sdl, { salary: 9 });
  const identity = {
    issuer: ISSUER,
    audience: AUDIENCE,
    jwks: 'keys.json',
    files: { 'keys.json': JSON.stringify(JWKS) },
  };
  const scrim = createScrim({ upstream: upstream.url, policy, schema, log, ...identity });
  const app = new Hono().mount('/api/gql', scrim.fetch);
  const ask = async (headers) =>
    (await app.request('/api/gql', post('{ salary }', headers))).json();
  expect(await ask({ authorization: `Bearer ${await token(ADMIN)}` })).toEqual({
    data: { salary: 9 },
  });
  expect((await ask()).errors[0].message).toBe('Cannot query field "salary" on type "Query".');
});

test('the handler responds with 503 until the upstream gives its schema', async () => {
  const upstream = await startUpstream(sdl, { ping: 1 });
  upstream.respond = (_, response) => response.writeHead(502).end();
  const scrim = createScrim({ upstream: upstream.url, policy, log });
  const status = async () =>
    (await scrim.fetch(new Request('http://scrim.test/', post('{ ping }')))).status;
  expect(await status()).toBe(503);
  upstream.respond = undefined;
  await expect.poll(status).toBe(200);
});

test.each([
  [{ polcy: 1 }, 'Unknown key "polcy"'],
  [{ policy: {} }, 'policy must be text.'],
  [{ upstream: 'nowhere' }, 'upstream must be a URL'],
  [{ schema: 'type Query { ping: Int }' }, '"Query.salary" under restrict matches nothing'],
  [{ trustedDocuments: ['ids.json'] }, 'files["ids.json"] must be text.'],
  [{ requestHeaders: ['Transfer-Encoding'] }, 'is a header that a proxy must not pass on'],
  [{ responseHeaders: ['cache-control'] }, 'is a header that scrim sets itself'],
])('the option %j is refused at construction', (option, message) => {
  expect(() =>
    createScrim({ upstream: 'http://upstream.test/graphql', policy, ...option }),
  ).toThrow(message);
});

test('createView refuses roles that are not a list', () => {
  expect(() => createView({ schema: sdl, policy, roles: 'admin' })).toThrow('roles must be a list');
});
