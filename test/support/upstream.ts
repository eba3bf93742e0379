import { once } from 'node:events';
import { createServer } from 'node:http';
import { buildSchema, graphql } from 'graphql';
import { onTestFinished } from 'vitest';

/** Listens on loopback until the test ends, and gives the server's origin. */
export async function listen(server, port = 0) {
  await once(server.listen(port, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.close();
    server.closeAllConnections();
  });
  return `http://127.0.0.1:${server.address().port}`;
}

/**
 * A graphql-js server over `data`. `calls` holds each request that it got, and `respond(call, response)`, once set,
 * answers in its place.
 */
export async function startUpstream(sdl, data = {}) {
  const schema = buildSchema(sdl, { assumeValidSDL: true, assumeValid: true });
  const server = createServer(async (request, response) => {
    const text = Buffer.concat(await request.toArray()).toString();
    const call = { url: request.url, headers: request.headers, text, ...JSON.parse(text) };
    upstream.calls.push(call);
    if (upstream.respond) {
      return upstream.respond(call, response);
    }
    const { query: source, variables: variableValues, operationName } = call;
    const result = await graphql({
      schema,
      source,
      rootValue: data,
      variableValues,
      operationName,
    });
    response.setHeader('content-type', 'application/json').end(JSON.stringify(result));
  });
  const upstream = {
    url: `${await listen(server)}/graphql`,
    server,
    schema,
    calls: [],
    respond: undefined,
  };
  return upstream;
}
