import { createHash } from 'node:crypto';
import { on, once } from 'node:events';
import { createClient as createSseClient } from 'graphql-sse';
import { createClient as createWsClient } from 'graphql-ws';
import { meros } from 'meros/browser';
import { SubscriptionClient } from 'subscriptions-transport-ws';
import { onTestFinished } from 'vitest';
import { WebSocket } from 'ws';
import { token } from '../support/issuer.ts';
import { send } from '../support/proxy.ts';

export const sha256 = (text) => createHash('sha256').update(text).digest('hex');
export const persisted = (sha256Hash) => ({ persistedQuery: { version: 1, sha256Hash } });
export const bearer = async (claims = {}) =>
  claims ? { authorization: `Bearer ${await token(claims)}` } : {};
export const codeOf = (result) => result.errors?.[0]?.extensions?.code;

export function searchOf(request) {
  const entries = Object.entries(request).filter(([, value]) => value !== undefined);
  const texts = entries.map(([name, value]) => [
    name,
    typeof value === 'string' ? value : JSON.stringify(value),
  ]);
  return `?${new URLSearchParams(texts)}`;
}

/** The stock graphql-ws client. */
export function wsClient(url, options = {}) {
  const client = createWsClient({
    url: url.replace('http', 'ws'),
    webSocketImpl: WebSocket,
    retryAttempts: 0,
    ...options,
  });
  onTestFinished(() => client.dispose().catch(() => {}));
  return client;
}

/** The stock graphql-sse client. */
export function sseClient(url, options = {}) {
  const client = createSseClient({ url, retryAttempts: 0, ...options });
  onTestFinished(() => client.dispose());
  return client;
}

/** The stock subscriptions-transport-ws client, with the `subscribe` of the other two. */
export function olderClient(url, options = {}) {
  const client = new SubscriptionClient(url.replace('http', 'ws'), options, WebSocket);
  onTestFinished(() => client.close());
  function subscribe(request, sink) {
    client.client.addEventListener('close', (event) => options.reconnect || sink.error(event));
    return client.request(request).subscribe(sink).unsubscribe;
  }
  return { client, subscribe };
}

export const SUBSCRIPTION_PARTS = 'multipart/mixed;subscriptionSpec="1.0", application/json';

/** A client of `multipart/mixed`, which reads it with meros, as GraphiQL and Relay's users do. */
export function partsClient(url, { headers = async () => ({}), accept = SUBSCRIPTION_PARTS } = {}) {
  async function run(request, next, signal) {
    const all = { 'content-type': 'application/json', accept, ...(await headers()) };
    const body = JSON.stringify(request);
    const parts = await meros(await fetch(url, { method: 'POST', headers: all, body, signal }));
    if (parts instanceof Response) {
      return next(await parts.json());
    }
    for await (const { body: part } of parts) {
      const { payload, ...rest } = part;
      const result = payload ?? rest;
      if (Object.keys(result).length > 0) {
        next(result);
      }
    }
  }
  function subscribe(request, { next, error, complete }) {
    const leaving = new AbortController();
    onTestFinished(() => leaving.abort());
    run(request, next, leaving.signal).then(complete, error);
    return () => leaving.abort();
  }
  return { subscribe };
}

/**
 * Runs an operation on a stock client. `results` fills as they come, and `done` resolves at the
 * end.
 */
export function watch(client, request) {
  const results = [];
  let stop: () => void;
  const done = new Promise((resolve) => {
    stop = client.subscribe(request, {
      next: (result) => results.push(result),
      error: (error) => {
        if (Array.isArray(error)) {
          results.push({ errors: error });
        }
        resolve(error);
      },
      complete: () => resolve('complete'),
    });
  });
  return { results, done, stop };
}

/** A bare socket, for what the stock client would not send or show. */
export async function openSocket(url, { protocol = 'graphql-transport-ws', ...options } = {}) {
  const socket = new WebSocket(url.replace('http', 'ws'), protocol || undefined, options);
  onTestFinished(() => socket.terminate());
  const messages = on(socket, 'message', { close: ['close'] });
  const closed = new Promise((resolve) =>
    socket.on('close', (code, reason) => resolve({ code, reason: `${reason}` })),
  );
  const [[upgrade]] = await Promise.all([once(socket, 'upgrade'), once(socket, 'open')]);
  const nextText = async () => (await messages.next()).value?.[0].toString();
  return {
    socket,
    upgrade,
    closed,
    nextText,
    next: async () => JSON.parse(await nextText()),
    send: (message) => socket.send(typeof message === 'string' ? message : JSON.stringify(message)),
  };
}

/** A bare socket that has been acknowledged. */
export async function connect(url, parameters = {}, options = {}) {
  const client = await openSocket(url, options);
  client.send({ type: 'connection_init', payload: parameters });
  const { type } = await client.next();
  if (type !== 'connection_ack') {
    throw new Error(`The server sent ${type}.`);
  }
  return client;
}

/** `files` maps each key to its content. */
export function uploadForm(operations, map = {}, files = {}) {
  const form = new FormData();
  form.set('operations', typeof operations === 'string' ? operations : JSON.stringify(operations));
  form.set('map', typeof map === 'string' ? map : JSON.stringify(map));
  for (const [key, content] of Object.entries(files)) {
    form.set(key, new File([content], `${key}.txt`));
  }
  return form;
}

export async function postForm(url, form, { claims, headers } = {}) {
  const response = await fetch(url, {
    method: 'POST',
    headers: { 'graphql-require-preflight': '1', ...(await bearer(claims)), ...headers },
    body: form,
  });
  const body = await response.json();
  return { status: response.status, body, code: codeOf(body) };
}

async function only(client, request) {
  const { results, done } = watch(client, request);
  const end = await done;
  if (results.length !== 1) {
    throw new Error(`${results.length} results came.`, { cause: end });
  }
  return results[0];
}

/**
 * Each way to run one operation, as `(url, request, claims) => result`. The last two need their
 * settings on.
 */
export const TRANSPORTS = {
  POST: async (url, request, claims) => (await send(url, { ...request, claims })).body,
  GET: async (url, request, claims) =>
    (await fetch(url + searchOf(request), { headers: await bearer(claims) })).json(),
  WebSocket: (url, request, claims) =>
    only(wsClient(url, { connectionParams: () => bearer(claims) }), request),
  SSE: (url, request, claims) => only(sseClient(url, { headers: () => bearer(claims) }), request),
  'the older WebSocket': (url, request, claims) =>
    only(olderClient(url, { connectionParams: () => bearer(claims) }), request),
  'multipart/mixed': (url, request, claims) =>
    only(partsClient(url, { headers: () => bearer(claims), accept: 'multipart/mixed' }), request),
  'a persisted query': async (url, request, claims) =>
    (await send(url, { ...request, extensions: persisted(sha256(request.query)), claims })).body,
  'a batch': async (url, request, claims) =>
    (await send(url, { raw: JSON.stringify([request]), claims })).body[0],
  multipart: async (url, request, claims) =>
    (await postForm(url, uploadForm(request), { claims })).body,
};
