import { describe, expect, test } from 'vitest';
import { hide } from '../support/policies.ts';
import { startProxy } from '../support/proxy.ts';

const sdl = `scalar Big directive @trace(n: Int) on FIELD | QUERY
  type Query { order(n: Big, note: String): String salary: Int phase: Phase } enum Phase { LIVE SECRET }`;

async function answering(
  body,
  { status = 200, headers, policy = hide('Query.salary', 'Phase.SECRET'), config } = {},
) {
  const proxy = await startProxy({ sdl, policy, config });
  proxy.upstream.respond = (_, response) =>
    response.writeHead(status, { 'content-type': 'application/json', ...headers }).end(body);
  return proxy;
}

describe('the upstream gets', () => {
  test('only the chosen operation, printed anew, and its declared variables', async () => {
    const { send, upstream } = await startProxy({ sdl });
    const query = `query A($n: Big = 1) @trace { ...F #\u2028 salary
      } query B { salary } fragment F on Query { o: order(n: $n, note: """a\u2028"b" """) @trace(n: 1) }`;
    await send(query, {
      operationName: 'A',
      variables: { n: 2, salary: 1 },
      extensions: { salary: 1 },
      Query: '{ salary }',
    });
    expect(JSON.parse(upstream.calls[0].text)).toEqual({
      query:
        'query A($n:Big=1) @trace{...F} fragment F on Query{o:order(n:$n note:"a\\u2028\\"b\\" ") @trace(n:1)}',
      operationName: 'A',
      variables: { n: 2 },
    });
  });

  test('every digit', async () => {
    const { send, upstream } = await startProxy({ sdl });
    const numbers = '[9007199254740993,1.10,1e3,-0,{"a":0.1234567890123456789012},"1.0"]';
    await send(undefined, {
      raw: `{"query":"query ($n: Big) { order(n: $n) b: order(n: 1.000) }","variables":{"n":${numbers}}}`,
    });
    expect(upstream.calls[0].text).toContain(numbers);
    expect(upstream.calls[0].query).toContain('1.000');
  });

  test.each([
    '9007199254740993',
    '-9007199254740993',
    '1.10',
    '-0',
    '-0.0',
    '1E3',
    '1e-7',
    '1e400',
    '0.0000001',
    '100000000000000000000000',
  ])('the number %s as it was written, also when it is the only odd one', async (number) => {
    const { send, upstream } = await startProxy({ sdl });
    await send(undefined, {
      raw: `{"query":"query ($n: Big) { order(n: $n) }","variables":{"n":[0.30000000000000004,\n ${number} ]}}`,
    });
    expect(upstream.calls[0].text).toContain(`[0.30000000000000004,${number}]`);
  });

  test('only the listed headers', async () => {
    const { send, upstream } = await startProxy({ sdl });
    await send('{ order }', {
      headers: { 'accept-language': 'de', 'x-user-role': 'admin', cookie: 'a=b' },
    });
    const { headers } = upstream.calls[0];
    expect([headers['accept-language'], headers['x-user-role'], headers.cookie]).toEqual([
      'de',
      undefined,
      undefined,
    ]);
    expect(headers.authorization).toMatch(/^Bearer /);
  });
});

describe('the client gets', () => {
  const body = '{ "data" : {"order":  "x", "phase":"LIVE"}, "extensions": {"n": 1.10} }\n';

  test("the upstream's very bytes where nothing can be hidden, whatever rules other fields have", async () => {
    const policy = { ...hide('Phase.SECRET'), guards: { 'Query.salary': 'false' } };
    const { send } = await answering(body, { policy });
    expect((await send('{ order }')).text).toBe(body);
  });

  test('the same bytes through the filter, where nothing hidden occurs', async () => {
    const { send } = await answering(body);
    expect((await send('{ phase order }')).text).toBe(body);
  });

  test('each cookie, and no other header that is not listed', async () => {
    const { send } = await answering(body, {
      headers: { 'set-cookie': ['a=1', 'b=2'], 'x-powered-by': 'x', 'cache-control': 'public' },
    });
    const { headers } = await send('{ order }');
    expect([headers.getSetCookie(), headers.get('x-powered-by')]).toEqual([['a=1', 'b=2'], null]);
    expect(headers.get('cache-control')).toContain('private');
  });

  const error = { message: 'Out of stock', path: ['order'], extensions: { code: 'STOCK' } };
  const failed = JSON.stringify({
    data: { order: null },
    errors: [{ ...error, locations: [{ line: 1, column: 7 }] }],
    extensions: { a: 1 },
  });

  test("a field's error without its locations", async () => {
    const { send } = await answering(failed);
    expect((await send('{ order }')).body).toEqual({
      data: { order: null },
      errors: [error],
      extensions: { a: 1 },
    });
  });

  test('the same from an upstream that indents its JSON', async () => {
    const { send } = await answering(JSON.stringify(JSON.parse(failed), null, 2));
    expect((await send('{ order }')).body.errors).toEqual([error]);
  });

  test('no message or extension of the upstream under maskErrors', async () => {
    const config = { maskErrors: true };
    const masked = [{ message: 'The upstream reported an error.', path: ['order'] }];
    expect((await (await answering(failed, { config })).send('{ order }')).body).toEqual({
      data: { order: null },
      errors: masked,
    });
    expect(
      (await (await answering(body, { config })).send('{ order }')).body.extensions,
    ).toBeUndefined();
  });
});
