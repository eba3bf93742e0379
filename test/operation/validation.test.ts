import { parse, validate } from 'graphql';
import { expect, test } from 'vitest';
import { ADMIN, hide } from '../support/policies.ts';
import { startProxy } from '../support/proxy.ts';

const view = `type Query { ping: Int edit(patch: Patch): Int feed: [Item] } input Patch { nick: String tone: Tone } enum Tone { CALM }
  interface Item { id: ID } type Post implements Item { id: ID }`;
const sdl = `directive @trace on FIELD type Mutation { wipe: Int } type Subscription { tick: Int }
  type Query { ping: Int pong: Int edit(patch: Patch, force: Boolean): Int feed: [Item] }
  input Patch { nick: String rank: Int tone: Tone } enum Tone { CALM CALMER }
  interface Item { id: ID } type Post implements Item { id: ID } type Past implements Item { id: ID body: String }`;
const policy = hide(
  'Query.pong',
  'Query.edit(force:)',
  'Patch.rank',
  'Tone.CALMER',
  'Past',
  'Mutation',
  'Subscription',
  '@trace',
);
const withPatch = (patch) => ['query ($patch: Patch) { edit(patch: $patch) }', { patch }];

test.each([
  ['{ pong }'],
  ['{ pung }'],
  ['{ ping: pong }'],
  ['{ ping pong @skip(if: true) }'],
  ['query A { ping } query B { pong }', undefined, 'A'],
  ['{ edit(force: true) }'],
  ['{ edit(forc: true) }'],
  ['{ edit(patch: { rank: 1 }) }'],
  ['{ edit(patch: { tone: CALMER }) }'],
  ['query ($tone: Tone = CALMER) { edit(patch: { tone: $tone }) }'],
  ['{ feed { body } }'],
  ['{ feed { ... on Past { id } } }'],
  ['{ feed { ... on Pest { id } } }'],
  ['{ ping @trace }'],
  ['mutation { wipe }'],
  ['mutation { __typename }'],
  ['subscription { tick }'],
  withPatch({ rank: 1 }),
  withPatch({ rank: null }),
  withPatch({ tone: 'CALMER' }),
  withPatch({ tone: 'CALME' }),
])(
  '%s with %j is refused as if the hidden names had never existed',
  async (query, variables, operationName) => {
    const [real, twin] = [await startProxy({ sdl, policy }), await startProxy({ sdl: view })];
    const [got, expected] = await Promise.all(
      [real, twin].map(({ send }) => send(query, { variables, operationName })),
    );
    expect([got.status, got.text]).toEqual([400, expected.text]);
    expect(real.upstream.calls).toEqual([]);
  },
);

test("one caller's plan never serves another", async () => {
  const { send } = await startProxy({ sdl, policy, data: { pong: 1 } });
  expect((await send('{ pong }', { claims: ADMIN })).data).toEqual({ pong: 1 });
  expect((await send('{ pong }')).body).toEqual({
    errors: [
      {
        message: 'Cannot query field "pong" on type "Query". Did you mean "ping"?',
        locations: [{ line: 1, column: 3 }],
        extensions: { code: 'GRAPHQL_VALIDATION_FAILED' },
      },
    ],
  });
});

test.each([
  ['{ ping', undefined, undefined, 'GRAPHQL_PARSE_FAILED', 'Syntax Error'],
  [
    'query A { ping } query B { ping }',
    undefined,
    undefined,
    'GRAPHQL_VALIDATION_FAILED',
    'choose one with operationName',
  ],
  ['query A { ping }', undefined, 'B', 'GRAPHQL_VALIDATION_FAILED', 'no operation named "B"'],
  [
    '{ ...A } fragment A on Query { ...A }',
    undefined,
    undefined,
    'GRAPHQL_VALIDATION_FAILED',
    'within itself',
  ],
  [
    'query ($patch: Patch!) { edit(patch: $patch) }',
    {},
    undefined,
    'BAD_USER_INPUT',
    'was not provided',
  ],
  [
    ...withPatch({ nick: 5 }),
    undefined,
    'BAD_USER_INPUT',
    'at "patch.nick": String cannot represent',
  ],
])('%s is refused with its cause', async (query, variables, operationName, code, message) => {
  const { send, upstream } = await startProxy({ sdl });
  const { body } = await send(query, { variables, operationName });
  expect(body.errors[0]).toMatchObject({
    message: expect.stringContaining(message),
    extensions: { code },
  });
  expect(upstream.calls).toEqual([]);
});

test.each([
  'query A { ping } type T { a: Int }',
  'query A { ping } query A { pong } { ping }',
  'subscription A { tick t: tick }',
  'query A($a: Nope, $b: Post, $c: Int, $c: Int) { ping @skip(if: $d) edit(patch: $c) }',
  'query A { ... on Tone { a } ... on Post { id } feed ping { a } nope }',
  'query A { ...F ...G } fragment F on Query { ...F } fragment F on Query { ping } fragment H on Query { ping }',
  'query A @trace { ping @nope @skip @include(if: true) @include(if: true) }',
  'query A { edit(nope: 1, force: true, force: 2, patch: { nick: "a", nick: "b", tone: "CALM", rank: [1] }) }',
  'query A { a: ping a: pong feed { ... on Post { id } ... on Past { id: body } } }',
  'query A("A description" $f: Boolean = 1) { edit(force: $f) }',
  'query A { edit(patch: { tone: { a: 1, a: $b } }) ... @skip(if: 1) @skip(if: true) { nope } }',
  `query A { ${Array.from({ length: 20 }, (_, at) => `f${at}`).join(' ')} }`,
])('%s gets the errors of graphql-js, in their order', async (query) => {
  const { send, upstream } = await startProxy({ sdl });
  const errors = validate(upstream.schema, parse(query), undefined, { maxErrors: 20 });
  const expected = errors.map((error) => error.toJSON());
  const { body } = await send(query, { operationName: 'A' });
  expect(body.errors.map(({ message, locations }) => ({ message, locations }))).toEqual(expected);
});

test('more than 20 errors end with one that names the limit', async () => {
  const { send } = await startProxy({ sdl });
  const { body } = await send(`{ ${Array.from({ length: 25 }, (_, at) => `f${at}`).join(' ')} }`);
  expect(body.errors.map(({ extensions }) => extensions)).toEqual([
    ...Array(20).fill({ code: 'GRAPHQL_VALIDATION_FAILED' }),
    { code: 'LIMIT_EXCEEDED', limit: 'validationErrors', value: 20 },
  ]);
  expect(body.errors[19].message).toBe('Cannot query field "f19" on type "Query".');
});
