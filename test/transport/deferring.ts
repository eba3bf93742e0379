import { gate, startDeferringUpstream } from '../support/deferring-upstream.ts';
import { ACCEPT, DIRECTIVES, MULTIPART, partsIn, partText } from '../support/parts.ts';
import { hide } from '../support/policies.ts';
import { startProxy } from '../support/proxy.ts';
import { bearer } from './clients.ts';

export const SDL = `${DIRECTIVES}
  scalar Big
  type Query { hello: String  slow: String  big: Big  orders: [Order!]!  order(id: ID!): Order  items: [Item!]!  me: User  found: Found  latest: Order!  locked: Int! }
  type Mutation { save: Order }
  type Subscription { order: Order }
  type Order { id: ID!  owner: ID  note: String  broken: String  code: String!  state: State!  slow: String }
  type User { id: ID!  name: String  email: String }
  enum State { OPEN HELD }
  union Item = Book | Memo
  union Found = Book | Order
  type Book { title: String }
  type Memo { text: String }`;

export const POLICY = {
  ...hide('Memo', 'State.HELD'),
  objects: { Order: 'self.owner == claims.sub' },
  guards: { 'User.email': 'self.id == claims.sub', 'Query.locked': 'false' },
};

export const order = (id, owner, more) => ({
  id,
  owner,
  note: `note ${id}`,
  broken: new Error(`broken ${id}`),
  code: `code ${id}`,
  state: 'OPEN',
  ...more,
});

/** The caller is u1, who owns the orders a and c. `slow` fields wait for `slow.open(value)`. */
export async function startDeferring(
  format,
  { data, policy = POLICY, config, start = startProxy } = {},
) {
  const slow = gate();
  const owners = Object.entries({ x: 'u2', a: 'u1', y: 'u2', c: 'u1' });
  const orders = owners.map(([id, owner]) => order(id, owner, { slow: slow.wait }));
  const upstream = await startDeferringUpstream(format, SDL, {
    hello: 'hi',
    slow: slow.wait,
    orders,
    order: ({ id }) => orders.find((it) => it.id === id),
    items: ['Memo', 'Book', 'Memo', 'Book'].map((__typename, at) => ({
      __typename,
      title: `t${at}`,
    })),
    me: { id: 'u2', name: 'Bo', email: 'bo@example.com' },
    save: orders[1],
    ...data,
  });
  const proxy = await start({ sdl: SDL, upstream, policy, config });

  async function post(query, { accept = ACCEPT[format], variables, signal } = {}) {
    const headers = { 'content-type': 'application/json', accept, ...(await bearer()) };
    const body = JSON.stringify({ query, variables });
    return (proxy.fetch ?? fetch)(proxy.url, { method: 'POST', headers, body, signal });
  }
  async function ask(query, options) {
    const response = await post(query, options);
    const { status, headers } = response;
    const [type, text] = [headers.get('content-type'), await response.text()];
    return { status, headers, type, text, parts: partsIn(type, text) };
  }
  /** Has the upstream send these parts. `READ` stands for scrim's first alias. */
  function script(parts, end = '--\r\n') {
    upstream.respond = ({ query }, response) => {
      const text = parts
        .map(partText)
        .join('')
        .replaceAll('READ', query.match(/_scrim_r\d+/)?.[0]);
      response.writeHead(200, { 'content-type': MULTIPART }).end(`\r\n---${text}${end}`);
    };
  }
  return { ...proxy, slow, orders, post, ask, script };
}
