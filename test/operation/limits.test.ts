import { getIntrospectionQuery } from 'graphql';
import { expect, test } from 'vitest';
import { ALLOW_ALL } from '../support/policies.ts';
import { startProxy } from '../support/proxy.ts';

const sdl = 'scalar Json type Query { me: Pal put(x: Json): Int } type Pal { id: ID pal: Pal }';
const start = (limits, roles) =>
  startProxy({ sdl, policy: { version: 1, roles: { ...ALLOW_ALL.roles, ...roles }, limits } });
const limitOf = ({ body }) => body.errors?.[0].extensions.limit;
const put = (x) => ['query ($x: Json) { put(x: $x) }', { x }];

test.each([
  ['tokens', 6, ['{ me { id } }'], ['{ me { id id } }']],
  [
    'depth',
    3,
    ['{ me { ...F } } fragment F on Pal { pal { id } }'],
    ['{ me { ...__schema } } fragment __schema on Pal { pal { pal { id } } }'],
  ],
  [
    'aliases',
    3,
    ['{ a: me { b: id c: id } }'],
    ['{ a: me { ...F } b: me { ...F } } fragment F on Pal { c: id }'],
  ],
  ['fields', 3, ['{ me { id id } }'], ['{ me { ...F } me { ...F } } fragment F on Pal { id }']],
  ['inputDepth', 2, ['{ put(x: [{ a: 1 }]) }'], ['{ put(x: [{ a: [] }]) }']],
  ['inputDepth', 2, put([{ a: 1 }]), put([{ a: [] }])],
])('%s: %i holds exactly, and the refusal names it', async (limit, value, within, beyond) => {
  const { send, upstream } = await start({ [limit]: value });
  const refused = await send(beyond[0], { variables: beyond[1] });
  expect(refused.body.errors[0].extensions).toEqual({ code: 'LIMIT_EXCEEDED', limit, value });
  expect(upstream.calls).toEqual([]);
  expect((await send(within[0], { variables: within[1] })).body.errors).toBeUndefined();
});

const fragments = (count, body) =>
  Array.from({ length: count }, (_, n) => `fragment F${n} on Query { ${body(n + 1)} }`).join(' ');

test.each([
  [
    'fragments that double',
    `{ ...F0 } ${fragments(100, (n) => `...F${n} ...F${n}`)} fragment F100 on Query { put }`,
    'fields',
  ],
  ['a long chain of fragments', `{ ...F0 } ${fragments(2500, (n) => `...F${n}`)}`, 'depth'],
  ['selections beyond the stack', `${'{ a '.repeat(8000)}${'}'.repeat(8000)}`, 'depth'],
  [
    'a literal beyond the stack',
    `{ put(x: ${'['.repeat(12_000)}${']'.repeat(12_000)}) }`,
    'inputDepth',
  ],
  [
    'an introspection that goes round in circles',
    `{ __schema { types { ${'fields { type { '.repeat(70)}name${' } }'.repeat(70)} } } }`,
    'introspectionDepth',
  ],
  [
    'an introspection whose answer explodes',
    `{ __type(name: "__Type") { ${'fields { type { ofType { ofType { '.repeat(28)}name${' } } } }'.repeat(28)} } }`,
    'introspectionBytes',
  ],
])('the default limits refuse %s', async (_, query, limit) => {
  const { send } = await start({});
  expect(limitOf(await send(query))).toBe(limit);
});

test('the standard introspection query fits whatever the limits on fields are', async () => {
  const { send } = await start({ depth: 1, fields: 1, aliases: 1 });
  const { body } = await send(
    getIntrospectionQuery({
      typeDepth: 100,
      specifiedByUrl: true,
      inputValueDeprecation: true,
      oneOf: true,
    }),
  );
  expect([body.errors, body.data.__schema.queryType.name]).toEqual([undefined, 'Query']);
});

test("a caller has the most generous limit among the roles that set it, else the top level's", async () => {
  const { send } = await start(
    { depth: 3 },
    { strict: { limits: { depth: 2 } }, deep: { limits: { depth: 4 } } },
  );
  const limit = async (query, ...roles) => limitOf(await send(query, { claims: { roles } }));
  const [three, four] = ['{ me { pal { id } } }', '{ me { pal { pal { id } } } }'];
  expect([
    await limit(four, 'strict', 'deep'),
    await limit(four),
    await limit(three),
    await limit(three, 'strict'),
  ]).toEqual([undefined, 'depth', undefined, 'depth']);
});

test('a rate is counted for each subject', async () => {
  const { send } = await start({ rate: '2/hour' });
  const as = (sub) => send('{ put }', { claims: { sub } });
  const answers = [await as('a'), await as('a'), await as('b'), await as('a')];
  expect(answers.map(({ status }) => status)).toEqual([200, 200, 200, 429]);
  expect(Number(answers[3].headers.get('retry-after'))).toBeGreaterThan(0);
});
