import { describe, expect, test } from 'vitest';
import { ANN, OWN_ORDERS, respondWith, SUPPORT, startOrders } from '../support/orders.ts';
import { ALLOW_ALL } from '../support/policies.ts';
import { startProxy } from '../support/proxy.ts';

const start = (more, config) => startOrders({ objects: OWN_ORDERS, ...more }, config);
const own = [{ id: 'o0' }, { id: 'o2' }];
const cursors = (...ids) => ids.map((id) => ({ cursor: `at ${id}` }));
const MASKED = 'The upstream reported an error.';
const fail = (message) => () => {
  throw new Error(message);
};

test.each([
  ['a list', '{ orders { id } }', { orders: own }],
  ['a list that may hold nulls', '{ maybeOrders { id } }', { maybeOrders: [...own, null] }],
  ['a list of lists', '{ pages { id } }', { pages: [[own[0]], [own[1]]] }],
  ['a lookup', '{ a: order(id: "o0") { id } b: order(id: "o1") { id } }', { a: own[0], b: null }],
  [
    'an interface',
    '{ a: node(id: "o1") { id } b: node(id: "bob") { id } }',
    { a: null, b: { id: 'bob' } },
  ],
  [
    'a union',
    '{ search { __typename } }',
    { search: [{ __typename: 'User' }, { __typename: 'Order' }] },
  ],
  ['a relation', '{ users { orders { id } } }', { users: [{ orders: own }, { orders: [] }] }],
  ['fragments', '{ ...Q } fragment Q on Query { orders { ... on Node { id } } }', { orders: own }],
  ['nodes', '{ page { nodes { id } } }', { page: { nodes: own } }],
  [
    'edges',
    '{ page { edges { node { id } } } }',
    { page: { edges: own.map((node) => ({ node })) } },
  ],
  ['cursors alone', '{ page { edges { cursor } } }', { page: { edges: cursors('o0', 'o2') } }],
  [
    'edges to an interface',
    '{ feed { edges { cursor } } }',
    { feed: { edges: cursors('bob', undefined, 'o0') } },
  ],
  [
    'a payload',
    'mutation { cancel(id: "o1") { order { id } edge { cursor } query { orders { id } } } }',
    { cancel: { order: null, edge: null, query: { orders: own } } },
  ],
  [
    'an alias on what the rule reads',
    '{ orders { buyer: id } }',
    { orders: [{ buyer: 'o0' }, { buyer: 'o2' }] },
  ],
  [
    "an alias like scrim's own",
    '{ orders { _scrim_r0: id } }',
    { orders: [{ _scrim_r0: 'o0' }, { _scrim_r0: 'o2' }] },
  ],
  ['a skipped owner', '{ orders { id buyer @skip(if: true) { id } } }', { orders: own }],
  ['nothing but skipped fields', '{ orders { id @include(if: false) } }', { orders: [{}, {}] }],
])("another's object is withheld through %s", async (_, query, data) => {
  const { send, upstream } = await start();
  expect((await send(query, { claims: ANN })).text).toBe(JSON.stringify({ data }));
  expect(upstream.calls).toHaveLength(1);
});

test('in a non-null place it makes its holder null, as a hidden type does', async () => {
  const { ask } = await start();
  const message = 'Cannot return null for non-nullable field Review.order.';
  expect(await ask('{ reviews { order { id } } }')).toEqual({
    data: { reviews: [{ order: own[0] }, null, { order: own[1] }] },
    errors: [{ message, path: ['reviews', 1, 'order'] }],
  });
  expect(await ask('{ latest { id } }')).toMatchObject({
    data: null,
    errors: [{ path: ['latest'] }],
  });
});

test.each([
  ['an interface', 'Node', { search: [{ id: 'bob' }] }],
  ['a union', 'Found', { search: [{ id: 'bob' }] }],
  ['a wildcard', 'Ord*r', { search: [{ id: 'bob' }] }],
])('a rule on %s covers its object types', async (_, pattern, data) => {
  const { ask } = await startOrders({ objects: { [pattern]: 'self.id == "bob"' } });
  expect(await ask('{ search { ... on Node { id } } }')).toEqual({ data });
});

test('all the rules on a type must hold', async () => {
  const { ask } = await start({ objects: { ...OWN_ORDERS, Node: 'self.id != "o0"' } });
  expect((await ask('{ orders { id } }')).data.orders).toEqual([own[1]]);
});

test('a rule reads what is hidden, and what another rule withholds', async () => {
  const { ask } = await start({
    restrict: { 'Order.buyer': [] },
    objects: { ...OWN_ORDERS, User: 'false' },
  });
  expect(await ask('{ orders { id } users { id } }')).toEqual({ data: { orders: own, users: [] } });
});

test('exempt callers, and operations that meet no rule, send what they would without it', async () => {
  const { send, upstream } = await start();
  await send('{ page { edges { node { id } } } }', { claims: SUPPORT });
  await send('{ users { id } }', { claims: ANN });
  expect(upstream.calls.map(({ query }) => query)).toEqual([
    'query{page{edges{node{id}}}}',
    'query{users{id}}',
  ]);
});

test('callers who share a plan do not share its outcome', async () => {
  const { send } = await start();
  const totals = async (claims) =>
    (await send('{ orders { total } }', { claims })).data.orders.length;
  const callers = [ANN, SUPPORT, { sub: 'bob' }, null, ANN];
  expect(await Promise.all(callers.map(totals))).toEqual([2, 3, 1, 0, 2]);
});

test('what a rule reads counts toward no limit', async () => {
  const { ask } = await start({ limits: { depth: 2, fields: 2, aliases: 1, cost: 10 } });
  expect(await ask('{ mine: orders { id } }')).toEqual({ data: { mine: own } });
});

test('a large response is filtered too', async () => {
  const { ask, data, orders } = await start();
  data.orders = Array.from({ length: 3000 }, (_, at) => orders[at % 3]);
  expect((await ask('{ orders { id } }')).data.orders).toEqual(Array(1000).fill(own).flat());
});

test('rows with many owners are each judged by their own', async () => {
  const { ask, data } = await startOrders({ objects: { Order: 'int(self.buyer.id) % 7 == 0' } });
  data.orders = Array.from({ length: 2000 }, (_, at) => ({ id: at, buyer: { id: at % 1000 } }));
  const expected = data.orders
    .filter(({ buyer }) => buyer.id % 7 === 0)
    .map(({ id }) => ({ id: `${id}` }));
  expect((await ask('{ orders { id } }')).data.orders).toEqual(expected);
});

test.each([
  ['self.heldBy.id == claims.org', 'id'],
  ['self.total == claims.org', 'org'],
  ['self.total in claims.orgs', undefined],
])('a null claim matches no null in %s', async (when, absent) => {
  const { ask, data, logs } = await startOrders({ objects: { Order: when } });
  data.orders = [{ id: 'of nobody' }];
  const claims = { org: null, orgs: [null] };
  expect((await ask('{ orders { id } }', { claims })).data).toEqual({ orders: [] });
  expect(logs.at(-1).withheld[0].cause).toBe(
    absent && `It reads "${absent}", which is absent or beneath a null.`,
  );
});

test('audit mode withholds nothing', async () => {
  const { ask } = await start({ onHidden: 'audit' });
  expect((await ask('{ orders { id } }')).data.orders).toHaveLength(3);
});

test('the log names the rule', async () => {
  const { ask, logs } = await start();
  await ask('{ orders { id } }');
  expect(logs.filter(({ message }) => message === 'objects withheld')).toMatchObject([
    { withheld: [{ coordinate: 'Order', rule: expect.stringMatching(/policy\.yaml:\d+$/) }] },
  ]);
});

describe('errors', () => {
  test('those beneath a withheld object go, and later ones move up', async () => {
    const { ask, orders } = await start();
    orders[1].total = fail("Bob's card");
    orders[2].total = fail("Ann's card");
    expect(await ask('{ orders { total } }')).toEqual({
      data: { orders: [{ total: 10 }, { total: null }] },
      errors: [{ message: "Ann's card", path: ['orders', 1, 'total'] }],
    });
  });

  test('a null that stands for an error does not pass as a null', async () => {
    const { ask, orders, logs } = await startOrders({ objects: { Order: 'self.heldBy == null' } });
    orders[1].heldBy = fail('The holds are not known.');
    expect(await ask('{ orders { id } }')).toEqual({ data: { orders: own } });
    expect(logs.at(-1).withheld ?? logs.at(-2).withheld).toMatchObject([
      { cause: expect.stringContaining('has an error') },
    ]);
  });

  test.each([
    ['{ order(id: "o1") { code } }', { data: { order: null } }],
    ['{ node(id: "o1") { ... on Order { code } } }', { data: { node: null } }],
    ['{ maybeOrders { code } }', { data: { maybeOrders: [{ code: 'c0' }, { code: 'c2' }, null] } }],
    [
      '{ pages { code } }',
      { data: { pages: null }, errors: [{ message: MASKED, path: ['pages'] }] },
    ],
    ['{ orders { code } }', { data: null, errors: [{ message: MASKED, path: ['orders'] }] }],
  ])('one that made the upstream drop the object is withheld with it: %s', async (query, body) => {
    const { ask, orders } = await start();
    orders[1].code = fail("Bob's code");
    expect(await ask(query)).toEqual(body);
  });

  test("one in a field that only scrim asked for does not show scrim's alias", async () => {
    const { ask, orders } = await start();
    orders[1].buyer = fail('No such buyer.');
    expect(await ask('{ pages { id } }')).toEqual({
      data: { pages: null },
      errors: [{ message: MASKED, path: ['pages'] }],
    });
  });

  test('one at an item of a list goes with it, and one at a field stays', async () => {
    const { ask, data, orders } = await start();
    data.maybeOrders = [new Error("Bob's order is archived."), orders[0]];
    data.order = fail('No such order.');
    expect(await ask('{ maybeOrders { id } order(id: "x") { id } }')).toEqual({
      data: { maybeOrders: [own[0]], order: null },
      errors: [{ message: 'No such order.', path: ['order'] }],
    });
  });

  test("one that quotes scrim's document is masked", async () => {
    const { ask, upstream } = await start();
    const path = ['orders', 0, 'total'];
    const errors = [{ message: 'No total.', path, extensions: { query: '{READ}' } }];
    respondWith(upstream, { errors, data: { orders: [{ READ: { id: 'ann' }, total: null }] } });
    expect((await ask('{ orders { total } }')).errors).toEqual([{ message: MASKED, path }]);
  });

  test("a masked one's path does not count the items that were withheld", async () => {
    const { send } = await startProxy({
      sdl: `type Query { all: [Item] } union Item = Box | Bag
        type Box { id: ID } type Bag { box: Box! }`,
      data: {
        all: [
          { __typename: 'Box', id: 'b' },
          { __typename: 'Bag', box: fail('No box.') },
        ],
      },
      policy: { ...ALLOW_ALL, objects: { Box: 'self.id == "a"' } },
    });
    expect((await send('{ all { ... on Bag { box { id } } } }')).body).toEqual({
      data: { all: [null] },
      errors: [{ message: MASKED, path: ['all', 0] }],
    });
  });

  test('one that no rule concerns passes, also where it drops ruled objects', async () => {
    const { ask, bob } = await start();
    bob.phone = fail('No phone.');
    expect(await ask('{ users { phone orders { id } } }')).toEqual({
      data: null,
      errors: [{ message: 'No phone.', path: ['users', 1, 'phone'] }],
    });
    expect((await ask('{ node(id: "bob") { ... on User { phone } } }')).errors).toEqual([
      { message: 'No phone.', path: ['node', 'phone'] },
    ]);
  });

  test.each([
    ['something is withheld', 'Order o1 is late.', 'bob', MASKED],
    ["it quotes scrim's alias", 'Failed at READ.', 'ann', MASKED],
    ['neither', 'The cache is cold.', 'ann', 'The cache is cold.'],
  ])('one without a path, when %s', async (_, message, id, expected) => {
    const { ask, upstream } = await start();
    respondWith(upstream, { errors: [{ message }], data: { orders: [{ READ: { id }, id: 'o' }] } });
    expect((await ask('{ orders { id } }')).errors).toEqual([{ message: expected }]);
  });

  test('one without a path is masked when a null may have been a ruled object', async () => {
    const { ask, upstream } = await start();
    respondWith(upstream, { errors: [{ message: "Bob's code" }], data: { order: null } });
    expect((await ask('{ order(id: "o1") { code } }')).errors).toEqual([{ message: MASKED }]);
  });

  test('one without a path makes every null doubtful', async () => {
    const { ask, upstream } = await startOrders({ objects: { Order: 'self.heldBy == null' } });
    respondWith(upstream, {
      data: { orders: [{ READ: null, id: 'o' }] },
      errors: [{ message: 'x' }],
    });
    expect((await ask('{ orders { id } }')).data).toEqual({ orders: [] });
  });
});

test.each([
  ['last, with spaces', '{"id": "o", "READ": {"id": "ann"}}', '[{"id": "o"}]'],
  ['under an escaped key', '{"READ":{"\\u0069d":"\\u0061nn"},"id":"o"}', '[{"id":"o"}]'],
  ['missing', '{"id":"o"}', '[]'],
  ['without its field', '{"READ":{},"id":"o"}', '[]'],
  ['of another type', '{"READ":["ann"],"id":"o"}', '[]'],
])('what a rule reads comes %s', async (_, order, expected) => {
  const { send, upstream } = await start();
  respondWith(upstream, `{"data":{"orders":[${order}]},"extensions":{"trace":"READ"}}`);
  expect((await send('{ orders { id } }', { claims: ANN })).text).toBe(
    `{"data":{"orders":${expected}}}`,
  );
});

describe('values', () => {
  const sdl = `scalar Json enum State { OPEN SHUT } type Query { box: Box } type Part { n: Int none: Int }
    type Box { id: ID size: Int price: Float open: Boolean state: State json: Json none: Part part: Part parts: [Part!]! tags: [String] }`;
  const box = {
    id: 7,
    size: 3,
    price: 10,
    open: true,
    state: 'OPEN',
    json: { a: [1] },
    part: { n: 1 },
    parts: [{ n: 1 }, { n: 2 }],
    tags: ['a'],
  };

  test.each([
    ['self.id == "7" && self.size == 3 && self.price / 4.0 == 2.5 && self.open', true],
    ['self.state == "OPEN" && self.json.a[0] == 1 && "a" in self.tags', true],
    ['self.parts.exists(p, p.n == 2) && size(self.parts) == 2 && self.parts[0].n == 1', true],
    ['self.parts.filter(p, p.n > 1).map(p, p.n) == [2] && self.parts != []', true],
    ['[self.none, self.part].exists(p, p != null && p.n == 1)', true],
    ['cel.bind(p, self.open ? self.part : self.none, p["n"] == 1)', true],
    ['self.__typename == "Box"', true],
    ['has(self.part) && !has(self.none) && self.none == null', true],
    ['self.?none.?n.orValue(5) == 5 && self.?part.n.orValue(5) == 1', true],
    ['[1].all(self, self == 1)', true],
    ['has(self.none)', false],
    ['self.?part.none.hasValue()', false],
    ['cel.bind(p, self.?part, p.none.orValue(1) != 1)', false],
    ['self.?none.hasValue()', false],
    ['self.none.n != 1', false],
    ['self.id == claims.missing', false],
  ])('%s is %s', async (when, expected) => {
    const policy = { ...ALLOW_ALL, objects: { Box: when } };
    const { send } = await startProxy({ sdl, data: { box }, policy });
    expect((await send('{ box { size } }')).body).toEqual({
      data: { box: expected ? { size: 3 } : null },
    });
  });
});

describe('_entities', () => {
  const query = 'query ($r: [_Any!]!) { _entities(representations: $r) { ... on Order { id } } }';
  const owners = { o0: 'ann', o1: 'bob' };
  const startSubgraph = (key, when) =>
    startProxy({
      sdl: `directive @key(fields: String!) repeatable on OBJECT scalar _Any union _Entity = Order
        type Query { _entities(representations: [_Any!]!): [_Entity]! }
        directive @requires(fields: String!) on FIELD_DEFINITION
        type Order ${key} { id: ID shop: ID weight: Int buyerId: ID postage: Int @requires(fields: "weight")
          buyer: User @requires(fields: "buyerId") } type User { id: ID }`,
      // As Apollo's subgraphs do, it keeps the fields that a representation gives.
      data: {
        _entities: ({ representations }) =>
          representations.map((given) => ({ buyer: { id: owners[given.id] }, ...given })),
      },
      policy: {
        version: 1,
        roles: { everyone: { allow: ['*', 'Query._entities'] } },
        objects: { Order: when },
      },
    });
  const ask = ({ send }, ...orders) =>
    send(query, {
      claims: ANN,
      variables: { r: orders.map((order) => ({ __typename: 'Order', ...order })) },
    });

  test('keeps its positions', async () => {
    const proxy = await startSubgraph('', OWN_ORDERS.Order);
    expect((await ask(proxy, { id: 'o1' }, { id: 'o0' })).body).toEqual({
      data: { _entities: [null, own[0]] },
    });
  });

  test.each([
    ['', OWN_ORDERS.Order, { id: 'o1', buyer: { id: 'ann' } }, 'FORBIDDEN'],
    ['@key(fields: "id")', OWN_ORDERS.Order, { buyer: { id: 'ann' } }, 'FORBIDDEN'],
    ['@key(fields: "id")', OWN_ORDERS.Order, { id: 'o1', buyerId: 'ann' }, 'FORBIDDEN'],
    ['@key(fields: "id")', OWN_ORDERS.Order, { id: 'o1', shop: 's' }, 'FORBIDDEN'],
    ['@key(fields: "id")', OWN_ORDERS.Order, { id: 'o0', weight: 2 }, undefined],
    ['', 'self.id == "o0"', { id: 'o0' }, undefined],
    ['', 'self.shop == "s"', { id: 'o0', shop: 's' }, 'FORBIDDEN'],
    ['@key(fields: "shop id")', 'self.shop == "s"', { id: 'o0', shop: 's' }, undefined],
  ])(
    'a representation has its key, and no more than other fields require: %s %j %j',
    async (key, when, order, code) => {
      const proxy = await startSubgraph(key, when);
      expect((await ask(proxy, order)).code).toBe(code);
      expect(proxy.upstream.calls).toHaveLength(code ? 0 : 1);
    },
  );
});
