/** The servers around scrim. All are on loopback, and end with the test. */
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { join } from 'node:path';
import { startStreamingUpstream } from '../support/streaming-upstream.ts';
import { listen } from '../support/upstream.ts';

/**
 * A graphql-js server for NAME.graphql and NAME.data.json in `cwd`. In the data,
 * `{ "$error": TEXT }` is a field that fails, and `{ "$events": [...] }` is a subscription.
 * `resolved` lists each root field that ran, with its arguments.
 */
export async function startUpstream(cwd, { schema = 'shop', tls = false }) {
  const read = (name) => readFileSync(join(cwd, name), 'utf8');
  const data = JSON.parse(read(`${schema}.data.json`), (_, value) =>
    value?.$error ? new Error(value.$error) : value,
  );
  const resolved = [];
  const resolver = (field, value) => (args) => {
    resolved.push({ [field]: args });
    return value?.$events ? events(field, value.$events) : value;
  };
  const root = Object.fromEntries(
    Object.entries(data).map(([field, value]) => [field, resolver(field, value)]),
  );
  const server = tls ? await mutualTlsServer(cwd) : createServer();
  const upstream = await startStreamingUpstream(read(`${schema}.graphql`), root, server);
  server.prependListener('request', (_, response) => {
    response.setHeader('set-cookie', 'cart=1').setHeader('x-served-by', 'upstream');
  });
  return Object.assign(upstream, {
    url: tls ? upstream.url.replace('http', 'https') : upstream.url,
    resolved,
  });
}

async function* events(field, values) {
  for (const value of values) {
    yield { [field]: value };
  }
}

/** Writes tls.pem and tls.key, which serve as the authority and as both ends' certificate. */
async function mutualTlsServer(cwd) {
  const { generate } = await import('selfsigned');
  const { cert, private: key } = await generate([{ name: 'commonName', value: 'upstream' }], {
    keyType: 'ec',
    algorithm: 'sha256',
    extensions: [
      { name: 'basicConstraints', cA: true },
      { name: 'subjectAltName', altNames: [{ type: 7, ip: '127.0.0.1' }] },
    ],
  });
  writeFileSync(join(cwd, 'tls.pem'), cert);
  writeFileSync(join(cwd, 'tls.key'), key);
  return createTlsServer({ cert, key, ca: cert, requestCert: true });
}

/** An issuer, a roles look-up and a trace collector: it serves each path of services.json. */
export function startServices(cwd) {
  const bodies = JSON.parse(readFileSync(join(cwd, 'services.json'), 'utf8'));
  const server = createServer((request, response) => {
    const body = bodies[request.url];
    response.writeHead(body ? 200 : 500, { 'content-type': 'application/json' });
    response.end(JSON.stringify(body ?? {}));
  });
  return listen(server);
}

/** A Redis that is down: it drops each connection. */
export async function startDeadRedis() {
  const origin = await listen(createServer().on('connection', (socket) => socket.destroy()));
  return origin.replace('http', 'redis');
}
