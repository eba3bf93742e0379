import { expect, test } from 'vitest';
import { formatProblem } from '../../src/text/problem.ts';
import { checkPolicy } from '../../src/tools/check/check.ts';
import { ALLOW_ALL, hide } from '../support/policies.ts';
import { startProxy } from '../support/proxy.ts';
import { policyFile, schemaOf } from '../tools/harness.ts';

const sdl = `type Query {
    item: Item  items(first: Int, limit: Int): [Item]  paged(last: Int = 4): Connection  search: [Result]  node: Node
    sliced(take: Int): [Item] @listSize(slicingArguments: ["take"])
    assumed: [Item] @listSize(assumedSize: 3)
    nested(input: Input): Connection @listSize(slicingArguments: ["input.size"], sizedFields: ["edges"])
    byIds(ids: [ID!] = "900", pairs: [[ID]]): [Item] @listSize(slicingArguments: ["ids", "pairs"])
    loose(limit: String, first: Float): [Item]  grid(first: Int): [[Item!]!]
    deep(first: Int): Deep @listSize(slicingArguments: ["first"], sizedFields: ["body { edges }", "rows { related }"])
    bare(first: Int): Connection @listSize(sizedFields: ["edges"])
    misnamed(skip: Int, input: Input): [Item] @listSize(slicingArguments: ["take"])
    misplaced(first: Int): Deep @listSize(slicingArguments: ["first"], sizedFields: ["body { edge }"])
    wide(first: Int = 50): [Item]  zeroed(first: Int = 0, last: Int = 0): [Item]
    capped(take: Int): [Item] @listSize(slicingArguments: ["take"], assumedSize: 200)
    shelf: Shelf  tagged(tags: [Tag]): Int
    report(exact: Boolean @cost(weight: 4), input: Input): Int @cost(weight: "6")
  }
  directive @translate(to: String @cost(weight: 5), input: Input) on FIELD | QUERY | FRAGMENT_SPREAD | FRAGMENT_DEFINITION | INLINE_FRAGMENT | VARIABLE_DEFINITION
  type Deep { body: Connection other: Connection rows: [Item] }  input Tag @cost(weight: 3) { name: ID }
  interface Shelf { items(first: Int): [Item] }
  type Low implements Shelf { items(first: Int = 1): [Item] }  type High implements Shelf { items(first: Int): [Item] }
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
  ['a list argument has the size of its length', '{ byIds(ids: [1, 2, 3]) { id } }', 3],
  ['one value for a list has the size 1', '{ byIds(ids: "0") { related(first: 50) { id } } }', 51],
  [
    'and is never read as a number',
    '{ a: byIds(ids: 5000) { id } b: byIds(ids: "-1") { id } c: byIds { id } }',
    3,
  ],
  ['a list of lists has the size of all its items', '{ byIds(pairs: [[1, 2], [3, 4]]) { id } }', 4],
  ['the empty text is no size', '{ loose(limit: "") { id } }', 10],
  ['a fraction is rounded up', '{ loose(first: 1.001) { related(first: 50) { id } } }', 102],
  ['0 counts as a list without a size', '{ items(first: 0) { related(first: 50) { id } } }', 510],
  ['so does a fraction below 1', '{ loose(first: 0.001) { related(first: 50) { id } } }', 510],
  ['so does the text "0"', '{ loose(limit: "0") { id } }', 10],
  ['so does an empty list', '{ byIds(ids: []) { id } }', 10],
  ['so does 0 on a connection', '{ paged(last: 0) { edges { id } } }', 11],
  ['so does 0 for a slicing argument that is required', '{ sliced(take: 0) { id } }', 10],
  ['so does 0 beside a smaller page', '{ items(first: 0, limit: 2) { id } }', 10],
  ['so does a default of 0', '{ zeroed { id } }', 10],
  ['but not beside a size', '{ zeroed(first: 2) { id } }', 2],
  ["0 counts as the argument's default where that is larger", '{ wide(first: 0) { id } }', 50],
  ['or as the assumed size', '{ capped(take: 0) { id } }', 200],
  ['0 adds nothing where no list is selected', '{ paged(last: 0) { __typename } item { id } }', 2],
  ['a nested list counts once for each level', '{ grid { id } }', 100],
  ['and has its size at each', '{ grid(first: 30) { id } }', 900],
  ['sizedFields follows a path', '{ deep(first: 500) { body { ... { edges { id } } } } }', 502],
  ['and no other', '{ deep(first: 500) { body { tags { id } } other { edges { id } } } }', 23],
  ['a path may lead through a list', '{ deep(first: 3) { rows { related { id } } } }', 41],
  ['sizedFields alone takes the usual arguments', '{ bare(first: 500) { edges { id } } }', 501],
  [
    'with a wrong slicing argument the largest number counts',
    '{ misnamed(input: { size: 70 }) { id } }',
    70,
  ],
  ['but no less than the usual size', '{ misnamed(skip: 0) { id } }', 10],
  [
    'with a wrong sized field every list has the size',
    '{ misplaced(first: 70) { other { tags { id } } } }',
    72,
  ],
  ["one implementer's default does not lower another's size", '{ shelf { items { id } } }', 11],
  ['an input type weighs once for each value', '{ tagged(tags: [{ name: 1 }, {}]) }', 6],
  ["a directive's argument weighs for each item", '{ assumed { id @translate(to: "de") } }', 18],
  ['so does an input field in it', '{ item @translate(input: { fuzzy: true }) { id } }', 21],
  [
    'and on a fragment',
    `{ ...F @translate(to: "a") }
     fragment F on Query @translate(to: "b") { ... @translate(to: "c") { item { id } } }`,
    16,
  ],
  [
    'and on the operation and its variables',
    'query ($n: Int @translate(to: "a")) @translate(to: "b") { items(first: $n) { id } }',
    20,
  ],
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

test.each([
  ['slicingArguments: ["frist"]', 'Query.a has no input "frist".* Did you mean "first"'],
  ['slicingArguments: ["page.siz"]', 'has no input "siz".* Did you mean "size"'],
  ['slicingArguments: ["page"]', 'is neither a number nor a list'],
  ['slicingArguments: ["pages.size"]', 'cannot lead through the list'],
  ['assumedSize: 1, sizedFields: ["row"]', 'has no field "row".* Did you mean "rows"'],
  ['assumedSize: 1, sizedFields: ["next { row }"]', 'the type of A.next has no field "row"'],
  ['assumedSize: 1, sizedFields: ["next"]', 'A.next is not a list'],
  ['assumedSize: 1, sizedFields: ["next {"]', 'is no selection of fields'],
])('@listSize(%s) is reported, as an error where cost is limited', (args, message) => {
  const schema = schemaOf(`type A { rows: [ID] next: A } input Page { size: Int }
    type Query { a(first: Int, page: Page, pages: [Page]): A @listSize(${args}) }`);
  const reported = (limits) =>
    checkPolicy(policyFile({ roles: { user: { allow: ['*'], limits } } }), schema).findings.map(
      (finding) => `${finding.level}: ${formatProblem(finding)}`,
    );
  expect(reported({ cost: 9 })).toEqual([expect.stringMatching(`^error: .*${message}`)]);
  expect(reported({})).toEqual([expect.stringMatching(`^warning: .*${message}`)]);
});

test('a cost at the limit passes', async () => {
  expect(await costOf('{ item { id } }')).toBeUndefined();
});
