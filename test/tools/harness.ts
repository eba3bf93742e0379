import { fileURLToPath } from 'node:url';
import { readSchemaFiles } from '../../src/node/config/files.ts';
import { readPolicy } from '../../src/policy/policy.ts';
import { readSchema } from '../../src/schema/read.ts';
import { Inspector } from '../../src/tools/inspector.ts';
import { readOperations } from '../../src/tools/operations.ts';
import { bindRules } from '../../src/view/rules.ts';

export const GITHUB_SDL = fileURLToPath(
  new URL('../../node_modules/@octokit/graphql-schema/schema.graphql', import.meta.url),
);

export const schemaOf = (sdl) => readSchema([{ name: 'schema.graphql', text: sdl }]);

export const githubSchema = () => readSchema(readSchemaFiles([GITHUB_SDL]));

/** YAML as it is, or the keys of a policy beside `version`. */
export const policyFile = (policy) => ({
  name: 'policy.yaml',
  text: typeof policy === 'string' ? policy : JSON.stringify({ version: 1, ...policy }),
});

export const inspect = (schema, policy) =>
  new Inspector(
    bindRules(
      typeof schema === 'string' ? schemaOf(schema) : schema,
      readPolicy(policyFile(policy)),
    ),
  );

export const operationsOf = (files) =>
  readOperations(Object.entries(files).map(([name, text]) => ({ name, text })));

export const SDL = `
  interface Node { id: ID! }
  type Query {
    node(id: ID!): Node
    me: User
    user(id: ID!): User
    orders(userId: ID, status: Status): [Order!]!
    products: [Product!]!
  }
  type Mutation { refund(id: ID!): Order }
  type User implements Node { id: ID! name: String email: String }
  type Order implements Node { id: ID! status: Status total: Int }
  type Product { name: String price: Money }
  type Money { cents: Int }
  enum Status { OPEN HELD }
`;

export const POLICY = `version: 1
roles:
  everyone:
    allow: [Query.products, Product.*, Money.*]
  customer:
    allow: [Query.orders, Query.user, Order.*, User.*]
  support:
    inherits: [customer]
    allow: [Mutation.refund]
  mfa:
    when: '"otp" in claims.amr'
restrict:
  Status.HELD: support
  Mutation.refund: { all: [support, mfa] }
presets:
  Query.orders(userId:): { claim: sub, unless: support }
guards:
  Query.user: 'args.id == claims.sub || "support" in roles'
`;

/** A shop with connections, filters and mutations, for rules on objects and for mirrors. */
export const SHOP_SDL = `
  interface Node { id: ID! }
  union Found = Order | User
  type Query {
    node(id: ID!): Node
    order(id: ID!): Order
    orders(buyerId: ID): [Order!]!
    page(buyerId: ID, first: Int): OrderConnection
    found: FoundConnection
    users(filter: UserFilter, sort: UserSort): [User!]!
  }
  type Mutation { cancel(id: ID!): Order rename(input: RenameInput!): Boolean }
  type Order implements Node {
    id: ID! total: Int status: Status buyer: User! lines: [Line!]! note(lang: String! = "en"): String
  }
  type Line { sellerId: ID price: Int }
  type User implements Node { id: ID! name: String email: String salary: Int }
  type OrderConnection { edges: [OrderEdge!]! totalCount: Int pageInfo: PageInfo }
  type OrderEdge { cursor: String node: Order }
  type FoundConnection { edges: [FoundEdge!]! }
  type FoundEdge { cursor: String node: Found }
  type PageInfo { hasNextPage: Boolean endCursor: String }
  input UserFilter { name: String email: String salary: Int }
  input RenameInput { orderId: ID name: String }
  enum UserSort { NAME_ASC PAY }
  enum Status { OPEN HELD }
`;

export const SHOP_POLICY = `version: 1
roles:
  customer: { allow: ["*"] }
  support: { inherits: [customer] }
restrict: { User.salary: support }
mirrors: { infer: true, also: { UserSort.PAY: User.salary } }
objects:
  Order: { when: 'self.buyer.id == claims.sub', unless: support }
guards:
  User.email: { when: 'self.id == claims.sub', unless: support }
  Mutation.cancel:
    fetch: '{ order(id: $id) { buyer { id } } }'
    when: 'fetched.order.buyer.id == claims.sub'
    unless: support
  Mutation.rename:
    fetch: '{ order(id: $id) { buyer { id } } }'
    variables: { id: input.orderId }
    when: 'fetched.order.buyer.id == claims.sub'
`;
