/** Rules on objects, guards on `self` and fetches hold however an operation arrives. */
import { describe, expect, test } from 'vitest';
import { createScrim } from '../../src/index.ts';
import { AUDIENCE, ISSUER, JWKS } from '../support/issuer.ts';
import { save } from '../support/operations.ts';
import { ANN, ORDERS_SDL, OWN_ORDERS, ordersData } from '../support/orders.ts';
import { ALLOW_ALL } from '../support/policies.ts';
import { startProxy } from '../support/proxy.ts';
import { feed, startStreamingUpstream } from '../support/streaming-upstream.ts';
import {
  bearer,
  codeOf,
  olderClient,
  partsClient,
  sseClient,
  TRANSPORTS,
  watch,
  wsClient,
} from './clients.ts';

const OWNER = {
  fetch: '{ order(id: $id) { buyer { id } } }',
  when: 'fetched.order.buyer.id == claims.sub',
};
const policy = {
  ...ALLOW_ALL,
  objects: OWN_ORDERS,
  guards: {
    'User.email': 'self.id == claims.sub',
    'Query.node': OWNER,
    'Subscription.watch': OWNER,
  },
};
const query = '{ orders { id } users { email } a: node(id: "o0") { id } b: node(id: "o1") { id } }';
const expected = {
  orders: [{ id: 'o0' }, { id: 'o2' }],
  users: [{ email: 'ann@example.com' }, { email: null }],
  a: { id: 'o0' },
  b: null,
};

async function start(config) {
  const shop = ordersData();
  const events = feed();
  const either =
    (value) =>
    (args, _, { operation }) =>
      operation.operation === 'subscription' ? events.subscribe() : value(args);
  const upstream = await startStreamingUpstream(ORDERS_SDL, {
    ...shop.data,
    order: either(shop.data.order),
    orders: either(() => shop.orders),
    review: events.subscribe,
    watch: events.subscribe,
  });
  const proxy = await startProxy({ sdl: ORDERS_SDL, upstream, policy, config });
  return { ...shop, ...proxy, events, live: () => expect.poll(() => events.size).toBe(1) };
}

test.each(Object.entries(TRANSPORTS))('over %s', async (_, ask) => {
  const { url } = await start({ batches: true, uploads: true });
  expect((await ask(url, { query }, ANN)).data).toEqual(expected);
});

test('in the library entry', async () => {
  const { upstream } = await start();
  const scrim = await createScrim({
    upstream: upstream.url,
    schema: ORDERS_SDL,
    policy: JSON.stringify(policy),
    issuer: ISSUER,
    audience: AUDIENCE,
    jwks: JWKS,
  });
  const headers = { 'content-type': 'application/json', ...(await bearer(ANN)) };
  const init = { method: 'POST', headers, body: JSON.stringify({ query }) };
  const response = await scrim.fetch(new Request('http://localhost/graphql', init));
  expect((await response.json()).data).toEqual(expected);
});

describe.each([
  ['WebSocket', (url) => wsClient(url, { connectionParams: () => bearer(ANN) })],
  ['SSE', (url) => sseClient(url, { headers: () => bearer(ANN) })],
  ['the older WebSocket', (url) => olderClient(url, { connectionParams: () => bearer(ANN) })],
  ['multipart', (url) => partsClient(url, { headers: () => bearer(ANN) })],
])('a subscription over %s', (_, clientOf) => {
  test.each([
    ['order { code }', (order) => order, [{ code: 'c0' }, { code: 'c2' }]],
    [
      'review { order { code } }',
      (order) => ({ order }),
      [{ order: { code: 'c0' } }, { order: { code: 'c2' } }],
    ],
    ['orders { code }', (order) => [order], [[{ code: 'c0' }], [], [{ code: 'c2' }]]],
  ])('sends no event whose root is withheld: %s', async (field, eventOf, values) => {
    const { url, events, orders, live } = await start();
    const [key] = field.split(' ');
    const { results, done } = watch(clientOf(url), { query: `subscription { ${field} }` });
    await live();
    for (const order of orders) {
      events.publish({ [key]: eventOf(order) });
    }
    events.end();
    expect(await done).toBe('complete');
    expect(results).toEqual(values.map((value) => ({ data: { [key]: value } })));
  });

  test('sends no event for a root object that an error has dropped', async () => {
    const { url, events, orders, live } = await start();
    const { results, done } = watch(clientOf(url), { query: 'subscription { order { code } }' });
    await live();
    events.publish({ order: { ...orders[1], code: new Error("Bob's code") } });
    events.end();
    expect([await done, results]).toEqual(['complete', []]);
  });

  test('fetches before it starts, and again after a reload', async () => {
    const { url, orders, bob, live, settings, events } = await start();
    const refused = watch(clientOf(url), { query: 'subscription { watch(id: "o1") }' });
    await refused.done;
    expect([refused.results.map(codeOf), events.size]).toEqual([['FORBIDDEN'], 0]);

    const { results, done } = watch(clientOf(url), { query: 'subscription { watch(id: "o0") }' });
    await live();
    orders[0].buyer = bob;
    save(settings.policy, { ...policy, limits: { depth: 9 } });
    await done;
    expect(results.map(codeOf)).toEqual(['FORBIDDEN']);
  });
});
