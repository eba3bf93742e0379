/** Sends the requests of a case, and keeps what is promised of each response. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  buildClientSchema,
  getIntrospectionQuery,
  lexicographicSortSchema,
  printSchema,
  stripIgnoredCharacters,
} from 'graphql';
import { createClient } from 'graphql-ws';
import { importJWK, SignJWT } from 'jose';
import { WebSocket } from 'ws';

const INTROSPECTION = stripIgnoredCharacters(getIntrospectionQuery());

/** An upstream that gives no response at all. */
const OUTAGES = { reset: (_, response) => response.destroy(), hang: () => undefined };

export const linesOf = (sdl) => sdl.split('\n').filter(Boolean);

/**
 * Gives `{ "NAME, as CALLER": outcome }`. `target` has `fetch`, `url` and perhaps `adminUrl`.
 *
 * A request has a `name`, its callers under `as`, and one of `query` (with `variables`), `body`,
 * `view: true` or `path`. `over` is `get`, `sse`, `ws` or `upload`. `{{token}}` in `headers` is the
 * caller's token. `responseHeaders` and `upstreamHeaders` name the headers to record.
 */
export async function sendAll(target, requests, world) {
  const outcomes = {};
  for (const request of requests) {
    for (const caller of [request.as ?? 'visitor'].flat()) {
      outcomes[`${request.name}, as ${caller}`] = await send(target, request, caller, world);
    }
  }
  return outcomes;
}

async function send(target, request, caller, world) {
  const { upstream } = world;
  upstream.respond = OUTAGES[request.outage];
  upstream.resolved.length = 0;
  upstream.calls.length = 0;
  const headers = await headersFor(request, caller, world);
  const exchange = request.over === 'ws' ? overSocket : overHttp;
  const outcome = await exchange(target, request, headers);
  const resolved = JSON.stringify(upstream.resolved, (_, value) =>
    value instanceof File ? { file: value.name, bytes: value.size } : value,
  );
  return {
    ...outcome,
    resolved: upstream.resolved.length > 0 ? JSON.parse(resolved) : undefined,
    upstreamHeaders: pick(request.upstreamHeaders, (name) => upstream.calls.at(-1)?.headers[name]),
  };
}

function pick(names, valueOfName) {
  return names && Object.fromEntries(names.map((name) => [name, valueOfName(name) ?? null]));
}

async function headersFor(request, caller, world) {
  const token = await tokenOf(caller, world);
  const given = JSON.stringify(request.headers ?? {});
  const headers = JSON.parse(given.replaceAll('{{token}}', token));
  const needsBearer = token !== undefined && !given.includes('{{token}}');
  return needsBearer ? { authorization: `Bearer ${token}`, ...headers } : headers;
}

/** A caller is null, a token's text, or claims. Those are signed with `$secret` or else the key. */
export async function tokenOf(caller, { cwd, callers }) {
  const given = callers[caller];
  if (given === null || typeof given === 'string') {
    return given ?? undefined;
  }
  const { $secret, ...claims } = given;
  const jwt = new SignJWT({ iss: 'scrim-dev', aud: 'scrim-dev', ...claims });
  jwt.setExpirationTime('10m');
  if ($secret) {
    return jwt.setProtectedHeader({ alg: 'HS256' }).sign(new TextEncoder().encode($secret));
  }
  const key = JSON.parse(readFileSync(join(cwd, 'keys/private-key.json'), 'utf8'));
  jwt.setProtectedHeader({ alg: key.alg, kid: key.kid, typ: 'at+jwt' });
  return jwt.sign(await importJWK(key));
}

function bodyOf({ body, view, query, variables }) {
  return body ?? { query: view ? INTROSPECTION : query, variables };
}

async function overHttp(target, request, headers) {
  const response = await target.fetch(httpRequest(target, request, headers));
  const { status } = response;
  const type = response.headers.get('content-type')?.split(';')[0];
  const text = await response.text();
  const head = {
    status,
    responseHeaders: pick(request.responseHeaders, (name) => response.headers.get(name)),
  };
  if (request.path) {
    return { ...head, type, text: request.text && text.trim() };
  }
  if (type === 'text/event-stream') {
    const events = [...text.matchAll(/^data: ?(\S.*)$/gm)].map(([, json]) => JSON.parse(json));
    return { ...head, results: events.map((event) => resultOf(event)) };
  }
  const body = JSON.parse(text);
  if (Array.isArray(body)) {
    return { ...head, results: body.map((entry) => resultOf(entry)) };
  }
  if (request.view) {
    const schema = lexicographicSortSchema(buildClientSchema(body.data));
    return { ...head, view: linesOf(printSchema(schema)) };
  }
  return { ...head, ...resultOf(body, status) };
}

function httpRequest({ url, adminUrl }, request, given) {
  const { path, admin, over, method } = request;
  if (path) {
    return new Request(new URL(path, admin ? adminUrl : url), { method, headers: given });
  }
  const accept = over === 'sse' ? 'text/event-stream' : 'application/graphql-response+json';
  const headers = { accept, ...given };
  if (over === 'get') {
    return new Request(`${url}?${new URLSearchParams({ query: request.query })}`, { headers });
  }
  const body = JSON.stringify(bodyOf(request));
  if (over === 'upload') {
    const form = new FormData();
    form.set('operations', body);
    form.set('map', '{"0":["variables.file"]}');
    form.set('0', new File([request.file], 'note.txt'));
    return new Request(url, { method: 'POST', headers, body: form });
  }
  return new Request(url, {
    method: method ?? 'POST',
    headers: { 'content-type': 'application/json', ...headers },
    body,
  });
}

async function overSocket({ url }, request, headers) {
  const client = createClient({
    url: url.replace('http', 'ws'),
    webSocketImpl: WebSocket,
    connectionParams: headers,
    retryAttempts: 0,
  });
  const results = [];
  try {
    for await (const result of client.iterate(bodyOf(request))) {
      results.push(resultOf(result));
    }
    return { results };
  } catch (error) {
    return Array.isArray(error) ? resultOf({ errors: error }) : { closeCode: error.code };
  } finally {
    await client.dispose();
  }
}

function resultOf({ data, errors }, status = 200) {
  const errorOf = ({ message, path, locations, extensions: { code, limit, value } = {} }) => ({
    message: status === 200 || code === 'GRAPHQL_VALIDATION_FAILED' ? message : undefined,
    path,
    locations: path ? undefined : locations,
    code,
    limit,
    value,
  });
  // The order of errors is not promised.
  const byText = (a, b) => (JSON.stringify(a) < JSON.stringify(b) ? -1 : 1);
  return { data, errors: errors?.map(errorOf).sort(byText) };
}
