import { createClient as createSseClient } from 'graphql-sse';
import { createClient as createWsClient } from 'graphql-ws';
import { onTestFinished } from 'vitest';
import { WebSocket } from 'ws';
import { token } from '../support/issuer.ts';

export const bearer = async (claims) => ({ authorization: `Bearer ${await token(claims)}` });

export async function wsClient(url, claims) {
  const connectionParams = await bearer(claims);
  const client = createWsClient({
    url: url.replace('http', 'ws'),
    webSocketImpl: WebSocket,
    connectionParams,
    retryAttempts: 0,
  });
  onTestFinished(() => client.dispose());
  return client;
}

export async function sseClient(url, claims) {
  const client = createSseClient({ url, headers: await bearer(claims), retryAttempts: 0 });
  onTestFinished(() => client.dispose());
  return client;
}

export const STREAM_CLIENTS = [
  ['graphql-ws', wsClient],
  ['graphql-sse', sseClient],
];

/** All the results of an operation. graphql-ws throws a refusal's errors, where graphql-sse gives them as a result. */
export async function resultsOf(client, request) {
  const results = [];
  try {
    for await (const result of client.iterate(request)) {
      results.push(result);
    }
  } catch (errors) {
    if (!Array.isArray(errors)) {
      throw errors;
    }
    results.push({ errors });
  }
  return results;
}
