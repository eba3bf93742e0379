import { expect, test } from 'vitest';
import { ALLOW_ALL, hide } from '../support/policies.ts';
import { startProxy } from '../support/proxy.ts';

const sdl = `type Query {
    item: Item  items(first: Int, limit: Int): [Item]  paged(last: Int = 4): Connection  search: [Result]  node: Node
    sliced(take: Int): [Item] @listSize(slicingArguments: ["take"])
    assumed: [Item] @listSize(assumedSize: 3)
    nested(input: Input): Connection @listSize(slicingArguments: ["input.size"], sizedFields: ["edges"])
    report(exact: Boolean @cost(weight: 4), input: Input): Int @cost(weight: "6")
  }
  input Input { size: Int fuzzy: Boolean @cost(weight: 20) }
  type Connection { edges: [Item] tags: [Item] }  interface Node { price: Int }  union Result = Item | Video
  type Item implements Node { id: ID price: Int related(first: Int): [Item] }
  type Video implements Node @cost(weight: 2) { price: Int @cost(weight: 7) }`;

async function costOf(query, variables, policy = ALLOW_ALL) {
  const { send, logs } = await startProxy({ sdl, policy: { ...policy, limits: { cost: 1 } } });
  const { code } = await send(query, { variables });
  return code === 'LIMIT_EXCEEDED' ? logs.at(-1).cost : code;
}

test.each([
  ['an object weighs 1 and a scalar 0', '{ a: item { id } b: item { id } }', 2],
  ['first multiplies', '{ items(first: 5) { related(first: 3) { id } } }', 20],
  ['the largest size counts', '{ items(first: 5, limit: 8) { id } }', 8],
  ['a list without a size has 10 items', '{ items { id } }', 10],
  [
    "a connection passes its size, or that one's default, to its lists",
    '{ paged { edges { id } } }',
    5,
  ],
  ['@listSize names the argument', '{ sliced(take: 7) { id } }', 7],
  ['@listSize assumes a size', '{ assumed { id } }', 3],
  [
    '@listSize reaches into an input, for the sized fields alone',
    '{ nested(input: { size: 2 }) { edges { id } tags { id } } }',
    13,
  ],
  [
    '@cost weighs a field, an argument and an input field',
    '{ report(exact: true, input: { fuzzy: true }) }',
    30,
  ],
  ['an interface costs as its dearest implementer', '{ node { price } }', 9],
  [
    'of fragments on different types the dearest counts',
    '{ search { ... on Video { price } ... on Item { related(first: 3) { id } } } }',
    90,
  ],
  ['a fragment counts at each spread', '{ ...F ...F } fragment F on Query { assumed { id } }', 6],
  ['a skipped field is free', '{ assumed { id } items @skip(if: true) { id } }', 3],
  ['a negative size is refused', '{ items(first: -1) { id } }', 'BAD_USER_INPUT'],
  ['a missing slicing argument is refused', '{ sliced { id } }', 'BAD_USER_INPUT'],
])('%s', async (_, query, cost) => {
  expect(await costOf(query)).toBe(cost);
});

test('sizes come from variables and their defaults', async () => {
  const query = 'query ($n: Int = 6) { items(first: $n) { id } }';
  expect([await costOf(query, { n: 50 }), await costOf(query, {})]).toEqual([50, 6]);
});

test("the policy's weight beats the SDL's", async () => {
  expect(
    await costOf(
      '{ report items(first: 2) { id } }',
      {},
      { ...ALLOW_ALL, costs: { 'Query.report': 2, 'Item.id': 5 } },
    ),
  ).toBe(14);
});

test('a hidden type adds nothing, so that the limit cannot reveal it', async () => {
  expect(await costOf('{ a: node { price } b: node { price } }', {}, hide('Video'))).toBe(2);
});

test('a cost at the limit passes', async () => {
  expect(await costOf('{ item { id } }')).toBeUndefined();
});
