/**
 * Apollo Gateway, which hands on the caller's token. Its argument names a file that holds a
 * supergraph, or JSON with the options of `IntrospectAndCompose`.
 */
import { readFileSync } from 'node:fs';
import { ApolloGateway, IntrospectAndCompose, RemoteGraphQLDataSource } from '@apollo/gateway';
import { apolloServer } from './apollo-server.mjs';
import { announce } from './notes.mjs';

function willSendRequest({ request, context }) {
  // The request for a subgraph's SDL has no caller.
  const authorization = context.req?.headers.authorization;
  if (authorization) {
    request.http.headers.set('authorization', authorization);
  }
}

// Without this, the gateway reports its use to Apollo.
process.env.APOLLO_TELEMETRY_DISABLED = 'true';

const [, , path] = process.argv;
const text = readFileSync(path, 'utf8');
const gateway = new ApolloGateway({
  supergraphSdl: path.endsWith('.json') ? new IntrospectAndCompose(JSON.parse(text)) : text,
  buildService: ({ url }) => new RemoteGraphQLDataSource({ url, willSendRequest }),
});
await announce(await apolloServer({ gateway }));
