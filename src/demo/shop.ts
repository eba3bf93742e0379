import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';
import { buildSchema, graphql, subscribe } from 'graphql';
import type { RequestParams } from 'graphql-sse';
import { createHandler } from 'graphql-sse/lib/use/http';
import { shopRoot } from './resolvers.ts';

const SHOP_SCHEMA = new URL('../../policies/shop.graphql', import.meta.url);

export interface Shop {
  readonly url: string;
  close(): void;
}

/**
 * Starts a plain graphql-js server. It trusts every request, so it listens on loopback whatever the
 * demo's host is.
 */
export async function startShop(): Promise<Shop> {
  const schema = buildSchema(await readFile(SHOP_SCHEMA, 'utf8'));
  const rootValue = shopRoot();
  const stream = createHandler({ schema, subscribe: (args) => subscribe({ ...args, rootValue }) });

  async function respond(request: IncomingMessage, response: ServerResponse): Promise<void> {
    if (request.headers.accept === 'text/event-stream') {
      return stream(request, response);
    }
    const {
      query: source,
      variables: variableValues,
      operationName,
    } = (await json(request)) as RequestParams;
    const result = await graphql({ schema, rootValue, source, variableValues, operationName });
    response.setHeader('content-type', 'application/json').end(JSON.stringify(result));
  }

  const server = createServer((request, response) =>
    respond(request, response).catch(() => response.destroy()),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/graphql`,
    close: () => server.close().closeAllConnections(),
  };
}
