import { createServer } from 'node:http';
import { useDeferStream } from '@graphql-yoga/plugin-defer-stream';
import { createSchema, createYoga } from 'graphql-yoga';
import { announce } from './notes.mjs';
import { rootValue, typeDefs } from './shelf.mjs';

const resolvers = {
  Query: { books: rootValue.books },
  Mutation: { lend: (_, args) => rootValue.lend(args) },
};
const schema = createSchema({ typeDefs, resolvers });
await announce(createServer(createYoga({ schema, plugins: [useDeferStream()], graphiql: false })));
