import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { executorOf, MULTIPART, multipartChunks } from './parts.ts';
import { listen } from './upstream.ts';

/**
 * A server that answers `@defer` and `@stream` in one format, whatever it is asked for. `calls`
 * holds each request, and `open` the responses under way. `respond(call, response)`, once set,
 * answers in its place.
 */
export async function startDeferringUpstream(format, sdl, rootValue) {
  const run = executorOf(format, sdl);
  const server = createServer(async (request, response) => {
    const call = { headers: request.headers, ...(await json(request)) };
    upstream.calls.push(call);
    upstream.open.add(response);
    response.on('close', () => upstream.open.delete(response));
    if (upstream.respond) {
      return upstream.respond(call, response);
    }
    const result = await run(call, { rootValue });
    if (!result[Symbol.asyncIterator]) {
      return response.setHeader('content-type', 'application/json').end(JSON.stringify(result));
    }
    response.writeHead(200, { 'content-type': MULTIPART, 'set-cookie': 'seen=1' });
    for await (const chunk of multipartChunks(result)) {
      response.write(chunk);
    }
    response.end();
  });
  const url = `${await listen(server)}/graphql`;
  const upstream = { url, server, calls: [], open: new Set(), respond: undefined };
  return upstream;
}

/** A value that the test gives later. `wait` is a resolver. */
export function gate() {
  let open: (value: unknown) => void;
  const value = new Promise((resolve) => {
    open = resolve;
  });
  return { wait: () => value, open };
}
