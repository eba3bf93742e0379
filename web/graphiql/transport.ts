import { createTransport, type SubscriptionClient, type Transport } from '@graphiql/toolkit';
import type { FormattedExecutionResult } from 'graphql';
import { createClient } from 'graphql-sse';

/**
 * Sends operations by POST, and shows the parts of a response as they come. Subscriptions use server-sent events, since a browser's WebSocket
 * cannot send headers.
 */
export function transportTo(url: string): Transport {
  return {
    url,
    method: 'POST',
    supportedMethods: ['POST'],
    send: (request) =>
      createTransport({
        url,
        supportedMethods: ['POST'],
        subscriptionClient: eventStream(url, request.headers),
      }).send(request),
  };
}

function eventStream(url: string, headers: Record<string, string> | undefined): SubscriptionClient {
  const client = createClient({ url, headers, retryAttempts: 0, fetchFn: fetchWithRefusalAsEvent });
  return {
    iterate: ({ operationName, ...request }) =>
      client.iterate({
        ...request,
        operationName: operationName ?? undefined,
      }) as AsyncIterableIterator<FormattedExecutionResult>,
  };
}

/**
 * graphql-sse reports only the status of a refusal. The body says why, so this turns it into a
 * stream of one event.
 */
async function fetchWithRefusalAsEvent(url: string, init: RequestInit): Promise<Response> {
  const response = await fetch(url, init);
  if (!response.headers.get('content-type')?.includes('json')) {
    return response;
  }
  return new Response(
    `event: next\ndata: ${JSON.stringify(await response.json())}\n\nevent: complete\ndata:\n\n`,
  );
}
