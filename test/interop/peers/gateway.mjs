/** Apollo Gateway over the supergraph in the file that its argument names. It hands on the caller's token. */
import { readFileSync } from 'node:fs';
import { ApolloGateway, RemoteGraphQLDataSource } from '@apollo/gateway';
import { apolloServer } from './apollo-server.mjs';
import { announce } from './notes.mjs';

function willSendRequest({ request, context }) {
  const { authorization } = context.req.headers;
  if (authorization) {
    request.http.headers.set('authorization', authorization);
  }
}

// Without this, the gateway reports its use to Apollo.
process.env.APOLLO_TELEMETRY_DISABLED = 'true';

const gateway = new ApolloGateway({
  supergraphSdl: readFileSync(process.argv[2], 'utf8'),
  buildService: ({ url }) => new RemoteGraphQLDataSource({ url, willSendRequest }),
});
await announce(await apolloServer({ gateway }));
