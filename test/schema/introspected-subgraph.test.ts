import { expect, test } from 'vitest';
import { startProxy } from '../support/proxy.ts';
import {
  FEDERATION_URL,
  LINK,
  SERVICE,
  sdlThroughScrim,
  serviceSdl,
  startSubgraph,
  subgraphPolicy,
} from '../support/subgraphs.ts';
import { startUpstream } from '../support/upstream.ts';

const sdl = `${LINK} type Query { p: P } type P @key(fields: "id") { id: ID sku: ID }`;
const POLLED = { schemaPollSeconds: 0.05 };

const start = (upstream, config) => startProxy({ upstream, policy: subgraphPolicy(), config });
const warningsOf = ({ logs }) => logs.flatMap(({ warning }) => warning ?? []).join('\n');
const fieldsOfP = async (proxy) => {
  const { data } = await proxy.send('{ __type(name: "P") { fields { name } } }');
  return data.__type.fields.map(({ name }) => name);
};

test("the directives come from the upstream's _service, which gets schemaHeaders", async () => {
  const upstream = await startSubgraph(sdl);
  const { calls } = upstream;
  // startProxy empties the list that it finds on the upstream.
  const proxy = await start({ url: upstream.url }, { schemaHeaders: { 'x-key': 'open' } });
  expect(await serviceSdl(proxy)).toBe(await sdlThroughScrim(sdl));
  expect(calls.at(-1)).toMatchObject({
    operationName: 'ScrimSubgraphSdl',
    headers: { 'x-key': 'open' },
  });
  expect(warningsOf(proxy)).toBe('');
});

test.each([
  '@inaccessible',
  '@authenticated',
  '@requiresScopes(scopes: [["audit"]])',
  '@federation__policy(policies: [["audit"]])',
  '@gone',
  '@hasRole(role: "admin")',
])('what %s marks stays in the view, and no gateway gets it', async (directive) => {
  const marked = `extend schema @link(url: "${FEDERATION_URL}",
      import: ["@key", "@authenticated", { name: "@inaccessible", as: "@gone" }])
    type Query { p: P }
    type P @key(fields: "id") { id: ID sku: ID bin: Bin ${directive} } type Bin { row: Int }`;
  const proxy = await start(await startSubgraph(marked));
  expect(await fieldsOfP(proxy)).toEqual(['id', 'sku', 'bin']);
  expect(await serviceSdl(proxy)).toBe(await sdlThroughScrim(sdl));
  expect(warningsOf(proxy)).toMatch(/Access directives mark P\.bin\..*Give the SDL with --schema/);
});

test.each([
  ['a type', 'type Query { a: Int t: T } type T @inaccessible { b: Int }', 'Query { a: Int }'],
  ['an argument', 'type Query { a(b: Int @inaccessible): Int }', 'Query { a: Int }'],
  [
    'an enum value',
    'type Query { e: E } enum E { A B @inaccessible }',
    'Query { e: E } enum E { A }',
  ],
  [
    'Query',
    'type Query @authenticated { a: Int } type Mutation { b: Int }',
    'Mutation { b: Int } type Query',
  ],
  [
    'the schema',
    'extend schema @authenticated type Query { a: Int } type Mutation { b: Int }',
    'Query',
  ],
])('an access directive counts on %s', async (_, types, left) => {
  const proxy = await start(await startSubgraph(`${LINK} ${types}`));
  expect(await serviceSdl(proxy)).toBe(await sdlThroughScrim(`${LINK} type ${left}`));
});

test('the operator is told of a marked element that another subgraph may expose', async () => {
  const proxy = await start(await startSubgraph(sdl.replace('P @key', 'P @authenticated @key')));
  expect(warningsOf(proxy)).toContain('Other subgraphs may have P too');
});

test("what the upstream's own SDL lacks is not given to a gateway", async () => {
  const upstream = await startSubgraph(`${sdl} extend type P { debug: String }`);
  upstream.service.sdl = sdl;
  const proxy = await start(upstream);
  expect(await fieldsOfP(proxy)).toContain('debug');
  expect(await serviceSdl(proxy)).toBe(await sdlThroughScrim(sdl));
  expect(warningsOf(proxy)).toContain('It lacks P.debug');
});

test.each([
  ['null', null, 'status 200'],
  ['an error', () => Promise.reject(new Error('Routers only')), 'Routers only'],
  ['no SDL', 'type {', 'Syntax Error'],
])('when _service gives %s, scrim starts and only its _service fails', async (_, given, reason) => {
  const upstream = await startSubgraph(sdl);
  upstream.service.sdl = given;
  const proxy = await start(upstream, POLLED);
  expect(warningsOf(proxy)).toContain(reason);
  expect((await proxy.send('{ p { id } }')).body).toEqual({ data: { p: null } });
  const refused = await proxy.send('{ _service { sdl } }');
  expect([refused.status, refused.code]).toEqual([502, 'UPSTREAM_FAILED']);
  expect(refused.text).not.toContain(reason);

  upstream.service.sdl = sdl;
  await expect.poll(async () => (await proxy.send('{ _service { sdl } }')).text).toContain('@key');
});

test('a poll notices a change in the directives alone', async () => {
  const upstream = await startSubgraph(sdl);
  const proxy = await start(upstream, POLLED);
  expect(await serviceSdl(proxy)).not.toContain('@key(fields: "sku")');
  upstream.service.sdl = sdl.replace('"id"', '"sku"');
  await expect.poll(() => serviceSdl(proxy)).toContain('@key(fields: "sku")');
});

test.each([
  ['entities', sdl],
  ['no entity', `${LINK} type Query { a: Int }`],
])('a poll that gets no SDL keeps the last one, in a subgraph with %s', async (_, served) => {
  const upstream = await startSubgraph(served);
  const proxy = await start(upstream, POLLED);
  upstream.service.sdl = null;
  await expect.poll(() => proxy.logs.map(({ message }) => message)).toContain('schema poll failed');
  expect(await serviceSdl(proxy)).toBe(await sdlThroughScrim(served));
});

test.each([[null], ['type Query { a: Int @auth }']])(
  'a schema that is no subgraph gives the plain view when its _service has %j',
  async (given) => {
    const plain = `type Query { a: Int } ${SERVICE}`;
    const proxy = await start(await startUpstream(plain, { _service: { sdl: given } }));
    expect(await serviceSdl(proxy)).toBe(
      'type Query {\n  a: Int\n  _service: _Service!\n}\n\ntype _Service {\n  sdl: String\n}\n',
    );
    expect(warningsOf(proxy)).not.toContain('gave no SDL');
  },
);
