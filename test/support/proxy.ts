import { Hono } from 'hono';
import { onTestFinished } from 'vitest';
import { parseConfig } from '../../src/node/config/config.ts';
import { startServer } from '../../src/node/server.ts';
import { file } from './files.ts';
import { AUDIENCE, ISSUER, JWKS, token } from './issuer.ts';
import { ALLOW_ALL } from './policies.ts';
import { startUpstream } from './upstream.ts';

/**
 * Starts scrim on loopback, in front of `upstream` or else a new one for `sdl` and `data`. It is given the SDL as a
 * file, unless `introspect` is set. `config` holds more keys of the config file, and `logs` collects the log.
 */
export async function startProxy({
  sdl,
  data,
  upstream,
  policy = ALLOW_ALL,
  config = {},
  introspect = false,
}) {
  upstream ??= await startUpstream(sdl, data);
  const logs = [];
  const record = (level) => (fields, message) => logs.push({ level, message, ...fields });
  const settings = {
    upstream: upstream.url,
    policy: file('policy.yaml', policy),
    ...(sdl && !introspect && { schema: [file('schema.graphql', sdl)] }),
    port: 0,
    issuer: ISSUER,
    audience: AUDIENCE,
    jwks: file('jwks.json', JWKS),
    ...config,
  };
  const log = { info: record('info'), warn: record('warn'), error: record('error') };
  let gateway = null;
  const routes = (given) => {
    gateway = given;
    return new Hono();
  };
  const server = await startServer(parseConfig(settings), { log, routes });
  onTestFinished(() => server.close());
  await server.ready;
  upstream.calls?.splice(0);
  const url = server.url + (settings.path ?? '/graphql');
  return {
    url,
    server,
    gateway,
    settings,
    upstream,
    logs,
    send: (query, options) => send(url, { query, ...options }),
  };
}

/** Posts a request. `claims: null` sends no token, and `raw` replaces the JSON body. */
export async function send(url, { claims = {}, headers, raw, ...request }) {
  const response = await fetch(url, {
    method: 'POST',
    headers: {
      'content-type': 'application/json',
      accept: 'application/graphql-response+json',
      ...(claims && { authorization: `Bearer ${await token(claims)}` }),
      ...headers,
    },
    body: raw ?? JSON.stringify(request),
  });
  const text = await response.text();
  const body = JSON.parse(text);
  const { status } = response;
  return {
    status,
    headers: response.headers,
    text,
    body,
    data: body.data,
    code: body.errors?.[0]?.extensions?.code,
  };
}
