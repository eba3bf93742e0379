import { expect, test } from 'vitest';
import { formatProblem } from '../../src/text/problem.ts';
import { readTests } from '../../src/tools/test/read.ts';
import { runTest } from '../../src/tools/test/run.ts';
import { inspect, SHOP_POLICY, SHOP_SDL, schemaOf } from './harness.ts';

const schema = schemaOf(SHOP_SDL);

async function failuresOf(entry, { role = 'customer', policy = SHOP_POLICY } = {}) {
  const inspector = inspect(schema, policy);
  const text = `version: 1\ntests:\n  - { roles: [${role}], claims: { sub: ann }, ${entry} }`;
  const [read] = readTests({ name: 't.yaml', text }, inspector.rules, () => []);
  const { failures } = await runTest(inspector, read);
  return failures.map((failure) => [formatProblem(failure), ...failure.details].join('\n'));
}

async function isGiven(sample, options) {
  const gets = await failuresOf(`gets: [{ ${sample} }]`, options);
  const doesNotGet = await failuresOf(`doesNotGet: [{ ${sample} }]`, options);
  expect(gets.length + doesNotGet.length).toBe(1);
  return gets.length === 0;
}

const order = (buyer) => `{ buyer: { id: ${buyer} } }`;
const cancel = 'field: Mutation.cancel, args: { id: o1 }';

test.each([
  [`type: Order, self: ${order('ann')}`, true],
  [`type: Order, self: ${order('bob')}`, false],
  [`field: Order.total, self: ${order('bob')}`, false],
  ['type: User', true],
  ['field: User.email, self: { id: ann, name: Ann }', true],
  ['field: User.email, self: { id: bob }', false],
  ['field: User.salary', false],
  [`type: OrderEdge, self: { node: ${order('ann')} }`, true],
  [`field: OrderEdge.cursor, self: { node: ${order('bob')} }`, false],
  ['type: OrderEdge, self: { node: null }', true],
  ['type: FoundEdge, self: { node: { __typename: User } }', true],
  ['type: FoundEdge, self: { node: { __typename: Order, buyer: { id: bob } } }', false],
  [`${cancel}, fetched: { order: ${order('ann')} }`, true],
  [`${cancel}, fetched: { order: ${order('bob')} }`, false],
  [`${cancel}, fetched: { order: null }`, false],
])('whether a customer gets { %s } is %s, and support does', async (sample, expected) => {
  expect(await isGiven(sample)).toBe(expected);
  expect(await isGiven(sample, { role: 'support' })).toBe(true);
});

const withRules = (rules) => ({ roles: { customer: { allow: ['*'] } }, ...rules });

test.each([
  ['self.id == "7"', '{ id: 7 }', true],
  ['self.id == "9007199254740993"', '{ id: 9007199254740993 }', true],
  ['!has(self.status)', '{ status: null }', true],
  ['self.total > 0', '{ total: null }', false],
  [
    'self.lines.exists(l, l.sellerId == claims.sub)',
    '{ lines: [{ sellerId: bob }, { sellerId: ann }] }',
    true,
  ],
  ['self.lines.exists(l, l.sellerId == claims.sub)', '{ lines: [] }', false],
])('%s for %s is %s, as in a response', async (when, self, expected) => {
  const policy = withRules({ objects: { Order: when } });
  expect(await isGiven(`type: Order, self: ${self}`, { policy })).toBe(expected);
});

test.each([
  ['', {}, true],
  [', args: { lang: de }', {}, false],
  ['', { 'Order.note(lang:)': { value: 'de' } }, false],
  ['', { 'Order.note(lang:)': { claim: 'lang' } }, false],
])(
  'a guard sees the arguments%s with defaults, and the presets %j',
  async (args, presets, expected) => {
    const guards = { 'Order.note': 'args.lang == "en" && self.total > 0' };
    const policy = withRules({ guards, presets });
    expect(await isGiven(`field: Order.note, self: { total: 1 }${args}`, { policy })).toBe(
      expected,
    );
  },
);

const mutation = (buyer) =>
  `{ query: "mutation { cancel(id: 1) { id } }", fetched: { Mutation.cancel: { order: ${order(buyer)} } } }`;

test('a sample result decides whether an operation runs', async () => {
  expect(await failuresOf(`runs: [${mutation('ann')}], doesNotRun: [${mutation('bob')}]`)).toEqual(
    [],
  );
  expect(
    await failuresOf(`runs: [${mutation('bob')}], doesNotRun: [${mutation('ann')}]`),
  ).toHaveLength(2);
});

test.each([
  [
    `gets: [{ type: Order, self: ${order('bob')} }]`,
    SHOP_POLICY,
    'The caller does not get this Order.\nThe rule on objects of Order is false: self.buyer.id == claims.sub (policy.yaml:8)',
  ],
  [
    'gets: [{ field: User.salary }]',
    SHOP_POLICY,
    'The caller does not get User.salary.\nUser.salary is hidden because',
  ],
  [
    `doesNotGet: [{ type: Order, self: ${order('bob')} }]`,
    withRules({}),
    'The caller gets this Order.\nNo guard and no rule on objects is on Order',
  ],
  [`doesNotRun: [${mutation('bob')}]`, withRules({}), 'The operation runs.'],
  [
    'doesNotRun: ["{ users { email } }"]',
    SHOP_POLICY,
    'The operation depends on the data. Try sample objects under doesNotGet.',
  ],
])('{ %s } fails with its reason', async (entry, policy, text) => {
  expect(await failuresOf(entry, { policy })).toEqual([
    expect.stringContaining(`t.yaml:3: ${text}`),
  ]);
});

test.each([
  ['type: Order', 'The sample lacks self.buyer.id, which a rule reads.'],
  ['type: Order, self: { buyer: { name: Bob } }', 'The sample lacks self.buyer.id'],
  ['field: User.email, self: { name: Bob }', 'The sample lacks self.id'],
  [
    'type: Order, self: { byer: { id: bob } }',
    'self.byer does not exist: Order has no field "byer". Did you mean "buyer"?',
  ],
  ['type: Order, self: { buyer: bob }', 'self.buyer is "bob", which is not of the type User!.'],
  ['type: Order, self: { buyer: null }', 'self.buyer is null, which is not of the type User!.'],
  [
    'type: Order, self: { status: HOLD }',
    'self.status is "HOLD", which is not of the type Status. Did you mean "HELD"?',
  ],
  [
    'type: Order, self: { lines: [{ price: 1.5 }] }',
    'self.lines[0].price is 1.5, which is not of the type Int.',
  ],
  [
    'type: User, self: { name: 7 }',
    'self.name is 7, which is not of the type String. Put text in quotes.',
  ],
  ['type: OrderEdge, self: { cursor: a }', 'The sample lacks self.node'],
  ['type: OrderEdge, self: { node: {} }', 'The sample lacks self.node.buyer.id'],
  [
    'type: FoundEdge, self: { node: { id: a } }',
    'The sample does not say which type its node has.',
  ],
  ['type: Ordr', 'The schema has no Ordr. Did you mean "Order"?'],
  ['type: Node', 'Node is not an object type. Name one, such as Order.'],
  ['field: Node.id', 'Node.id is not a field of an object type. Name one, as in Order.id.'],
  ['type: Order, field: Order.id', 'tests.0.doesNotGet.0 must have either type or field.'],
  [cancel, 'A fetch decides whether Mutation.cancel runs, and the sample has no result for it.'],
  [
    `${cancel}, fetched: { order: {} }`,
    'The sample lacks fetched.order.buyer.id, which the fetch selects.',
  ],
  [
    `${cancel}, fetched: { data: {} }`,
    'fetched.data does not exist: the fetch has no field "data".',
  ],
  [
    'field: Mutation.cancel, args: { di: 1 }',
    'Mutation.cancel has no argument "di" for this caller. Did you mean "id"?',
  ],
  [
    'field: Mutation.cancel',
    'The args do not fit Mutation.cancel. The argument "id" of required type "ID!" was not provided.',
  ],
])('the sample { %s } is an error, and never a pass', async (sample, cause) => {
  await expect(failuresOf(`doesNotGet: [{ ${sample} }]`)).rejects.toThrow(`t.yaml:3: ${cause}`);
});

test.each([
  ['runs: ["mutation { cancel(id: 1) { id } }"]', 'A fetch decides whether Mutation.cancel runs'],
  [
    'doesNotRun: ["mutation { cancel(id: 1) { id } }"]',
    'A fetch decides whether Mutation.cancel runs',
  ],
  [
    `doesNotRun: [${mutation('bob').replace('Mutation.cancel', 'Mutation.cancle')}]`,
    'The schema has no Mutation.cancle.',
  ],
  [
    `doesNotRun: [${mutation('bob').replace('buyer', 'byer')}]`,
    'fetched.order.byer does not exist',
  ],
  [
    `runs: [${mutation('bob').replace('{ cancel(id: 1)', '($id: ID!) { cancel(id: $id)')}]`,
    'Without variables no guard is judged',
  ],
])('{ %s } is an error, and never a pass', async (entry, cause) => {
  await expect(failuresOf(entry)).rejects.toThrow(`t.yaml:3: ${cause}`);
});
