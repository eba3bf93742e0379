import { createServer } from 'node:http';
import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { parseJson } from '../../src/text/json.ts';
import { listen, startUpstream } from '../support/upstream.ts';
import { failureOf, overPool, staying, textOf, WIRES } from './wires.ts';

const SDL = 'scalar Big type Query { hello(n: Big): String }';
const HELLO = { query: '{hello}', headers: {} };
const ANSWER = '{"data":{"hello":"wörld"}}';

async function answering(respond) {
  return Object.assign(await startUpstream(SDL, { hello: 'wörld' }), { respond });
}

describe.each(WIRES)('over %s', (_, connect) => {
  test('an operation is one JSON POST, with every digit', async () => {
    const upstream = await answering();
    const query = 'query Q($n:Big){hello(n:$n)}';
    const variables = parseJson('{"n":[9007199254740993,1.10,"é"]}');
    const request = {
      query,
      operationName: 'Q',
      variables,
      headers: { authorization: 'Bearer t' },
    };
    const answer = await connect(`${upstream.url}?tenant=a`).send(request, staying());
    expect([answer.status, textOf(answer)]).toEqual([200, ANSWER]);
    expect(upstream.calls).toMatchObject([
      {
        url: '/graphql?tenant=a',
        text: `{"query":"${query}","operationName":"Q","variables":{"n":[9007199254740993,1.10,"é"]}}`,
        headers: { authorization: 'Bearer t', 'content-type': 'application/json' },
      },
    ]);
  });

  test("headers about the connection and the body are the wire's own", async () => {
    const upstream = await answering();
    const headers = {
      host: 'a.test',
      accept: 'text/html',
      'content-length': '1',
      'transfer-encoding': 'chunked',
    };
    await connect(upstream.url).send({ ...HELLO, headers }, staying());
    expect(upstream.calls[0].headers).toMatchObject({
      host: new URL(upstream.url).host,
      accept: 'application/graphql-response+json, application/json;q=0.9',
      'content-length': '19',
    });
  });

  test('a header that cannot be sent fails without being quoted', async () => {
    const upstream = await answering();
    const headers = { authorization: 'secret\r\nx-admin: 1' };
    const refusal = await failureOf(connect(upstream.url).send({ ...HELLO, headers }, staying()));
    expect(refusal.code).toBe('UPSTREAM_FAILED');
    expect(JSON.stringify(refusal)).not.toContain('secret');
    expect(upstream.calls).toEqual([]);
  });

  test('each Set-Cookie is kept, and nothing of an early hint', async () => {
    const cookies = ['a=1; Expires=Wed, 21 Oct 2099 07:28:00 GMT', 'b=2'];
    const upstream = await answering((_, response) => {
      response.writeEarlyHints({ link: '</a>; rel=preload' });
      response.setHeader('Set-Cookie', cookies).end(ANSWER);
    });
    const { headers } = await connect(upstream.url).send(HELLO, staying());
    expect(headers.filter(([name]) => ['set-cookie', 'link'].includes(name))).toEqual(
      cookies.map((cookie) => ['set-cookie', cookie]),
    );
  });

  describe.each([
    ['gzip', 'gzip', gzipSync],
    ['deflate', 'deflate', deflateSync],
    ['bare deflate', 'deflate', deflateRawSync],
    ['Brotli', 'br', brotliCompressSync],
  ])('an answer in %s', (_, encoding, compress) => {
    const compressed = (bytes) =>
      answering((_, response) => response.setHeader('content-encoding', encoding).end(bytes));

    test('is decompressed', async () => {
      const answer = await connect((await compressed(compress(ANSWER))).url).send(HELLO, staying());
      expect(textOf(answer)).toBe(ANSWER);
      expect(answer.headers.filter(([name]) => name.startsWith('content-'))).toEqual([]);
    });

    test('is capped by what it grows to', async () => {
      const upstream = await compressed(compress(' '.repeat(100_000)));
      const refusal = await failureOf(
        connect(upstream.url, { upstreamAnswerBytes: 1000 }).send(HELLO, staying()),
      );
      expect(refusal.detail.cause).toBe('The answer is larger than upstreamAnswerBytes (1000).');
    });
  });

  test('an answer that is not in its encoding fails', async () => {
    const upstream = await answering((_, response) =>
      response.setHeader('content-encoding', 'gzip').end(ANSWER),
    );
    await expect(connect(upstream.url).send(HELLO, staying())).rejects.toMatchObject({
      status: 502,
    });
  });

  test('an answer may be as large as the cap, and a larger one is cut off before it ends', async () => {
    const upstream = await answering((_, response) => response.end('x'.repeat(200_000)));
    const wire = connect(upstream.url, { upstreamAnswerBytes: 200_000 });
    expect(textOf(await wire.send(HELLO, staying()))).toBe('x'.repeat(200_000));
    let closed = false;
    upstream.respond = (_, response) =>
      response.on('close', () => (closed = true)).write('x'.repeat(200_001));
    await expect(wire.send(HELLO, staying())).rejects.toMatchObject({ code: 'UPSTREAM_FAILED' });
    await expect.poll(() => closed).toBe(true);
  });

  test.each([302, 307])('a redirect by %i is not followed', async (status) => {
    const elsewhere = await answering();
    const upstream = await answering((_, response) =>
      response.writeHead(status, { location: elsewhere.url }).end(),
    );
    expect(await connect(upstream.url).send(HELLO, staying())).toMatchObject({ status });
    expect(elsewhere.calls).toEqual([]);
  });

  test.each([
    ['says nothing', () => {}],
    [
      'drips its answer',
      (_, response) => {
        const drip = setInterval(() => response.write(' '), 10);
        response.on('close', () => clearInterval(drip));
      },
    ],
  ])('an upstream that %s times out', async (_, respond) => {
    const wire = connect((await answering(respond)).url, { upstreamTimeoutSeconds: 0.1 });
    await expect(wire.send(HELLO, staying())).rejects.toMatchObject({
      code: 'UPSTREAM_TIMEOUT',
      status: 504,
    });
  });

  test("the client's leaving ends its request, and no other", async () => {
    const responses = new Map();
    const upstream = await answering(({ query }, response) => responses.set(query, response));
    const wire = connect(upstream.url);
    const client = new AbortController();
    const left = failureOf(wire.send({ ...HELLO, query: '{a:hello}' }, client));
    const stayed = wire.send(HELLO, staying());
    await expect.poll(() => responses.size).toBe(2);
    client.abort();
    expect(await left).toMatchObject({ status: 499 });
    await expect.poll(() => responses.get('{a:hello}').destroyed).toBe(true);
    responses.get('{hello}').end(ANSWER);
    expect(textOf(await stayed)).toBe(ANSWER);
  });

  test.each([
    ['closes', (response) => response.socket.end()],
    ['resets', (response) => response.socket.resetAndDestroy()],
    ['breaks in mid-answer', (response) => response.write('{"data":', () => response.socket.end())],
  ])('a request is not sent again when a reused connection %s', async (_, breakOff) => {
    const upstream = await answering();
    const wire = connect(upstream.url);
    await wire.send(HELLO, staying());
    await new Promise(setImmediate);
    upstream.respond = (_, response) => breakOff(response);
    await expect(wire.send({ ...HELLO, query: 'mutation{pay}' }, staying())).rejects.toMatchObject({
      status: 502,
    });
    upstream.respond = undefined;
    await wire.send(HELLO, staying());
    expect(upstream.calls.map(({ query }) => query)).toEqual([
      '{hello}',
      'mutation{pay}',
      '{hello}',
    ]);
  });

  test("an unreachable upstream's address is told to the operator alone", async () => {
    const { url, server } = await answering();
    server.close();
    const refusal = await failureOf(connect(url).send(HELLO, staying()));
    expect(refusal.errors).toEqual([
      { message: 'The upstream server failed to answer.', extensions: { code: 'UPSTREAM_FAILED' } },
    ]);
    expect(refusal.detail.cause).toBe(`connect ECONNREFUSED ${new URL(url).host}`);
  });
});

describe('the pool', () => {
  test('reuses its connections, and closes an idle one before the upstream does', async () => {
    const sockets = new Set();
    const server = createServer({ keepAliveTimeout: 0 }, ({ socket }, response) => {
      sockets.add(socket);
      response.end(ANSWER);
    });
    const wire = overPool(await listen(server));
    for (let count = 0; count < 20; count++) {
      await wire.send(HELLO, staying());
    }
    expect(sockets.size).toBeLessThan(10);
    await expect.poll(() => [...sockets].every((socket) => socket.destroyed)).toBe(true);
  });

  test('refuses an encoding that it did not ask for', async () => {
    const upstream = await answering((_, response) =>
      response.setHeader('content-encoding', 'compress').end(ANSWER),
    );
    const refusal = await failureOf(overPool(upstream.url).send(HELLO, staying()));
    expect(refusal.detail.cause).toContain('"compress"');
  });

  test('fails the requests under way when it is closed, and all later ones', async () => {
    const upstream = await answering(() => {});
    const wire = overPool(upstream.url);
    const pending = failureOf(wire.send(HELLO, staying()));
    await expect.poll(() => upstream.calls).toHaveLength(1);
    await wire.close();
    expect(await pending).toMatchObject({ code: 'UPSTREAM_FAILED' });
    await expect(wire.send(HELLO, staying())).rejects.toMatchObject({ code: 'UPSTREAM_FAILED' });
  });
});
