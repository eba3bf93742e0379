import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { checkOperations, checkPolicy } from '../../src/tools/check/check.ts';
import { inspect, operationsOf, policyFile, SHOP_POLICY, SHOP_SDL, schemaOf } from './harness.ts';

const roles = { user: { allow: ['*'] } };
const all = (policy, sdl) => checkPolicy(policyFile({ roles, ...policy }), schemaOf(sdl)).findings;
const found = (kind, policy, sdl) => all(policy, sdl).filter((finding) => finding.kind === kind);
const causes = (kind, policy, sdl) => found(kind, policy, sdl).map(({ cause }) => cause);
const objects = { Order: { when: 'self.buyer.id == claims.sub', unless: 'support' } };

describe('another way to the same objects', () => {
  const sdlWith = (fields) => `type Order { ${fields} total: Int }
    type Query { orders(buyerId: ID, where: Where): [Order] latest: Order }
    type Person { id: ID } type Item { seller: Person }
    input Where { user_id: Exp owner: Owner } input Owner { id: Exp } input Exp { _eq: Int }`;
  const byArgument = (preset) => ({ presets: { 'Query.orders(buyerId:)': preset } });
  const byPath = (path) => ({ presets: { 'Query.orders(where:)': { path, claim: 'sub' } } });
  const bySub = byArgument({ claim: 'sub' });

  test.each([
    [
      'buyer: Person',
      byArgument({ claim: 'sub', unless: 'support' }),
      "{ when: 'self.buyer.id == claims.sub', unless: support }",
    ],
    ['buyerId: ID', byArgument({ claim: 'org.id' }), "{ when: 'self.buyerId == claims.org.id' }"],
    [
      'buyer_id: ID',
      byArgument({ claim: "https://a.example/it's" }),
      `{ when: 'self.buyer_id == claims["https://a.example/it''s"]' }`,
    ],
    [
      'user_id: Int',
      byPath('user_id._eq'),
      "{ when: 'string(self.user_id) == string(claims.sub)' }",
    ],
    ['id: ID owner: Person', byPath('owner.id._eq'), "{ when: 'self.owner.id == claims.sub' }"],
    ['id: ID customer: Person', bySub, "{ when: 'self.customer.id == claims.sub' }"],
    [
      'buyer: Person',
      {
        guards: {
          'Query.orders': 'claims.uid == args.buyerId || "a" in roles || "scope:b" in roles',
        },
      },
      "{ when: 'self.buyer.id == claims.uid', unless: [ a, scope:b ] }",
    ],
    [
      'id: ID buyer(at: Int!): Person',
      bySub,
      "{ when: 'self.id in claims.ids' } # The schema shows no owner, so write your own condition.",
    ],
    [
      'buyer: [Person]',
      bySub,
      "{ when: 'has(claims.sub)' } # The schema shows no owner, so write your own condition.",
    ],
  ])('with the fields %s gets a rule that loads and quiets it', (fields, policy, entry) => {
    const sdl = sdlWith(fields);
    const [{ details }] = found('other-way', policy, sdl);
    expect(details).toEqual([`Order: ${entry}`]);
    const kinds = all({ ...policy, objects: parse(details[0]), mirrors: {} }, sdl).map(
      ({ kind }) => kind,
    );
    expect(kinds.filter((kind) => !kind.endsWith('mirror'))).toEqual([]);
  });

  test('gets one rule for all the fields that protect a type', () => {
    const sdl = `type Query { orders(buyerId: ID): [Order] sales(sellerId: ID): [Order] latest: Order }
      type Order { buyer: Person item: Item } type Item { seller: Person } type Person { id: ID }`;
    const presets = {
      'Query.orders(buyerId:)': { claim: 'sub' },
      'Query.sales(sellerId:)': { claim: 'sub' },
    };
    const line =
      "Order: { when: 'self.buyer.id == claims.sub || self.item.seller.id == claims.sub' }";
    expect(found('other-way', { presets }, sdl).map(({ details }) => details)).toEqual([
      [line],
      [line],
    ]);
  });

  test('stays for callers whom the rule exempts and the preset does not', () => {
    const policy = { ...bySub, objects: { Order: { when: 'self.total > 0', unless: 'user' } } };
    expect(found('other-way', policy, sdlWith(''))).toMatchObject([
      { mend: expect.stringContaining('exempts them'), details: [] },
    ]);
  });

  test.each([
    [['Seller.name'], []],
    [['Seller.name', 'Seller.email'], [expect.stringContaining('can also reach Seller')]],
  ])('to a type that visitors see too, where a user sees %j, gives %j', (allow, expected) => {
    const sdl = `type Query { account(id: ID): Account sellers: [Seller] } union Account = Buyer | Seller
      type Buyer { name: String } type Seller { name: String email: String }`;
    const policy = {
      roles: {
        everyone: { allow: ['Query.sellers', 'Seller.name'] },
        user: { allow: ['Query.account', 'Buyer.*', ...allow] },
      },
      guards: { 'Query.account': 'args.id == claims.sub' },
    };
    expect(causes('other-way', policy, sdl)).toEqual(expected);
  });

  test('is no matter for callers whom unless exempts from the guard', () => {
    const guards = { 'Query.orders': { when: 'args.buyerId == claims.sub', unless: 'user' } };
    expect(found('other-way', { guards }, sdlWith(''))).toEqual([]);
  });
});

describe('what still counts withheld objects', () => {
  test('is a count or a cursor of a page with no preset', () => {
    expect(causes('withheld-count', { objects }, SHOP_SDL)).toEqual([
      'Objects of Order are withheld from user, but still show in OrderConnection.totalCount and PageInfo.endCursor, through Query.page. A cursor may hold the values by which its object is sorted.',
    ]);
  });

  test('is the total of a list wrapper, at any depth', () => {
    const sdl = `type Query { orders: Page } type Page { data: [Order] meta: Meta } type Order { id: ID }
      type Meta { pagination: Pagination } type Pagination { total: Int page: Int }`;
    expect(causes('withheld-count', { objects: { Order: 'self.id == claims.sub' } }, sdl)).toEqual([
      expect.stringContaining('still show in Pagination.total, through Query.orders.'),
    ]);
  });

  test.each([
    ['a preset', { presets: { 'Query.page(buyerId:)': { claim: 'sub' } } }],
    ['a guard', { guards: { 'Query.page': 'args.buyerId == claims.sub' } }],
    ['restrictions', { restrict: { 'OrderConnection.totalCount': [], 'PageInfo.endCursor': [] } }],
    ['an exemption', { objects: { Order: { ...objects.Order, unless: 'user' } } }],
  ])('is nothing with %s', (_, more) => {
    expect(causes('withheld-count', { objects, ...more }, SHOP_SDL)).toEqual([]);
  });

  test.each([
    ['a fixed preset', { presets: { 'Query.page(buyerId:)': { value: 'shop' } } }],
    ['a guard on arguments alone', { guards: { 'Query.page': 'has(args.buyerId)' } }],
  ])('is still found with %s', (_, more) => {
    expect(causes('withheld-count', { objects, ...more }, SHOP_SDL)).toHaveLength(1);
  });

  test.each([
    ['me: User', {}],
    ['user: User', { User: 'self.id == claims.sub' }],
  ])("is not a page of the caller's own object, as under %s", (root, more) => {
    const sdl = `type Query { ${root} } type User { id: ID orders: Page }
      type Page { nodes: [Order] totalCount: Int } type Order { id: ID buyer: User }`;
    expect(causes('withheld-count', { objects: { ...objects, ...more } }, sdl)).toEqual([]);
  });
});

describe('a mutation on an object under a rule', () => {
  const sdlWith = (
    mutation,
  ) => `type Query { order(id: ID!): Order post: Post } type Mutation { ${mutation} }
    type Order { id: ID! buyer: User } type User { id: ID! } type Post { id: ID! }
    input ById { id: ID! clientMutationId: String } input Where { id: ID }
    type OrderPayload { order: Order } type PostPayload { post: Post orderByOrderId: Order }`;
  const unguarded = (mutation, more) =>
    found('unguarded-mutation', { objects, ...more }, sdlWith(mutation));

  test.each([
    [
      'cancel(id: ID!): Order',
      "{ fetch: '{ order(id: $id) { buyer { id } } }', when: 'fetched.order.buyer.id == claims.sub', unless: support }",
    ],
    ['deleteOrder(id: ID!): Boolean', 'order(id: $id)'],
    ['refund(orderId: ID!): Boolean', 'order(id: $orderId)'],
    ['updateOrder(input: ById!): OrderPayload', 'variables: { id: input.id }'],
    ['update_orders(where: Where): Int', undefined],
    ['deleteOrders(ids: [ID!]!): Int', undefined],
  ])('is found in %s', (mutation, part) => {
    const details = part ? [expect.stringContaining(part)] : [];
    expect(unguarded(mutation)).toMatchObject([{ details }]);
  });

  test.each([
    'self.buyer.id == claims.sub',
    '// itself\n(self).buyer.id == "self // it\'s"\n  || has(self.id) // or any',
  ])('gets a guard that loads and quiets it, for the rule %j', (when) => {
    const [mutation, ruled] = ['updateOrder(input: ById!): OrderPayload', { Order: when }];
    const [{ details }] = unguarded(mutation, { objects: ruled });
    const policy = { objects: ruled, guards: parse(details[0]), mirrors: {} };
    expect(all(policy, sdlWith(mutation))).toEqual([]);
  });

  test.each([
    ['placeOrder(productId: ID!): Order', {}],
    ['createOrder(input: ById!): OrderPayload', {}],
    ['updatePost(input: ById!): PostPayload', {}],
    ['cancel(id: ID!): Order', { guards: { 'Mutation.cancel': 'args.id in claims.orders' } }],
    ['cancel(id: ID!, by: ID): Order', { presets: { 'Mutation.cancel(by:)': { claim: 'sub' } } }],
    ['cancel(id: ID!): Order', { restrict: { 'Mutation.cancel': 'support' } }],
  ])('is not found in %s with %j', (mutation, more) => {
    expect(unguarded(mutation, more)).toEqual([]);
  });
});

test.each([
  ['OrderMutations', 'ship', 1],
  ['OrderHandle', 'cancel', 1],
  ['OrderHandle', 'total', 0],
  ['OrderPayload', 'refundAmount', 0],
])('a guard on self over %s.%s beneath a mutation has %i findings', (type, field, count) => {
  const sdl = `type Query { a: Int } type Mutation { order(id: ID): ${type} } type ${type} { ownerId: ID ${field}: Int }`;
  const guards = { [`${type}.${field}`]: 'self.ownerId == claims.sub' };
  expect(found('late-guard', { guards }, sdl)).toHaveLength(count);
});

test.each([
  ["buyer.id == claims.sub', unless: support", "buyer.id == claims.sub', unless: suport", 8],
  ['    unless: support', '    unless: { all: [suport] }', 14],
  ["'self.buyer.id == claims.sub'", `'self.total > 0 || "suport" in roles'`, 8],
])('a misspelt role is found where %j becomes %j', (from, to, line) => {
  const { findings } = checkPolicy(policyFile(SHOP_POLICY.replace(from, to)), schemaOf(SHOP_SDL));
  expect(findings.filter(({ kind }) => kind === 'role-typo')).toMatchObject([{ place: { line } }]);
});

test.each([
  ['*', 0],
  ['Query.userByEmail', 1],
])('allowing %s, where a field goes as a mirror, has %i cancelled allows', (pattern, count) => {
  const sdl =
    'type Query { me: User userByEmail(email: String!): User } type User { id: ID email: String }';
  const policy = {
    roles: { user: { allow: ['Query.me', 'User.*', pattern] } },
    guards: { 'User.email': 'self.id == claims.sub' },
    mirrors: {},
  };
  expect(found('cancelled-allow', policy, sdl)).toHaveLength(count);
});

test("a client's operation that the data decides is no error", async () => {
  const operations = operationsOf({
    'a.graphql': '{ users { email } } mutation { cancel(id: 1) { id } }',
  });
  expect(await checkOperations(inspect(SHOP_SDL, SHOP_POLICY), ['customer'], operations)).toEqual(
    [],
  );
});
