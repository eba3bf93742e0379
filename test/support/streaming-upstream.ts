import { EventEmitter, on } from 'node:events';
import { createServer } from 'node:http';
import { Readable } from 'node:stream';
import { buildSchema, execute, graphql, parse, subscribe } from 'graphql';
import { createHandler } from 'graphql-sse/lib/use/http';
import { useServer } from 'graphql-ws/use/ws';
import { SubscriptionServer } from 'subscriptions-transport-ws';
import { onTestFinished } from 'vitest';
import { WebSocketServer } from 'ws';
import { MULTIPART, partText } from './parts.ts';
import { listen } from './upstream.ts';

/**
 * Like `startUpstream`, and on the same URL also the stock graphql-ws, subscriptions-transport-ws and graphql-sse servers,
 * multipart subscriptions and multipart requests.
 * A subscription's field in `rootValue` returns an async iterable of `{ field: value }`, such as `feed().subscribe`.
 * An upload reaches its resolver as a `File`.
 *
 * `calls` holds `{ transport, url, headers, text, query, variables, operationName }` for each operation, with
 * `connectionParams` for 'ws', and `map` and `files` for 'multipart'. `connections` is the set of open WebSockets and
 * event streams. `respond(call, response)`, once set, answers HTTP requests in the server's place.
 */
export async function startStreamingUpstream(sdl, rootValue = {}, server = createServer()) {
  const schema = buildSchema(sdl, { assumeValidSDL: true, assumeValid: true });
  const graphqlOptions = {
    schema,
    execute: (args) => execute({ ...args, rootValue }),
    subscribe: (args) => subscribe({ ...args, rootValue }),
  };
  const serveEvents = createHandler(graphqlOptions);
  const track = (connection) => {
    upstream.connections.add(connection);
    connection.on('close', () => upstream.connections.delete(connection));
  };

  server.on('request', async (request, response) => {
    const call = await readCall(request).catch(() => undefined);
    if (!call) {
      return response.writeHead(400).end();
    }
    upstream.calls.push(call);
    if (call.transport === 'sse' || call.transport === 'parts') {
      track(response);
    }
    if (upstream.respond) {
      return upstream.respond(call, response);
    }
    if (call.transport === 'sse') {
      const { method, url, headers } = request;
      const unread = Object.assign(Readable.from([call.text]), { method, url, headers });
      return serveEvents(unread, response).catch(() => response.destroy());
    }
    const { query: source, variables: variableValues, operationName } = call;
    if (call.transport === 'parts') {
      const args = { schema, rootValue, document: parse(source), variableValues, operationName };
      return serveParts(await subscribe(args), response);
    }
    const result = await graphql({ schema, source, rootValue, variableValues, operationName });
    response.setHeader('content-type', 'application/json').end(JSON.stringify(result));
  });

  const sockets = new WebSocketServer({ noServer: true });
  const olderSockets = new WebSocketServer({ noServer: true });
  server.on('upgrade', (request, stream, head) => {
    const isOlder = request.headers['sec-websocket-protocol'] === 'graphql-ws';
    const chosen = isOlder ? olderSockets : sockets;
    chosen.handleUpgrade(request, stream, head, (socket) => {
      record(socket, request);
      chosen.emit('connection', socket, request);
    });
  });
  function record(socket, { url, headers }) {
    track(socket);
    let connectionParams: unknown;
    socket.on('message', (data) => {
      const text = data.toString();
      const { type, payload } = JSON.parse(text);
      if (type === 'connection_init') {
        connectionParams = payload;
      }
      if (type === 'subscribe' || type === 'start') {
        upstream.calls.push({ transport: 'ws', url, headers, text, connectionParams, ...payload });
      }
    });
  }
  useServer(graphqlOptions, sockets);
  SubscriptionServer.create(
    { schema, rootValue, execute, subscribe, keepAlive: 60_000 },
    olderSockets,
  );
  onTestFinished(() => {
    for (const socket of [...sockets.clients, ...olderSockets.clients]) {
      socket.terminate();
    }
  });

  const url = `${await listen(server)}/graphql`;
  const upstream = { url, server, schema, calls: [], connections: new Set(), respond: undefined };
  return upstream;
}

async function serveParts(events, response) {
  if (!events[Symbol.asyncIterator]) {
    return response.setHeader('content-type', 'application/json').end(JSON.stringify(events));
  }
  response.on('close', () => events.return());
  response.writeHead(200, { 'content-type': MULTIPART }).write(`\r\n---${partText({})}`);
  for await (const payload of events) {
    response.write(partText({ payload }));
  }
  response.end('--\r\n');
}

async function readCall(request) {
  const { url, headers } = request;
  const body = Buffer.concat(await request.toArray());
  const text = body.toString();
  if (!headers['content-type']?.startsWith('multipart/form-data')) {
    const plain = headers.accept?.includes('subscriptionSpec=1.0') ? 'parts' : 'http';
    const transport = headers.accept === 'text/event-stream' ? 'sse' : plain;
    return { transport, url, headers, text, ...JSON.parse(text) };
  }
  const form = await new Response(body, {
    headers: { 'content-type': headers['content-type'] },
  }).formData();
  const operation = JSON.parse(form.get('operations'));
  const map = JSON.parse(form.get('map'));
  for (const [name, paths] of Object.entries(map)) {
    for (const path of paths) {
      const keys = path.split('.');
      const last = keys.pop();
      keys.reduce((holder, key) => holder[key], operation)[last] = form.get(name);
    }
  }
  const files = [...form.values()].filter((value) => typeof value !== 'string');
  return { transport: 'multipart', url, headers, text, map, files, ...operation };
}

/** Events that a test sends by hand. `subscribe` is a resolver, and `size` counts the subscriptions that are live. */
export function feed() {
  const emitter = new EventEmitter().setMaxListeners(0);
  return {
    subscribe() {
      const events = on(emitter, 'event', { close: ['end'] });
      const next = () => events.next().then(({ done, value }) => ({ done, value: value?.[0] }));
      return { [Symbol.asyncIterator]: () => ({ next, return: () => events.return() }) };
    },
    publish: (event) => emitter.emit('event', event),
    end: () => emitter.emit('end'),
    get size() {
      return emitter.listenerCount('event');
    },
  };
}
