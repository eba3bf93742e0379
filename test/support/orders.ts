import { ALLOW_ALL } from './policies.ts';
import { startProxy } from './proxy.ts';

export const ORDERS_SDL = `
  type Query {
    orders: [Order!]!  maybeOrders: [Order]  pages: [[Order!]!]  order(id: ID!): Order  latest: Order!
    node(id: ID!): Node  search: [Found!]!  page: OrderConnection!  feed: FeedConnection!
    users: [User!]!  reviews: [Review]  people: [Person!]!  ping: Int
  }
  type Mutation { cancel(id: ID!, note: String): Payload  update(input: Update!): Int  reset: Int }
  type Subscription { order: Order!  orders: [Order!]!  review: Review  watch(id: ID!): Int }
  input Update { id: ID  total: Int }
  type Payload { order: Order  edge: OrderEdge  query: Query }
  interface Node { id: ID! }
  interface Person { id: ID!  email: String }
  union Found = Order | User
  type Order implements Node { id: ID!  total: Int  code: String!  buyer: User!  heldBy: User }
  type User implements Node & Person { id: ID!  email: String  phone: String!  note(kind: String): String  orders: [Order!]! }
  type Robot implements Person { id: ID!  email: String }
  type Review { stars: Int  order: Order! }
  type OrderConnection { edges: [OrderEdge!]!  nodes: [Order]!  totalCount: Int }
  type OrderEdge { cursor: String!  node: Order }
  type FeedConnection { edges: [FeedEdge] }
  type FeedEdge { cursor: String!  node: Node }`;

export const ANN = { sub: 'ann' };
export const SUPPORT = { sub: 'sam', roles: ['support'] };
export const OWN_ORDERS = { Order: { when: 'self.buyer.id == claims.sub', unless: 'support' } };

/** Ann has the orders o0 and o2, and Bob has o1. `cancelled` lists what the mutations did. */
export function ordersData() {
  const [ann, bob] = ['ann', 'bob'].map((id) => ({
    __typename: 'User',
    id,
    email: `${id}@example.com`,
    phone: `phone of ${id}`,
    note: `note of ${id}`,
    orders: () => orders.filter(({ buyer }) => buyer.id === id),
  }));
  const orders = [ann, bob, ann].map((buyer, at) => ({
    __typename: 'Order',
    id: `o${at}`,
    total: 10 + at,
    code: `c${at}`,
    buyer,
  }));
  const byId = ({ id }) => [...orders, ann, bob].find((node) => node.id === id);
  const edgeOf = (node) => ({ cursor: `at ${node?.id}`, node });
  const cancelled = [];
  const data = {
    orders,
    maybeOrders: [...orders, null],
    pages: [orders.slice(0, 2), orders.slice(1)],
    order: byId,
    latest: orders[1],
    node: byId,
    search: [orders[1], bob, orders[0]],
    page: { edges: orders.map(edgeOf), nodes: orders, totalCount: 3 },
    feed: { edges: [orders[1], bob, null, orders[0]].map(edgeOf) },
    users: [ann, bob],
    people: [bob, { __typename: 'Robot', id: 'r', email: 'r@example.com' }, ann],
    reviews: orders.map((order) => ({ stars: 5, order })),
    ping: 1,
    cancel: ({ id }) => {
      cancelled.push(id);
      return { order: byId({ id }), edge: edgeOf(byId({ id })), query: data };
    },
    update: ({ input }) => cancelled.push(input.id),
    reset: () => cancelled.push('reset'),
  };
  return { data, orders, ann, bob, cancelled };
}

/** `ask` gives the body that Ann gets. */
export async function startOrders(rules, config) {
  const shop = ordersData();
  const policy = { ...ALLOW_ALL, ...rules };
  const proxy = await startProxy({ sdl: ORDERS_SDL, data: shop.data, policy, config });
  const ask = async (query, options) => (await proxy.send(query, { claims: ANN, ...options })).body;
  return { ...shop, ...proxy, ask };
}

/** Has the upstream give this body. `READ` in it stands for scrim's first alias in the document. */
export function respondWith(upstream, body, status = 200) {
  upstream.respond = ({ query }, response) => {
    const text = typeof body === 'string' ? body : JSON.stringify(body);
    response
      .writeHead(status, { 'content-type': 'application/json' })
      .end(text.replaceAll('READ', query.match(/_scrim\d*_r\d+/)?.[0]));
  };
}
