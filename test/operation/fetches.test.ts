import { expect, test } from 'vitest';
import { takeDown } from '../support/operations.ts';
import { ANN, respondWith, SUPPORT, startOrders } from '../support/orders.ts';
import { ALLOW_ALL } from '../support/policies.ts';
import { startProxy } from '../support/proxy.ts';

const OWNER = {
  fetch: '{ order(id: $id) { buyer { id } } }',
  when: 'fetched.order.buyer.id == claims.sub',
  unless: 'support',
};
const start = (more, config) =>
  startOrders({ guards: { 'Mutation.cancel': OWNER }, ...more }, config);
const cancel = (...ids) =>
  `mutation { ${ids.map((id, at) => `c${at}: cancel(id: "${id}") { __typename }`).join(' ')} }`;
const kinds = ({ calls }) => calls.map(({ query }) => query.match(/^\w+/)[0]);
const causes = (logs) => logs.flatMap(({ denied = [] }) => denied.map(({ cause }) => cause));

test("a mutation runs only for the caller's own object, after one query for all its fetches", async () => {
  const { ask, cancelled, upstream } = await start({
    restrict: { 'Query.order': [], 'Order.buyer': [] },
  });
  const { data, errors } = await ask(cancel('o0', 'o1', 'none', 'o0'));
  expect(Object.values(data).map(Boolean)).toEqual([true, false, false, true]);
  expect(errors.map(({ extensions }) => extensions.code)).toEqual(['FORBIDDEN', 'FORBIDDEN']);
  expect(cancelled).toEqual(['o0', 'o0']);
  const [fetch, mutation] = upstream.calls;
  expect(Object.values(fetch.variables)).toEqual(['o0', 'o1', 'none']);
  expect(fetch.headers.authorization).toMatch(/^Bearer /);
  expect(fetch.headers.authorization).toBe(mutation.headers.authorization);
});

test('nothing is cached', async () => {
  const { ask, cancelled, orders, bob } = await start();
  await ask(cancel('o0'));
  orders[0].buyer = bob;
  await ask(cancel('o0'));
  expect(cancelled).toEqual(['o0']);
});

test.each([
  ['an exempt caller', {}, cancel('o1'), SUPPORT, ['mutation']],
  [
    'a skipped field',
    {},
    'mutation { reset cancel(id: "o1") @skip(if: true) { __typename } }',
    ANN,
    ['mutation'],
  ],
  [
    'a field that another guard denies',
    { guards: { 'Mutation.cancel': OWNER, 'Mutation.c*': 'false' } },
    cancel('o0'),
    ANN,
    [],
  ],
  ['audit mode', { onHidden: 'audit' }, cancel('o1'), ANN, ['mutation']],
])('nothing is fetched for %s', async (_, more, query, claims, sent) => {
  const { ask, upstream } = await start(more);
  await ask(query, { claims });
  expect(kinds(upstream)).toEqual(sent);
});

test('a guarded field beneath another is fetched for in the same query', async () => {
  const { ask, upstream } = await start({
    guards: { 'Mutation.cancel': OWNER, 'Query.node': OWNER },
  });
  const query =
    'mutation { cancel(id: "o0") { query { a: node(id: "o1") { id } b: node(id: "o2") { id } } } }';
  expect((await ask(query)).data.cancel.query).toEqual({ a: null, b: { id: 'o2' } });
  expect(kinds(upstream)).toEqual(['query', 'mutation']);
});

test("a variable may be a path in the arguments, and a preset's value", async () => {
  const guards = { 'Mutation.update': { ...OWNER, variables: { id: 'input.id' } } };
  const query = 'mutation ($i: Update!) { update(input: $i) }';
  const { ask, cancelled } = await start({ guards });
  await ask(query, { variables: { i: { id: 'o1' } } });
  await ask(query, { variables: { i: { id: 'o2' } } });
  expect(cancelled).toEqual(['o2']);

  const preset = await start({ guards, presets: { 'Update.id': { claim: 'order' } } });
  for (const order of ['o0', 'o1']) {
    await preset.ask(query, { variables: { i: {} }, claims: { ...ANN, order } });
  }
  expect(preset.cancelled).toEqual(['o0']);
});

test.each([
  ['!has(fetched.order)', null],
  ['args.input.?id.orValue(null) == null || fetched.order.buyer.id == claims.sub', 1],
  ['!has(args.input.id) || fetched.order.buyer.id == claims.sub', 1],
])('without a value nothing is fetched, and %s gives %s', async (when, update) => {
  const guard = { fetch: OWNER.fetch, when, variables: { id: 'input.id' } };
  const { ask, upstream } = await start({ guards: { 'Mutation.update': guard } });
  expect((await ask('mutation { update(input: {}) }')).data).toEqual({ update });
  expect(kinds(upstream)).not.toContain('query');
});

test('a fetch may have aliases and fragments, and a guard may read self beside it', async () => {
  const fetch = '{ it: node(id: "o0") { ... on Order { buyer { id } } ... on User { email } } }';
  const { ask } = await start({
    guards: { 'User.email': { fetch, when: 'fetched.it.buyer.id == self.id' } },
  });
  expect((await ask('{ users { email } }')).data.users).toEqual([
    { email: 'ann@example.com' },
    { email: null },
  ]);
});

test('an error in one fetch makes that guard false, whatever it says', async () => {
  const guard = {
    fetch: '{ order(id: $id) { heldBy { id } } }',
    when: 'fetched.order.heldBy == null',
  };
  const { ask, orders, cancelled, logs } = await start({ guards: { 'Mutation.cancel': guard } });
  orders[1].heldBy = new Error('The holds are not known.');
  expect(JSON.stringify(await ask(cancel('o0', 'o1')))).not.toContain('holds');
  expect(cancelled).toEqual(['o0']);
  expect(logs.find(({ message }) => message === 'fetch has errors').upstreamErrors).toHaveLength(1);
  expect(causes(logs)).toEqual(['The fetch has an error or no value for order.']);
});

test.each([
  [502, '<html>', 'UPSTREAM_FAILED'],
  [200, '{}', 'UPSTREAM_FAILED'],
  [500, '{"errors":[{"message":"x"}]}', 'UPSTREAM_FAILED'],
  [401, '{"errors":[{"message":"x"}]}', 'UNAUTHENTICATED'],
  [429, '', 'RATE_LIMITED'],
])('nothing runs when the fetch gets %i %s', async (status, body, code) => {
  const { send, upstream } = await start();
  respondWith(upstream, body, status);
  const response = await send('mutation { reset cancel(id: "o0") { __typename } }', {
    claims: ANN,
  });
  expect([response.code, response.data, kinds(upstream)]).toEqual([code, undefined, ['query']]);
});

test('nothing runs when the upstream cannot be reached', async () => {
  const { send, upstream } = await start();
  await takeDown(upstream);
  expect((await send(cancel('o0'), { claims: ANN })).code).toBe('UPSTREAM_FAILED');
});

test('the fetches of an operation, and of a batch, are bounded', async () => {
  const { ask, upstream } = await start({}, { batches: true });
  const many = (count) => cancel(...Array.from({ length: count }, (_, at) => `x${at}`));
  const limit = {
    errors: [{ extensions: { code: 'LIMIT_EXCEEDED', limit: 'fetches', value: 100 } }],
  };
  expect(await ask(many(101))).toMatchObject(limit);
  expect(
    await ask('', { raw: JSON.stringify([{ query: many(60) }, { query: many(60) }]) }),
  ).toMatchObject(limit);
  expect(upstream.calls).toEqual([]);
  expect(Object.keys((await ask(many(100))).data)).toHaveLength(100);
});

test("a batch's fetches travel as one query, before any entry", async () => {
  const { ask, upstream, cancelled } = await start({}, { batches: true });
  const raw = JSON.stringify(
    [cancel('o0'), 'mutation { reset }', cancel('o1')].map((query) => ({ query })),
  );
  await ask('', { raw });
  expect(kinds(upstream)).toEqual(['query', 'mutation', 'mutation']);
  expect(cancelled.sort()).toEqual(['o0', 'reset']);

  upstream.calls.length = 0;
  respondWith(upstream, '', 503);
  const results = await ask('', { raw });
  expect(results.map(({ errors }) => errors[0].extensions.code)).toEqual(
    Array(3).fill('UPSTREAM_FAILED'),
  );
  expect(kinds(upstream)).toEqual(['query']);
});

test('a long number stays a literal in the fetch, so that both mean the same row', async () => {
  const guard = { fetch: '{ owner(id: $id) }', when: 'fetched.owner == claims.sub' };
  const { send, upstream } = await startProxy({
    sdl: 'scalar Big type Query { owner(id: Big!): ID } type Mutation { drop(id: Big!): Int }',
    policy: { ...ALLOW_ALL, guards: { 'Mutation.drop': guard } },
  });
  await send('mutation { drop(id: 9007199254740993) }');
  expect(upstream.calls.map(({ query }) => query)).toEqual([
    'query ScrimGuardFetch{f0_owner: owner(id: 9007199254740993)}',
  ]);
  expect((await send('mutation { drop(id: [9007199254740993]) }')).code).toBe('FORBIDDEN');
  expect(upstream.calls).toHaveLength(1);
});
