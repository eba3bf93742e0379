import { expect, test } from 'vitest';
import { createView } from '../../src/index.ts';
import { formatProblem } from '../../src/text/problem.ts';
import { checkPolicy } from '../../src/tools/check/check.ts';
import { ALLOW_ALL } from '../support/policies.ts';
import { startProxy } from '../support/proxy.ts';
import { policyFile, schemaOf } from '../tools/harness.ts';

const schema = `
  type Query { order(id: ID!): Order count(n: Int): Int _service: _Service }
  type Mutation { cancel(id: ID!): Int update(input: Update!, all: [Update]): Int }
  type _Service { sdl: String }  input Update { id: ID }  enum State { OPEN HELD }
  interface Node { id: ID }
  type Order implements Node { id: ID state: State buyer: User lines: [Line] price(unit: String!): Int }
  type User implements Node { id: ID age: Int }  type Line { seller: User }`;

/** The rule's `when` is on line 5, and what follows it on line 6. */
const load =
  (section, pattern, when, ...more) =>
  () =>
    createView({
      schema,
      roles: [],
      policy: [
        'version: 1',
        'roles: { everyone: { allow: ["*"] } }',
        `${section}:`,
        `  "${pattern}":`,
        `    when: ${JSON.stringify(when)}`,
        ...more.map((line) => `    ${line}`),
      ].join('\n'),
    });

test.each([
  [
    'self.byer.id == claims.sub',
    'self.byer does not exist: Order has no field "byer". Did you mean "buyer"?',
  ],
  ['self.lines.all(l, l.seller.name == "")', 'self.lines[].seller.name does not exist'],
  ['self.constructor == 1', 'Order has no field "constructor"'],
  ['self.price > 0', 'self.price needs the argument "unit"'],
  [
    'self.lines.seller.id == claims.sub',
    'self.lines.seller crosses the list self.lines. Use a macro',
  ],
  ['!has(self.lines.seller)', 'crosses the list'],
  ['self.id.x == 1', 'self.id is of the type ID, which has no fields'],
  ['!dyn(self).?state.hasValue()', 'self is an object, and scrim cannot tell which'],
  ['!("state" in self)', 'self is an object'],
  ['self[claims.key] == null', 'self is an object'],
  ['self.all(key, key != "state")', 'self is an object'],
  ['size(self.buyer) > 0', 'self.buyer is an object'],
  ['self.buyer != claims.sub', 'self.buyer is an object'],
  ['!{"a": self.buyer}.a.?age.hasValue()', 'self.buyer is an object'],
  ['(self.lines + self.lines).all(l, !has(l.seller))', 'self.lines[] is an object'],
  ['args.id == claims.sub', 'Unknown variable: args'],
])('a rule %s is refused with its line', (when, cause) => {
  expect(load('objects', 'Order', when)).toThrow(cause);
  expect(load('objects', 'Order', when)).toThrow(':5:');
});

test.each([
  ['objects', 'Ordr', 'true', 'matches nothing. Did you mean "Order"?'],
  ['objects', 'Order.id', 'true', 'For a field, use a guard'],
  ['objects', 'Query', 'true', 'is no root'],
  ['objects', '_Service', 'true', 'scrim answers _service itself'],
  ['objects', 'Node', 'self.age > 1', 'Order has no field "age"'],
  ['guards', '_Service.sdl', 'self.sdl == ""', 'scrim answers _service itself'],
  ['guards', 'Mutation.cancel', 'self.cancel == 1', 'is a root field, so its guard has no self'],
  ['guards', 'Mutation.cancel', 'fetched.order == null', 'the guard has no fetch'],
])('under %s, %s: %s is refused', (section, pattern, when, cause) => {
  expect(load(section, pattern, when)).toThrow(cause);
});

test.each([
  ['{ order(id: $id) { id }', 'cannot be read'],
  ['{ order(id: $input.id) { id } }', 'variables: { id: input.id }'],
  ['mutation { cancel(id: $id) }', 'is not a single query'],
  ['query ($id: ID!) { order(id: $id) { id } }', 'declares variables'],
  ['{ ... { order(id: $id) { id } } }', 'has a fragment at its top level'],
  ['{ order(id: $id) { ...F } }', 'Unknown fragment "F"'],
  ['{ order(id: $id) { id @skip(if: true) } }', 'has the directive @skip'],
  ['{ order(id: $id) { idd } }', 'Cannot query field "idd"'],
  ['{ order: count(n: $id) }', 'used in position expecting type "Int"'],
  ['{ order(id: $orderId) { id } }', 'Mutation.cancel has no argument "orderId"'],
])('the fetch %s is refused with its line', (fetch, cause) => {
  const start = load('guards', 'Mutation.cancel', 'fetched.order != null', `fetch: "${fetch}"`);
  expect(start).toThrow(cause);
  expect(start).toThrow(':6:');
});

test.each([
  ['fetched.order.state == "OPEN"', '{ id: input.id }', ':5: fetched.order.state does not exist'],
  ['claims.sub == "a"', '{ id: input.id }', 'its condition does not read it'],
  ['fetched.order != null', '{ id: input.key }', ':7: Update has no field "key"'],
  ['fetched.order != null', '{ id: all.id }', '[Update] is not an input object'],
  ['fetched.order != null', '{ idd: input.id }', 'does not use the variable $idd'],
])('a guard %s with the variables %s is refused', (when, variables, cause) => {
  const lines = ['fetch: "{ order(id: $id) { id } }"', `variables: ${variables}`];
  expect(load('guards', 'Mutation.update', when, ...lines)).toThrow(cause);
});

test.each([
  ['self.state != "HOLD"', 'State has no value "HOLD". Did you mean "HELD"?'],
  ['self.id != 7', 'it compares self.id (ID) with the int 7, which it never equals'],
  ['self.lines.all(l, l.seller.age != "1")', 'self.lines[].seller.age (Int)'],
])('%s is a mistake, and withholds every object', async (when, cause) => {
  const policy = { ...ALLOW_ALL, objects: { Order: when } };
  const { findings } = checkPolicy(policyFile(policy), schemaOf(schema));
  expect(findings.filter(({ level }) => level === 'error').map(formatProblem)).toEqual([
    expect.stringContaining(cause),
  ]);
  const data = { order: { id: '1', state: 'OPEN', lines: [] } };
  const { send } = await startProxy({ sdl: schema, data, policy });
  expect((await send('{ order(id: 1) { id } }')).data).toEqual({ order: null });
});
