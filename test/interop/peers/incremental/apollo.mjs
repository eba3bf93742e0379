import { ApolloServer } from '@apollo/server';
import { startStandaloneServer } from '@apollo/server/standalone';
import { directives, rootValue, typeDefs } from '../shelf.mjs';

const server = new ApolloServer({
  typeDefs: directives + typeDefs,
  rootValue,
  introspection: true,
});
const { url } = await startStandaloneServer(server, { listen: { host: '127.0.0.1', port: 0 } });
console.log(`Listening on port ${new URL(url).port}`);
