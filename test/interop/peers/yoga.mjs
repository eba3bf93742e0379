import { createServer } from 'node:http';
import { createSchema, createYoga } from 'graphql-yoga';
import { announce, resolvers, typeDefs } from './notes.mjs';

await announce(
  createServer(createYoga({ schema: createSchema({ typeDefs, resolvers }), graphiql: false })),
);
