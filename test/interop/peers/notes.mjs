/** The API that each JavaScript server serves. strawberry_server.py has the same one. */
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { GraphQLError } from 'graphql';

export const typeDefs = `
  scalar Upload
  type Note { id: ID!  text: String!  secret: String }
  type Query { note(id: ID!): Note  authorization: String  broken: String }
  type Mutation { save(text: String!): Note!  attach(files: [Upload!]!): [String!]! }
  type Subscription { notes(count: Int!): Note! }
`;

const note = (id, text = `Note ${id}`) => ({ id, text, secret: 'classified' });

/** Yoga gives a `File`, and graphql-upload the promise of a stream. */
async function describeFile(upload) {
  const file = await upload;
  return `${file.name ?? file.filename}: ${await (file.text?.() ?? text(file.createReadStream()))}`;
}

export const resolvers = {
  Query: {
    note: (_, { id }) => note(id),
    authorization: (_, __, { req }) => req.headers.authorization,
    broken() {
      throw new GraphQLError('It broke.');
    },
  },
  Mutation: {
    save: (_, { text }) => note('new', text),
    attach: (_, { files }) => Promise.all(files.map(describeFile)),
  },
  Subscription: {
    notes: {
      async *subscribe(_, { count }) {
        for (let id = 1; id <= count; id++) {
          yield { notes: note(id) };
        }
      },
    },
  },
};

export async function announce(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  console.log(`Listening on port ${server.address().port}`);
}
