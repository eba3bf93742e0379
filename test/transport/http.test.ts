import { gunzipSync } from 'node:zlib';
import { getIntrospectionQuery } from 'graphql';
import { auditServer } from 'graphql-http';
import { describe, expect, test } from 'vitest';
import { ADMIN, ALLOW_ALL, hide } from '../support/policies.ts';
import { bearer, codeOf, searchOf } from './clients.ts';
import { RUNTIMES } from './runtimes.ts';

const sdl =
  'scalar Big type Query { hello: String secret: String big(n: Big): Big } type Mutation { save: Int }';
const data = { hello: 'hi', secret: 's', save: 1 };
const HELLO = JSON.stringify({ query: '{ hello }' });
const GRAPHQL = 'application/graphql-response+json';

describe.each(Object.entries(RUNTIMES))('through %s', (_, startRuntime) => {
  async function start(options = {}) {
    const proxy = await startRuntime({ sdl, data, ...options });
    const post = (body, headers = {}, init = {}) =>
      proxy.fetch(proxy.url, {
        method: 'POST',
        headers: { 'content-type': 'application/json', ...headers },
        body,
        ...init,
      });
    return {
      ...proxy,
      post,
      get: (request, headers) => proxy.fetch(proxy.url + searchOf(request), { headers }),
    };
  }

  test('all 61 audits of graphql-http pass', async () => {
    const { url, fetch } = await start();
    const audits = await auditServer({ url, fetchFn: fetch });
    expect(
      audits
        .filter(({ status }) => status !== 'ok')
        .map(({ name, reason }) => `${name}: ${reason}`),
    ).toEqual([]);
    expect(audits).toHaveLength(61);
  });

  test('the Accept header chooses the media type', async () => {
    const { post } = await start();
    const cases = [
      [`${GRAPHQL}, application/json;q=0.9`, GRAPHQL],
      [`${GRAPHQL};q=0.5, application/json`, 'application/json'],
      [
        `${GRAPHQL}, application/graphql+json, application/json, text/event-stream, multipart/mixed`,
        GRAPHQL,
      ],
      [`*/*, ${GRAPHQL}`, GRAPHQL],
      ['application/json;q=0, */*', GRAPHQL],
      ['text/html,application/xml;q=0.9,*/*;q=0.8', 'application/json'],
      ['Application/JSON; charset="UTF-8"', 'application/json'],
      ['application/*', 'application/json'],
      ['text/event-stream, multipart/mixed', 'text/event-stream'],
    ];
    for (const [accept, type] of cases) {
      const response = await post(HELLO, { accept });
      expect(response.headers.get('content-type'), accept).toBe(`${type}; charset=utf-8`);
      expect(await response.text()).toContain('"hello":"hi"');
    }
  });

  test('bad input gets its status and its cause, is logged once, and never reaches the upstream', async () => {
    const { post, get, fetch, url, upstream, logs } = await start();
    const json = (request) => post(JSON.stringify(request));
    const cases = [
      [post('{"query":'), 400, 'The body is not valid JSON.'],
      [post(''), 400, 'The body is empty'],
      [
        post(Buffer.from('{"query":"{ hello } #\xff"}', 'latin1')),
        400,
        'The body is not valid UTF-8.',
      ],
      [post('"{ hello }"'), 400, 'must be a JSON object'],
      [post('12345678901234567890'), 400, 'must be a JSON object'],
      [post(`[${HELLO}]`), 400, 'Batches are not enabled'],
      [post('{"query":"{ hello }","variables":1.0}'), 400, '"variables" must be an object.'],
      [json({ query: '{ hello }', operationName: 1 }), 400, '"operationName" must be a string.'],
      [json({ variables: {} }), 400, 'no "query"'],
      [post(HELLO, { 'content-type': 'text/plain' }), 415, 'must be application/json'],
      [
        post(HELLO, { 'content-type': 'text/plain; application/json' }),
        415,
        'must be application/json',
      ],
      [
        post('query={hello}', { 'content-type': 'application/x-www-form-urlencoded' }),
        415,
        'application/json',
      ],
      [post(HELLO, { 'content-type': 'application/json; charset=utf-16' }), 415, 'must be utf-8'],
      [
        post(HELLO, { 'content-type': 'multipart/form-data; boundary=b' }),
        415,
        'uploads are not enabled',
      ],
      [post(HELLO, { 'content-encoding': 'gzip' }), 415, 'must not be compressed'],
      [post(HELLO, { accept: 'text/html' }), 406, 'Accept'],
      [post(HELLO, { accept: 'application/json; charset=latin1' }), 406, 'Accept'],
      [post(HELLO, {}, { method: 'PUT' }), 405, 'Use GET or POST.'],
      [get({ query: 'mutation { save }' }), 405, 'POST'],
      [get({ query: '{ hello }', variables: '{' }), 400, '"variables" is not valid JSON.'],
      [fetch(`${url}?query=%7Bhello%7D%23%ff`), 400, 'not percent-encoded UTF-8'],
    ];
    for (const [pending, status, cause] of cases) {
      const response = await pending;
      expect({ status: response.status, ...(await response.json()) }).toEqual({
        status,
        errors: [
          expect.objectContaining({
            message: expect.stringContaining(cause),
            extensions: { code: 'BAD_REQUEST' },
          }),
        ],
      });
      if (status === 405) {
        expect(response.headers.get('allow')).toContain('POST');
      }
      const id = response.headers.get('x-request-id');
      expect(logs.filter((entry) => JSON.stringify(entry).includes(id))).toHaveLength(1);
    }
    expect(upstream.calls).toEqual([]);
  });

  test('malformed JSON is quoted neither to the caller nor in the log', async () => {
    const { post, logs } = await start();
    const response = await post('{"variables":{"password":hunter2}}');
    expect((await response.text()) + JSON.stringify(logs)).not.toContain('hunter2');
  });

  test('a byte-order mark, null parameters and empty URL parameters are accepted', async () => {
    const { post, get } = await start();
    const nulls = JSON.stringify({
      query: '{ hello }',
      variables: null,
      operationName: null,
      extensions: null,
    });
    for (const response of [
      await post(`\uFEFF${nulls}`),
      await get({ query: '{ hello }', variables: '', operationName: '' }),
    ]) {
      expect(await response.json()).toEqual({ data: { hello: 'hi' } });
    }
  });

  test("the caller's body limit holds to the byte, for a body that never ends, and for a URL", async () => {
    const roles = { ...ALLOW_ALL.roles, admin: { limits: { bodyBytes: 2000 } } };
    const { post, get } = await start({
      policy: { version: 1, roles, limits: { bodyBytes: 1000 } },
    });
    expect((await post(HELLO.padEnd(1000))).status).toBe(200);
    expect((await post(HELLO.padEnd(1001))).status).toBe(413);
    expect((await post(HELLO.padEnd(1001), await bearer(ADMIN))).status).toBe(200);
    expect((await get({ query: '{ hello }'.padEnd(1001) })).status).toBe(414);

    const unending = new ReadableStream({
      start: (body) => body.enqueue(new Uint8Array(1001).fill(32)),
    });
    const response = await post(unending, {}, { duplex: 'half' });
    expect(response.status).toBe(413);
    expect((await response.json()).errors[0].extensions).toEqual({
      code: 'LIMIT_EXCEEDED',
      limit: 'bodyBytes',
      value: 1000,
    });
  });

  test('every 401 asks for a bearer token', async () => {
    const { post } = await start({ policy: { version: 1, roles: { admin: { allow: ['*'] } } } });
    for (const headers of [
      {},
      { authorization: 'Bearer nonsense' },
      { accept: 'text/event-stream' },
    ]) {
      const response = await post(HELLO, headers);
      expect([response.status, codeOf(await response.json())]).toEqual([401, 'UNAUTHENTICATED']);
      expect(response.headers.get('www-authenticate')).toMatch(/^Bearer(?!.*Bearer)/);
    }
  });

  test('each answer has an id that scrim made, in a header alone', async () => {
    const { post } = await start();
    const responses = await Promise.all(
      [HELLO, HELLO, '{'].map((body) => post(body, { 'x-request-id': 'mine' })),
    );
    const ids = responses.map((response) => response.headers.get('x-request-id'));
    expect(new Set([...ids, 'mine', null]).size).toBe(5);
    expect(await responses[2].text()).not.toContain(ids[2]);
  });

  test('no shared cache may keep an answer, whatever the upstream says, and each cookie is kept', async () => {
    const caching = {
      'cache-control': 'public, max-age=60',
      'cdn-cache-control': 'max-age=60',
      vary: 'x-a',
    };
    const { get, upstream } = await start();
    const cookies = ['a=1; Expires=Wed, 21 Oct 2099 07:28:00 GMT', 'b=2'];
    upstream.respond = (_, response) =>
      response
        .writeHead(200, { ...caching, 'content-type': 'application/json', 'set-cookie': cookies })
        .end('{"data":{"hello":"hi"}}');
    const [answered, refused] = [
      await get({ query: '{ hello }' }),
      await get({ query: '{ nope }' }),
    ];
    for (const { headers } of [answered, refused]) {
      expect(headers.get('cache-control')).toBe('private, no-store');
      expect(headers.get('vary')).toBe('accept, accept-encoding, authorization');
      expect(headers.has('cdn-cache-control')).toBe(false);
    }
    expect(answered.headers.getSetCookie()).toEqual(cookies);
  });

  test("an introspection answer is 304 for its own tag, and whole for another view's", async () => {
    const { get, post } = await start({ policy: hide('Query.secret') });
    const request = { query: getIntrospectionQuery() };
    const first = await get(request);
    expect(first.headers.get('cache-control')).toBe('private, no-cache');
    const known = { 'if-none-match': `"other", ${first.headers.get('etag')}` };
    for (const again of [await get(request, known), await post(JSON.stringify(request), known)]) {
      expect([again.status, await again.text()]).toEqual([304, '']);
      expect(again.headers.get('etag')).toBe(first.headers.get('etag'));
    }
    const admin = await get(request, {
      ...known,
      ...(await bearer(ADMIN)),
      'accept-encoding': 'identity',
    });
    expect(await admin.text()).toContain('"secret"');
  });

  test('an introspection answer is compressed for a client that accepts gzip', async () => {
    const { get } = await start();
    const request = { query: getIntrospectionQuery() };
    const plain = await get(request, { 'accept-encoding': 'gzip;q=0, br' });
    expect(plain.headers.get('content-encoding')).toBeNull();
    const text = await plain.text();
    for (const encodings of ['gzip', 'br, GZIP;q=0.5']) {
      const packed = await get(request, { 'accept-encoding': encodings });
      expect(packed.headers.get('content-encoding')).toBe('gzip');
      expect(packed.headers.get('etag')).toBe(`W/${plain.headers.get('etag')}`);
      // A real fetch has decompressed it already.
      const bytes = Buffer.from(await packed.arrayBuffer());
      expect((packed.url ? bytes : gunzipSync(bytes)).toString()).toBe(text);
    }
  });

  test("a client's leaving ends the upstream's request", async () => {
    const { post, upstream } = await start();
    const leave = new AbortController();
    const ended = new Promise((resolve) => {
      upstream.respond = (_, response) => {
        response.on('close', () => resolve(response.writableEnded));
        leave.abort();
      };
    });
    await post(HELLO, {}, { signal: leave.signal }).catch(() => {});
    expect(await ended).toBe(false);
  });

  describe('CORS', () => {
    const APP = 'https://app.example';
    const asked = {
      'access-control-request-method': 'POST',
      'access-control-request-headers': 'authorization,x-a',
    };
    const granted = ({ headers }) =>
      Object.fromEntries([...headers].filter(([name]) => name.startsWith('access-control')));

    test('no other site is let in by default', async () => {
      const { post } = await start();
      expect(
        granted(await post(undefined, { origin: APP, ...asked }, { method: 'OPTIONS' })),
      ).toEqual({});
      expect(granted(await post(HELLO, { origin: APP }))).toEqual({});
    });

    test('a listed origin passes the preflight and can read refusals, and a similar one cannot', async () => {
      const { post } = await start({ config: { cors: { origins: [APP], credentials: true } } });
      const preflight = await post(undefined, { origin: APP, ...asked }, { method: 'OPTIONS' });
      expect(preflight.status).toBe(204);
      expect(granted(preflight)).toMatchObject({
        'access-control-allow-origin': APP,
        'access-control-allow-credentials': 'true',
        'access-control-allow-headers': 'authorization,x-a',
      });
      const refused = await post(HELLO, { origin: APP, authorization: 'Bearer nonsense' });
      expect(granted(refused)['access-control-expose-headers']).toMatch(
        /www-authenticate.*x-request-id/,
      );
      for (const origin of [`${APP}.other.example`, 'http://app.example', 'null']) {
        const response = await post(HELLO, { origin });
        expect(granted(response)).toEqual({});
        expect(response.headers.get('vary')).toContain('origin');
      }
    });

    test('a pattern lets in the subdomains with its scheme and port, and nothing else', async () => {
      const origins = ['https://*.shop.example', 'http://*.localhost:3000'];
      const { post } = await start({ config: { cors: { origins, credentials: true } } });
      const allowed = [
        'https://a.shop.example',
        'https://pr-1.eu.shop.example',
        'http://a.localhost:3000',
      ];
      const others = [
        'https://shop.example',
        'https://.shop.example',
        'https://evilshop.example',
        'https://a.shopxexample',
        'https://a.shop.example.other.example',
        'https://other.example/.shop.example',
        'https://*.shop.example',
        'http://aa.shop.example',
        'https://a.shop.example:8443',
        'http://a.localhost',
        'http://a.localhost:30000',
      ];
      for (const origin of [...allowed, ...others]) {
        const { headers } = await post(undefined, { origin, ...asked }, { method: 'OPTIONS' });
        const expected = allowed.includes(origin) ? origin : null;
        expect(headers.get('access-control-allow-origin'), origin).toBe(expected);
      }
    });

    test('"*" lets every site in, without credentials', async () => {
      const { post } = await start({ config: { cors: { origins: ['*'] } } });
      const headers = granted(await post(HELLO, { origin: APP }));
      expect(headers['access-control-allow-origin']).toBe('*');
      expect(headers).not.toHaveProperty('access-control-allow-credentials');
    });
  });
});
