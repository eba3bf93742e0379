import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';
import { normalizedExecutor } from '@graphql-tools/executor';
import { buildSchema, parse, subscribe } from 'graphql';
import type { RequestParams } from 'graphql-sse';
import { createHandler } from 'graphql-sse/lib/use/http';
import { incrementalParts } from '../transport/framing.ts';
import { shopRoot } from './resolvers.ts';

const SHOP_SCHEMA = new URL('../../policies/shop.graphql', import.meta.url);

export interface Shop {
  readonly url: string;
  close(): void;
}

/**
 * Starts a plain GraphQL server, with Yoga's executor for `@defer`. It trusts every request, so it listens on loopback whatever the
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
    const { query, variables, operationName } = (await json(request)) as RequestParams;
    const document = parse(query);
    const result = await normalizedExecutor({
      schema,
      rootValue,
      document,
      variableValues: variables,
      operationName,
    });
    if (Symbol.asyncIterator in result) {
      return writeParts(result, response);
    }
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

async function writeParts(parts: AsyncIterable<unknown>, response: ServerResponse): Promise<void> {
  const framing = incrementalParts('paths');
  response.setHeader('content-type', framing.contentType).write(framing.opening);
  for await (const part of parts) {
    response.write(framing.result(JSON.stringify(part)));
  }
  response.end(framing.closing);
}
