import {
  buildClientSchema,
  buildSchema,
  getIntrospectionQuery,
  graphqlSync,
  printSchema,
} from 'graphql';
import { expect, test } from 'vitest';
import { ADMIN, ALLOW_ALL, hide } from '../support/policies.ts';
import { startProxy } from '../support/proxy.ts';

const sdl = 'type Query { ping: Int salary: Int self: Query } type Mutation { touch: Query }';
const data = { ping: 1, touch: {} };
const FULL = getIntrospectionQuery({
  specifiedByUrl: true,
  directiveIsRepeatable: true,
  schemaDescription: true,
  inputValueDeprecation: true,
  oneOf: true,
});

test('the answer is that of graphql-js, with the types sorted', async () => {
  const rich = `"About" schema { query: Root } "A \\"root\\"" type Root implements Node { id: ID old(a: [Int] = [1, 2] @deprecated, p: Pick, s: String = "x"): Any @deprecated(reason: "r") }
    interface Node { id: ID } union Any = Root enum E { A B @deprecated } input Pick @oneOf { e: E u: Url } scalar Url @specifiedBy(url: "https://example.com")
    directive @trace(e: E = A) repeatable on FIELD`;
  const { send, upstream } = await startProxy({ sdl: rich });
  const expected = JSON.parse(
    JSON.stringify(graphqlSync({ schema: buildSchema(rich), source: FULL })),
  );
  const { body } = await send(FULL);
  const sorted = (list) => list.sort((a, b) => (a.name < b.name ? -1 : 1));
  sorted(expected.data.__schema.types);
  for (const { data } of [expected, body]) {
    sorted(data.__schema.directives);
  }
  expect(body).toEqual(expected);
  expect(upstream.calls).toEqual([]);
});

test('each caller gets their own view, also from the cache', async () => {
  const { send } = await startProxy({ sdl, policy: hide('Query.salary') });
  const shows = async (claims) =>
    printSchema(buildClientSchema((await send(FULL, { claims })).data)).includes('salary');
  expect([await shows(ADMIN), await shows({}), await shows(ADMIN), await shows({})]).toEqual([
    true,
    false,
    true,
    false,
  ]);
});

test('variables choose the answer, and a hidden type is null', async () => {
  const { send } = await startProxy({ sdl, policy: hide('Mutation') });
  const type = async (name) =>
    (await send('query ($name: String!) { __type(name: $name) { name } }', { variables: { name } }))
      .data.__type;
  expect([await type('Query'), await type('Mutation'), await type('constructor')]).toEqual([
    { name: 'Query' },
    null,
    null,
  ]);
});

test('beside data fields it is answered locally, in the order asked', async () => {
  const { send, upstream } = await startProxy({ sdl, data });
  const { text } = await send(
    'query ($n: String!) { ...F ping __typename } fragment F on Query { t: __type(name: $n) { ...T } } fragment T on __Type { name }',
    { variables: { n: 'Int' } },
  );
  expect(text).toBe('{"data":{"t":{"name":"Int"},"ping":1,"__typename":"Query"}}');
  expect(upstream.calls[0].text).not.toMatch(/__type\(|__Type|\$n/);
});

test.each([
  'mutation { touch { __schema { description } } }',
  '{ self { __type(name: "Query") { name } } }',
  '{ ...F self { ...F } } fragment F on Query { __schema { description } }',
])('below the top level it is refused: %s', async (query) => {
  const { send, upstream } = await startProxy({ sdl, data });
  expect([(await send(query)).code, upstream.calls]).toEqual(['GRAPHQL_VALIDATION_FAILED', []]);
});

test('default values keep their literals', async () => {
  const { send } = await startProxy({
    sdl: 'scalar Any type Query { a(n: Any = 9007199254740993, o: Any = { dark: true, k: [1.10] }): Int }',
  });
  const { data } = await send('{ __type(name: "Query") { fields { args { defaultValue } } } }');
  expect(data.__type.fields[0].args).toEqual([
    { defaultValue: '9007199254740993' },
    { defaultValue: '{dark: true, k: [1.10]}' },
  ]);
});

test('_empty is answered locally', async () => {
  const { send, upstream } = await startProxy({
    sdl: 'type Query { a: Int } type Mutation { b: Int }',
    policy: hide('Query.a'),
  });
  expect([(await send('{ _empty }')).body, upstream.calls]).toEqual([
    { data: { _empty: null } },
    [],
  ]);
});

test('who fails the introspection requirement gets neither it nor suggestions', async () => {
  const policy = { ...ALLOW_ALL, introspection: 'admin' };
  const { send } = await startProxy({
    sdl: 'type Query { ping(tone: Tone): Int } enum Tone { CALM }',
    data,
    policy,
  });
  const guesses = [
    ['{ pung }'],
    ['{ ping(tone: CALN) }'],
    ['query ($t: Tone) { ping(tone: $t) }', { t: 'CALN' }],
  ];
  for (const [query, variables] of guesses) {
    expect((await send(query, { variables, claims: ADMIN })).text).toContain('Did you mean');
    expect((await send(query, { variables })).text).not.toContain('Did you mean');
  }
  expect((await send(FULL, { claims: ADMIN })).status).toBe(200);
  expect([
    (await send(FULL)).status,
    (await send('{ ping __type(name: "Query") { name } }')).status,
  ]).toEqual([403, 403]);
  expect((await send('{ __typename ping }')).data).toEqual({ __typename: 'Query', ping: 1 });
});
