/** A field that does not run has no say in the response. */
import { expect, test } from 'vitest';
import { ALLOW_ALL, hide } from '../support/policies.ts';
import { startProxy } from '../support/proxy.ts';
import { startStreamingUpstream } from '../support/streaming-upstream.ts';

const sdl = `type Query { a: Int  orders(org: ID!): [ID]  shop: Shop  vault: Shop  stage: Stage }
  type Shop { orders(org: ID!): [ID] }  enum Stage { OPEN HELD }`;
const policy = {
  ...hide('Stage.HELD'),
  presets: { '*.orders(org:)': { claim: 'org' } },
  guards: { 'Query.vault': 'false' },
};
const start = () => startProxy({ sdl, policy, data: { a: 1, shop: {} } });

test.each([
  ['the field', '{ a orders @include(if: $on) }', { a: 1 }],
  ['its parent', '{ a shop @include(if: $on) { orders } }', { a: 1 }],
  ['its fragment', '{ a ...F @include(if: $on) } fragment F on Query { orders }', { a: 1 }],
  ['the only field of an object', '{ shop { orders @include(if: $on) } }', { shop: {} }],
])("a preset's claim is needed only when @include runs %s", async (_, selections, data) => {
  const { send } = await start();
  const ask = (on) => send(`query($on: Boolean!) ${selections}`, { variables: { on } });
  expect((await ask(false)).body).toEqual({ data });
  expect((await ask(true)).status).toBe(403);
});

test('a field that is selected twice needs it when either selection runs', async () => {
  const { send, upstream } = await start();
  expect((await send('{ orders @skip(if: true) orders }')).status).toBe(403);
  expect(upstream.calls).toEqual([]);
});

test('a field beneath a denied one needs no claim', async () => {
  const { send } = await start();
  expect((await send('{ a vault { orders } }')).data).toEqual({ a: 1, vault: null });
});

test('a skipped field whose guard is false is neither sent nor logged', async () => {
  const { send, upstream, logs } = await start();
  expect((await send('{ a vault @skip(if: true) { __typename } }')).body).toEqual({
    data: { a: 1 },
  });
  expect(upstream.calls[0].query).toBe('query{a}');
  expect(logs.filter(({ message }) => message === 'field refused')).toEqual([]);
});

test.each([
  '{ stage @skip(if: true) }',
  '{ __typename orders @skip(if: true) }',
  '{ __type(name: "Stage") { name } orders @skip(if: true) }',
])('the response to %s is that of a twin, headers and all', async (query) => {
  async function seenThrough({ send, upstream }) {
    const { text, headers } = await send(query);
    return [text, headers.get('etag'), headers.get('cache-control'), upstream.calls.length];
  }
  const bare = 'type Query { orders: [ID]  stage: Stage }  enum Stage { OPEN }';
  const twin = await startProxy({ sdl: bare, policy: ALLOW_ALL });
  expect(await seenThrough(await start())).toEqual(await seenThrough(twin));
});

test("a subscription stays valid when a skipped field leaves its root's fragment empty", async () => {
  const upstream = await startStreamingUpstream(
    'type Query { a: Int } type Subscription { a: Int b: Int }',
    {
      async *b() {
        yield { b: 1 };
      },
    },
  );
  const { url } = await startProxy({
    upstream,
    introspect: true,
    policy: { ...ALLOW_ALL, guards: { 'Subscription.a': 'false' } },
  });
  const query = 'subscription { ...F b } fragment F on Subscription { a @skip(if: true) }';
  const response = await fetch(`${url}?${new URLSearchParams({ query })}`, {
    headers: { accept: 'text/event-stream' },
  });
  expect(await response.text()).toContain('data: {"data":{"b":1}}');
});
