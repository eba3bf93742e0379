import { describe, expect, test } from 'vitest';
import { dryRun } from '../../src/tools/dry-run.ts';
import { conditionsFor } from '../../src/tools/explain/conditions.ts';
import { explainElement, explanationLines, findElement } from '../../src/tools/explain/element.ts';
import { matrixOf } from '../../src/tools/matrix.ts';
import { outcomeLines } from '../../src/tools/outcome.ts';
import { inspect, operationsOf, SHOP_POLICY, SHOP_SDL, schemaOf } from './harness.ts';

const schema = schemaOf(SHOP_SDL);

function explain(coordinate, role, policy = SHOP_POLICY) {
  const inspector = inspect(schema, policy);
  const element = findElement(inspector.rules.index, coordinate);
  return explanationLines(explainElement(inspector, inspector.held([role]), element)).join('\n');
}

const ORDER_RULE = `Objects of Order are given only where self.buyer.id == claims.sub (policy.yaml:8)
  Reads: self.buyer.id
  Exempt: support`;

test.each([
  ['Order', 'customer', ORDER_RULE],
  ['Order.total', 'customer', ORDER_RULE],
  ['Query.node', 'customer', ORDER_RULE],
  ['Found', 'customer', ORDER_RULE],
  ['Query.page', 'customer', 'An edge of the type OrderEdge is withheld with its node, Order'],
  ['OrderEdge.cursor', 'customer', `${ORDER_RULE}\nAn edge of the type OrderEdge is withheld`],
  ['Order', 'support', 'The rule on objects of Order is waived for support: self.buyer.id'],
  [
    'User.email',
    'customer',
    'It is given only on objects where self.id == claims.sub (policy.yaml:10)\n  Reads: self.id',
  ],
  ['User', 'customer', 'User.email is given only on objects where self.id == claims.sub'],
  ['User.email', 'support', 'The guard on User.email is waived for support'],
  ['Mutation.cancel', 'customer', '\n  Fetches: { order(id: $id) { buyer { id } } }\n'],
  ['Mutation.rename', 'support', '{ buyer { id } } } with $id from input.orderId'],
  [
    'UserFilter.name',
    'customer',
    'It is a mirror: it filters, sorts or groups by User.name (inferred from Query.users)',
  ],
  [
    'UserSort.PAY',
    'customer',
    'because it stands for User.salary (given under mirrors.also), which is hidden (policy.yaml:6)',
  ],
  [
    'UserFilter.email',
    'customer',
    'withholds (policy.yaml:10)\nUser.email is given only on objects where',
  ],
  [
    'User.salary',
    'customer',
    'groups by User.salary (inferred from Query.users):\n  Hidden: UserFilter.salary',
  ],
  [
    'User.salary',
    'support',
    '(given under mirrors.also) (policy.yaml:6):\n  Visible: UserSort.PAY',
  ],
])('%s for %s says %j', (coordinate, role, text) => {
  expect(explain(coordinate, role)).toContain(text);
});

test('an edge stays for a caller who is exempt', () => {
  expect(explain('OrderEdge', 'support')).not.toContain('withheld');
});

test.each([
  [
    'User.salary',
    /mirrors: .*\n/,
    '',
    'no mirrors key, so the caller can still use UserFilter.salary',
  ],
  [
    'UserFilter.salary',
    'also:',
    'except: [UserFilter.salary], also:',
    'It is under mirrors.except',
  ],
  [
    'Order',
    'self.buyer.id == claims.sub',
    'self.status == "GONE"',
    'Objects of Order are never given.',
  ],
  [
    'Order',
    'self.buyer.id == claims.sub',
    'self.lines.exists(l, l.sellerId == claims.sub)',
    'Reads: self.lines[].sellerId',
  ],
  [
    'Order',
    'self.buyer.id == claims.sub',
    'self.total > 0 || "customer" in roles',
    'is true for these roles',
  ],
])('%s, with %s replaced by %j, says %j', (coordinate, from, to, text) => {
  expect(explain(coordinate, 'customer', SHOP_POLICY.replace(from, to))).toContain(text);
});

test('a role set gets each rule on what it sees, once', () => {
  const inspector = inspect(schema, {
    roles: { a: { allow: ['Query.node', 'Order.id', 'User.id'] } },
    objects: { Node: 'self.id == claims.sub' },
    guards: { 'Query.users': 'false', 'Query.node': { when: 'false', unless: 'a' } },
  });
  const held = inspector.held(['a']);
  expect(conditionsFor(inspector.visibility(held), held).map(({ text }) => text)).toEqual([
    'Objects of Order and User are given only where self.id == claims.sub',
    'The guard on Query.node is waived for a: false',
  ]);
});

test.each([
  ['Order', 'o', 'v'],
  ['OrderEdge', 'o', 'v'],
  ['Query.page', 'o', 'v'],
  ['User.email', 'g', 'v'],
  ['Mutation.rename', 'g', 'g'],
  ['UserFilter.salary', 'm', 'v'],
  ['UserFilter.email', 'm', 'v'],
])('the cell of %s is %s for a customer and %s for support', async (coordinate, ...cells) => {
  const { rows, columns } = await matrixOf(inspect(schema, SHOP_POLICY), undefined, async () => {});
  const row = rows.findIndex(([name]) => name === coordinate);
  const cellFor = (role) => columns.find(({ label }) => label === role).cells[row];
  expect(['customer', 'support'].map(cellFor)).toEqual(cells);
});

describe('a dry run', () => {
  function attempt(text, { role = 'customer', policy = SHOP_POLICY, ...given } = {}) {
    const { claims, variables } = { claims: { sub: 'ann' }, ...given };
    const inspector = inspect(schema, policy);
    const [operation] = operationsOf({ 'a.graphql': text });
    const caller = { roles: inspector.held([role]), claims };
    return dryRun(inspector, { operation, caller, variables, trusted: true });
  }

  test.each([
    ['{ users { name } }', []],
    ['{ users { email } }', ['User.email']],
    ['{ users { name email @skip(if: true) } }', []],
    ['{ orders { id } }', ['Order']],
    ['{ node(id: 1) { id } }', ['Order']],
    ['{ page { edges { cursor } } }', ['OrderEdge']],
    ['{ page { totalCount } }', []],
    ['mutation { cancel(id: 1) { buyer { email } } }', ['Mutation.cancel', 'User.email', 'Order']],
    ['mutation { cancel(id: 1) @include(if: false) { id } }', []],
    ['mutation ($id: ID!) { cancel(id: $id) { id } }', ['Mutation.cancel', 'Order']],
  ])(
    'of %s leaves %j to the data, and nothing for a caller who is exempt',
    async (text, undecided) => {
      const verdict = undecided.length > 0 ? 'depends' : 'runs';
      expect(await attempt(text)).toMatchObject({ verdict, undecided, errors: [] });
      expect(await attempt(text, { role: 'support' })).toMatchObject({
        verdict: 'runs',
        undecided: [],
      });
    },
  );

  test.each([{ sub: 'ann' }, undefined])(
    'gives the query that is sent first, with the claims %j',
    async (claims) => {
      const text = 'mutation ($id: ID!) { cancel(id: $id) { id } }';
      expect(outcomeLines(await attempt(text, { claims, variables: { id: 'o1' } }))).toContain(
        'The upstream first gets query ScrimGuardFetch($f0_id:ID!){f0_order: order(id: $f0_id) { buyer { id } }} with {"f0_id":"o1"}',
      );
    },
  );

  test('needs no claims to say what a literal fetches', async () => {
    const { fetch } = await attempt('mutation { cancel(id: "o1") { id } }', { claims: undefined });
    expect(fetch.variables).toEqual({ f0_id: 'o1' });
  });

  test('waits for a fetch even where a role makes its guard true', async () => {
    const policy = SHOP_POLICY.replace(/claims.sub'\n$/, `claims.sub || "support" in roles'`);
    const text = 'mutation { rename(input: { orderId: 1 }) }';
    expect(await attempt(text, { role: 'support', policy })).toMatchObject({
      verdict: 'depends',
      rules: [{ text: expect.stringContaining('is true for these roles') }],
    });
  });

  test('denies a field whose fetch has no value, and says so', async () => {
    const outcome = await attempt('mutation { rename(input: { name: "a" }) }');
    expect(outcome).toMatchObject({ verdict: 'partly', undecided: [], fetching: [] });
    expect(outcomeLines(outcome)).toEqual([expect.stringContaining('since $id has no value')]);
  });

  test('finds a false guard beneath a field that waits for its fetch', async () => {
    const policy = `${SHOP_POLICY}  Order.total: 'claims.sub == "bob"'`;
    expect(await attempt('mutation { cancel(id: 1) { total } }', { policy })).toMatchObject({
      verdict: 'partly',
      errors: [{ cause: expect.stringContaining('The guard on Order.total is false') }],
      fetching: ['Mutation.cancel'],
    });
  });

  test('meets no rule beneath a field that is denied or hidden', async () => {
    const policy = `${SHOP_POLICY}  Query.orders: 'false'\nonHidden: nullify`;
    expect(await attempt('{ orders { id } users { salary } }', { policy })).toMatchObject({
      verdict: 'partly',
      rules: [],
    });
  });
});
