import { expect, test } from 'vitest';
import { hide } from '../support/policies.ts';
import { startProxy } from '../support/proxy.ts';
import { codeOf } from './clients.ts';

const HELLO = { query: '{ hello }' };

async function start(limits = {}) {
  const proxy = await startProxy({
    sdl: 'type Query { hello: String secret: String }',
    data: { hello: 'hé' },
    policy: { ...hide('Query.secret'), limits },
    config: { batches: { maxEntries: 3 }, responseHeaders: ['set-cookie', 'x-region'] },
  });
  return {
    ...proxy,
    batch: (entries, headers) => proxy.send(undefined, { raw: JSON.stringify(entries), headers }),
  };
}

test('each entry is checked and sent on its own, and answered in its place', async () => {
  const { batch, upstream } = await start();
  const { status, body } = await batch([
    HELLO,
    { query: '{ secret }' },
    { query: '{ __typename }' },
  ]);
  expect(status).toBe(200);
  expect(body.map((entry) => entry.data ?? codeOf(entry))).toEqual([
    { hello: 'hé' },
    'GRAPHQL_VALIDATION_FAILED',
    { __typename: 'Query' },
  ]);
  expect(upstream.calls.map(({ text }) => text).join()).not.toMatch(/^\[|secret/);
});

test('a batch that is empty, too long or malformed runs nothing', async () => {
  const { batch, upstream } = await start();
  expect(await batch([])).toMatchObject({ status: 400, code: 'BAD_REQUEST' });
  expect(await batch([HELLO, [HELLO]])).toMatchObject({ status: 400, code: 'BAD_REQUEST' });
  expect(await batch([HELLO], { accept: 'text/event-stream' })).toMatchObject({
    status: 400,
    code: 'BAD_REQUEST',
  });
  expect((await batch(Array(4).fill(HELLO))).body.errors[0].extensions).toEqual({
    code: 'LIMIT_EXCEEDED',
    limit: 'maxEntries',
    value: 3,
  });
  expect(upstream.calls).toEqual([]);
});

test('the entries share one budget', async () => {
  const { batch, upstream } = await start({ fields: 3 });
  const two = { query: '{ a: hello b: hello }' };
  expect((await batch([two])).text).not.toContain('LIMIT_EXCEEDED');
  upstream.calls.length = 0;
  expect((await batch([two, two])).text).toContain('LIMIT_EXCEEDED');
  expect(upstream.calls.length).toBeLessThan(2);
});

test("every entry's cookie is kept, and any other header once", async () => {
  const { batch, upstream } = await start();
  upstream.respond = (_, response) => {
    const headers = {
      'content-type': 'application/json',
      'set-cookie': `n=${upstream.calls.length}`,
      'x-region': 'eu',
    };
    response.writeHead(200, headers).end('{"data":{"hello":"hi"}}');
  };
  const { headers } = await batch([HELLO, HELLO]);
  expect(headers.getSetCookie().sort()).toEqual(['n=1', 'n=2']);
  expect(headers.get('x-region')).toBe('eu');
});

test('refused entries count toward the tokens of their batch', async () => {
  const { batch, upstream } = await start({ tokens: 10 });
  const refused = { query: '{ a b c }' };
  expect((await batch([refused, HELLO])).body[1].data).toEqual({ hello: 'hé' });
  upstream.calls.length = 0;
  const { body } = await batch([refused, refused, HELLO]);
  expect([body.errors[0].extensions.limit, upstream.calls]).toEqual(['tokens', []]);
});

const introspection = (copies) => ({
  query: `{ ${Array.from({ length: copies }, (_, at) => `a${at}: __schema { ...S }`)} }
    fragment S on __Schema { types { fields { ${'a'.repeat(1000)}: name } } }`,
});

test.each([
  ['together', [introspection(30), introspection(30)]],
  ['alone', [HELLO, introspection(60)]],
])(
  'a batch is refused whole if its entries pass the budget of introspection %s',
  async (_, entries) => {
    const { batch, upstream } = await start();
    expect((await batch([introspection(30)])).body[0].data.a29.types).not.toEqual([]);
    const { body } = await batch(entries);
    expect([body.errors[0].extensions.limit, upstream.calls]).toEqual(['introspectionBytes', []]);
  },
);
