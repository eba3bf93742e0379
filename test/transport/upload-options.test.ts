import { describe, expect, test } from 'vitest';
import { createScrim } from '../../src/index.ts';
import { BASE } from '../identity/harness.ts';
import { ALLOW_ALL } from '../support/policies.ts';
import { startProxy } from '../support/proxy.ts';
import { startStreamingUpstream } from '../support/streaming-upstream.ts';
import { bearer, uploadForm } from './clients.ts';

const sdl = 'scalar Upload type Query { a: Int } type Mutation { save(file: Upload): Int }';
const SAVE = { query: 'mutation($f: Upload) { save(file: $f) }', variables: { f: null } };
const form = (content) => uploadForm(SAVE, { 0: ['variables.f'] }, { 0: content });
const PREFLIGHT = { 'graphql-require-preflight': '1' };
const startUpstream = () => startStreamingUpstream(sdl, { save: ({ file }) => file.size });

/** Each gives a function that posts a body. They differ in their client of the upstream, too. */
const ENTRIES = {
  async serve(upstream, config) {
    const { url } = await startProxy({ sdl, upstream, config });
    return (body, headers) => fetch(url, { method: 'POST', body, headers });
  },
  async library(upstream, config) {
    const scrim = createScrim({
      ...BASE,
      upstream: upstream.url,
      schema: sdl,
      policy: JSON.stringify(ALLOW_ALL),
      peerAddress: () => '127.0.0.1',
      log: { info() {}, warn() {}, error() {} },
      ...config,
    });
    return (body, headers) =>
      scrim.fetch(new Request('http://scrim.test/', { method: 'POST', body, headers }));
  },
};

describe.each(Object.entries(ENTRIES))('through %s', (_, entry) => {
  async function start(config) {
    const upstream = await startUpstream();
    const post = await entry(upstream, config);
    const signedIn = await bearer();
    return {
      upstream,
      post: (body, headers = PREFLIGHT) => post(body, { ...signedIn, ...headers }),
    };
  }

  test('a buffered upload has its length, and one that is too large is not sent', async () => {
    const { upstream, post } = await start({ uploads: { buffer: true, maxFileBytes: 100_000 } });
    let requests = 0;
    upstream.server.on('request', () => requests++);
    expect((await post(form('x'.repeat(100_001)))).status).toBe(413);
    const content = 'é0123456789'.repeat(8000);
    expect(await (await post(form(content))).json()).toEqual({ data: { save: 96_000 } });

    const [{ headers, text }] = upstream.calls;
    expect(headers['content-length']).toBe(String(Buffer.byteLength(text)));
    expect(headers['transfer-encoding']).toBeUndefined();
    expect(text).toContain(`\r\n\r\n${content}\r\n--`);
    expect(requests).toBe(1);
  });

  test("a file's media type arrives whole, as far as it is well-formed", async () => {
    const { upstream, post } = await start({ uploads: true });
    const encoded = new Response(form('x'));
    const headers = { ...PREFLIGHT, 'content-type': encoded.headers.get('content-type') };
    const text = await encoded.text();
    const types = [
      ['text/csv;charset=windows-1252'],
      ['video/mp4; codecs="avc1.4D401E, mp4a.40.2"; Name="a;b=\\"é\\""'],
      ['text/csv; charset="open', 'text/csv'],
      ['text/csv; a="b\u2028X: y"', 'text/csv'],
      [`text/csv${'; '.repeat(500)}"`, 'text/csv'],
      ['multipart/mixed; boundary=inner', 'multipart/mixed'],
      ['csv', 'application/octet-stream'],
    ];
    for (const [sent, received = sent] of types) {
      await post(text.replace('application/octet-stream', sent), headers);
      expect(upstream.calls.pop()?.text, sent).toContain(`\r\nContent-Type: ${received}\r\n\r\nx`);
    }
  });

  const APP = { origin: 'https://app.test', 'sec-fetch-site': 'cross-site' };
  const OWN = { 'sec-fetch-site': 'same-origin' };
  const COOKIE = { cookie: 'other=1' };
  const BASIC = { authorization: 'Basic dTpw' };
  const origins = [APP.origin];
  const trustedHeaders = { from: ['127.0.0.1'], subject: 'X-User' };

  test.each([
    ['by default', {}, [{}, OWN, COOKIE], [APP, { origin: 'null' }]],
    ['with tokenCookie', { tokenCookie: { name: 's' } }, [{}], [COOKIE, { ...OWN, ...COOKIE }]],
    ['where cookies pass', { requestHeaders: ['Cookie'] }, [{}], [COOKIE]],
    ['where listed cookies pass', { requestCookies: ['s'] }, [{}], [COOKIE]],
    [
      'for an allowed origin',
      { cors: { origins }, trustedHeaders, tokenHeader: 'x-token' },
      [APP, { 'x-user': 'u' }],
      [COOKIE, BASIC, { 'x-user': 'u' }].map((ambient) => ({ ...APP, ...ambient })),
    ],
    [
      'for an origin that may send credentials',
      { cors: { origins, credentials: true }, trustedHeaders },
      [{ ...APP, ...COOKIE, 'x-user': 'u' }],
      [{ origin: 'https://other.test', 'x-user': 'u' }],
    ],
  ])(
    'without requirePreflight, %s, only a form that could be forged needs the header',
    async (_, config, passing, needing) => {
      const { upstream, post } = await start({ ...config, uploads: { requirePreflight: false } });
      for (const headers of needing) {
        const { errors } = await (await post(form('x'), headers)).json();
        expect(errors[0].message, JSON.stringify(headers)).toContain('GraphQL-Require-Preflight');
      }
      expect(upstream.calls).toEqual([]);
      for (const headers of [...passing, { ...needing[0], ...PREFLIGHT }]) {
        expect((await post(form('x'), headers)).status, JSON.stringify(headers)).toBe(200);
      }
    },
  );
});
