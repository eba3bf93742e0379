/** The API of the servers that answer in parts. strawberry_shelf.py has the same one. */
import { setTimeout as sleep } from 'node:timers/promises';

export const typeDefs = `
  type Book { id: ID!  owner: String!  review: String  price: Int }
  type Query { books: [Book!]! }
  type Mutation { lend(id: ID!): Book }
`;

export const directives = `
  directive @defer(if: Boolean! = true, label: String) on FRAGMENT_SPREAD | INLINE_FRAGMENT
  directive @stream(if: Boolean! = true, label: String, initialCount: Int! = 0) on FIELD
`;

const books = ['u2', 'u1', 'u2', 'u1'].map((owner, id) => ({
  id,
  owner,
  price: 7,
  review: () => sleep(20, `Review ${id}`),
}));

export const rootValue = { books: () => books, lend: ({ id }) => books[id] };
