import { createServer } from 'node:https';
import { join } from 'node:path';
import { generate } from 'selfsigned';
import { describe, expect, test } from 'vitest';
import { file, folder } from '../support/files.ts';
import { startStreamingUpstream } from '../support/streaming-upstream.ts';
import { collect, failureOf, overFetch, overPool, staying, textOf } from './wires.ts';

const issue = (name, extension, issuer) =>
  generate([{ name: 'commonName', value: name }], {
    keyType: 'ec',
    algorithm: 'sha256',
    extensions: [extension],
    ca: issuer && { key: issuer.private, cert: issuer.cert },
  });
const authority = await issue('Test CA', { name: 'basicConstraints', cA: true });
const host = await issue(
  'upstream',
  { name: 'subjectAltName', altNames: [{ type: 7, ip: '127.0.0.1' }] },
  authority,
);
const client = await issue('scrim', { name: 'extKeyUsage', clientAuth: true }, authority);
const REQUEST = { query: '{a}', headers: {} };

function pemFiles() {
  const root = folder({ ca: authority.cert, cert: client.cert, key: client.private });
  return { ca: join(root, 'ca'), cert: join(root, 'cert'), key: join(root, 'key') };
}

async function start({ cert, private: key } = host) {
  const server = createServer({ cert, key, ca: authority.cert, requestCert: true });
  const { url } = await startStreamingUpstream('type Query { a: Int }', { a: 1 }, server);
  return url.replace('http', 'https');
}

const firstEvent = async (wire) => (await collect(wire.subscribe(REQUEST, staying().signal)))[0];

describe.each([
  ['a POST', 'graphql-ws', async (wire) => JSON.parse(textOf(await wire.send(REQUEST, staying())))],
  ['a WebSocket', 'graphql-ws', firstEvent],
  ['an event stream', 'graphql-sse', firstEvent],
])('%s', (_, protocol, run) => {
  const ask = (url, upstreamTls) =>
    run(overPool(url, { upstreamTls, upstreamSubscriptions: { protocol } }));

  test('reaches an upstream with a private authority, by a client certificate', async () => {
    expect(await ask(await start(), pemFiles())).toEqual({ data: { a: 1 } });
  });

  test('fails without the client certificate', async () => {
    await expect(ask(await start(), { ca: pemFiles().ca })).rejects.toMatchObject({
      code: 'UPSTREAM_FAILED',
    });
  });

  test('trusts no unknown authority', async () => {
    const refusal = await failureOf(ask(await start(), { ...pemFiles(), ca: undefined }));
    expect(refusal.detail.cause).toContain('certificate');
  });

  test("trusts no other host's certificate", async () => {
    const other = await issue(
      'other',
      { name: 'subjectAltName', altNames: [{ type: 2, value: 'a.test' }] },
      authority,
    );
    expect((await failureOf(ask(await start(other), pemFiles()))).detail.cause).toContain(
      'does not match',
    );
  });
});

test.each([
  [
    'a missing file',
    () => ({ ca: join(folder(), 'ca.pem') }),
    /ca\.pem: upstreamTls.ca cannot be read \(ENOENT/,
  ],
  [
    'an authority that is no certificate',
    () => ({ ca: file('ca.pem', 'text') }),
    /holds a certificate/,
  ],
  ['a key that is no key', () => ({ key: pemFiles().cert }), /upstreamTls.key cannot be read/],
  [
    "another certificate's key",
    () => ({ key: file('key.pem', host.private) }),
    /key that the certificate was made for/,
  ],
  ['a certificate without its key', () => ({ key: undefined }), /both cert and key/],
])('%s stops the start', (_, change, message) => {
  expect(() =>
    overPool('https://127.0.0.1', { upstreamTls: { ...pemFiles(), ...change() } }),
  ).toThrow(message);
});

test('certificates that would go unused stop the start', () => {
  const upstreamTls = pemFiles();
  const upstreamSubscriptions = { url: 'ws://127.0.0.1' };
  expect(() => overPool('http://127.0.0.1', { upstreamTls })).toThrow('not encrypted');
  expect(() => overPool('https://127.0.0.1', { upstreamTls, upstreamSubscriptions })).toThrow(
    'not encrypted',
  );
  expect(() => overFetch('https://127.0.0.1', { upstreamTls })).toThrow('Pass a fetch function');
});
