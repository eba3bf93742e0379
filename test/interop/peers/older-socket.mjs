/** Apollo Server with subscriptions-transport-ws beside it, as its versions 2 and 3 had. */
import { execute, subscribe } from 'graphql';
import GraphQLUpload from 'graphql-upload/GraphQLUpload.mjs';
import { createSchema } from 'graphql-yoga';
import { SubscriptionServer } from 'subscriptions-transport-ws';
import { apolloServer } from './apollo-server.mjs';
import { announce, resolvers, typeDefs } from './notes.mjs';

const schema = createSchema({ typeDefs, resolvers: { ...resolvers, Upload: GraphQLUpload } });
const server = await apolloServer({ schema });
SubscriptionServer.create({ schema, execute, subscribe, keepAlive: 1000 }, { server });
await announce(server);
