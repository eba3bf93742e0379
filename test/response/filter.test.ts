import { graphqlSync } from 'graphql';
import { expect, test } from 'vitest';
import { ADMIN, hide } from '../support/policies.ts';
import { startProxy } from '../support/proxy.ts';

const sdl = `type Query { feed: [Item] strict: [Item!]! top: Item! box: Box found: [[Found!]] phase: Phase phases: [Phase!] ping: Int }
  type Box { item: Item! label: String } union Found = Post | Memo enum Phase { LIVE EMBARGOED }
  interface Item { id: ID note: String } type Post implements Item { id: ID note: String phase: Phase! } type Memo implements Item { id: ID note: String }`;
const policy = hide('Memo', 'Phase.EMBARGOED');
const post = { __typename: 'Post', id: 'p' };
const memo = { __typename: 'Memo', id: 'm' };
const fails = (message) => () => {
  throw new Error(message);
};

/** Asks twice: the upstream indents its second response. */
async function run(data, query, options) {
  const { send, upstream } = await startProxy({ sdl, policy, data });
  const compact = await send(query, options);
  upstream.respond = (call, response) => {
    const result = graphqlSync({ schema: upstream.schema, source: call.query, rootValue: data });
    response.setHeader('content-type', 'application/json').end(JSON.stringify(result, null, 1));
  };
  expect(JSON.stringify((await send(query, options)).body)).toBe(compact.text);
  return compact.body;
}

test('an object of a hidden type is null, with no error', async () => {
  expect(await run({ feed: [post, memo] }, '{ feed { __typename id } }')).toEqual({
    data: { feed: [post, null] },
  });
  expect(
    await run({ feed: [post, memo] }, '{ feed { __typename id } }', { claims: ADMIN }),
  ).toEqual({
    data: { feed: [post, memo] },
  });
});

test('as a non-null item it is dropped, in unions and nested lists too', async () => {
  const body = await run(
    { strict: [memo, post], found: [[post, memo], [memo]] },
    '{ strict { id } found { ... on Post { id } } }',
  );
  expect(body).toEqual({ data: { strict: [{ id: 'p' }], found: [[{ id: 'p' }], []] } });
});

test('elsewhere non-null, the null propagates with an error that names nothing hidden', async () => {
  const body = await run({ box: { item: memo }, ping: 1 }, '{ box { i: item { id } } ping }');
  expect(body).toEqual({
    data: { box: null, ping: 1 },
    errors: [
      {
        message: 'Cannot return null for non-nullable field Box.item.',
        path: ['box', 'i'],
      },
    ],
  });
  expect((await run({ top: memo }, '{ top { id } }')).data).toBeNull();
});

test('a hidden enum value fares the same', async () => {
  const data = {
    phase: 'EMBARGOED',
    phases: ['EMBARGOED', 'LIVE'],
    feed: [{ ...post, phase: 'EMBARGOED' }],
  };
  const body = await run(data, '{ p: phase phases feed { ... on Post { phase } } }');
  expect(body.data).toEqual({ p: null, phases: ['LIVE'], feed: [null] });
  expect(JSON.stringify(body)).not.toContain('EMBARGOED');
});

test('no resolver of a hidden type runs', async () => {
  let runs = 0;
  await run(
    { feed: [{ ...memo, note: () => runs++ }] },
    '{ feed { note ...F } } fragment F on Item { n: note }',
  );
  expect(runs).toBe(0);
});

test('errors after a dropped item move up with their items', async () => {
  const { errors } = await run(
    { strict: [memo, post, memo, { ...post, note: fails('no note') }] },
    '{ strict { note } }',
  );
  expect(errors).toEqual([{ message: 'no note', path: ['strict', 1, 'note'] }]);
});

test('errors and extensions go with what is withheld', async () => {
  const { send, upstream } = await startProxy({ sdl, policy });
  const errors = [{ message: 'about Memo', path: ['feed', 0, 'id'] }];
  upstream.respond = (_, response) =>
    response.end(
      JSON.stringify({
        data: { feed: [{ _scrim_type: 'Memo' }] },
        errors,
        extensions: { trace: 'Memo' },
      }),
    );
  expect((await send('{ feed { id } }')).body).toEqual({ data: { feed: [null] } });
});

test("an alias cannot stand in for scrim's own look at the type", async () => {
  const query = '{ feed { __typename: id _scrim_type: id __proto__: id } }';
  const { send } = await startProxy({
    sdl,
    policy,
    data: { feed: [{ ...memo, id: 'Post' }, post] },
  });
  expect((await send(query)).text).toBe(
    '{"data":{"feed":[null,{"__typename":"p","_scrim_type":"p","__proto__":"p"}]}}',
  );
});

test('@skip and @include shape each answer of one plan', async () => {
  const { send } = await startProxy({ sdl, policy, data: { feed: [{ ...post, note: 'n' }] } });
  const query =
    'query ($a: Boolean = true) { feed { id @include(if: $a) ... @skip(if: $a) { note } } }';
  const feed = async (variables) => (await send(query, { variables })).data.feed;
  expect([await feed({}), await feed({ a: false }), await feed({ a: true })]).toEqual([
    [{ id: 'p' }],
    [{ note: 'n' }],
    [{ id: 'p' }],
  ]);
});

test('every pattern of dropped and nulled items leaves valid JSON, whatever the strings hold', async () => {
  const tricky = { ...post, note: '\\"},{"_scrim_type":"Post"}],é\\' };
  const patterns = [0, 1, 2, 3, 4, 5, 6, 7].map((bits) =>
    [1, 2, 4].map((bit) => (bits & bit ? memo : tricky)),
  );
  const { data } = await run(
    { found: patterns, feed: patterns.flat() },
    '{ found { ... on Item { note } } feed { note } }',
  );
  const shown = (item) => (item === memo ? null : { note: tricky.note });
  expect(data).toEqual({
    found: patterns.map((items) => items.map(shown).filter(Boolean)),
    feed: patterns.flat().map(shown),
  });
});

test.each([
  ['in another order', '{"id":"m","_scrim_type":"Memo"}', null],
  ['with an escaped name', '{"_scrim_type":"P\\u006fst","id":"p"}', { id: 'p' }],
  ['with the type given twice', '{"_scrim_type":"Post","id":"m","_scrim_type":"Memo"}', null],
  ['with a key that was not asked for', '{"_scrim_type":"Post","id":"p","note":"n"}', { id: 'p' }],
  ['without its type', '{"id":"m"}', null],
])('an object %s is filtered all the same', async (_, item, expected) => {
  const { send, upstream } = await startProxy({ sdl, policy });
  upstream.respond = (_, response) =>
    response.setHeader('content-type', 'application/json').end(`{"data":{"feed":[${item}]}}`);
  expect((await send('{ feed { id } }')).body).toEqual({ data: { feed: [expected] } });
});
