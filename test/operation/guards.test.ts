import { expect, test } from 'vitest';
import { ALLOW_ALL } from '../support/policies.ts';
import { startProxy } from '../support/proxy.ts';

const sdl = `type Query { profile(id: ID!): String ping: Int box: Box people: [Person] list(first: Int = 50, ids: [ID], page: Page = {}, at: Float): Int }
  input Page { size: Int = 5 } type Box { code: Int! label: String } interface Person { email: String }
  type Staff implements Person { email: String } type Guest implements Person { email: String }
  type Mutation { a: Int b: Int }`;
const data = {
  profile: ({ id }) => `of ${id}`,
  ping: 1,
  list: 1,
  a: 1,
  box: { code: 1, label: 'l' },
  people: [
    { __typename: 'Staff', email: 's' },
    { __typename: 'Guest', email: 'g' },
  ],
};
const start = (guards, more) =>
  startProxy({ sdl, data, policy: { ...ALLOW_ALL, guards, ...more } });
const causesIn = (logs) => logs.flatMap(({ denied = [] }) => denied.map(({ cause }) => cause));
const OWN = { 'Query.profile': 'args.id == claims.sub || "support" in roles' };

test('a field whose guard is false is null and is not sent, and the rest runs', async () => {
  const { send, upstream } = await start(OWN);
  const query =
    'query ($id: ID!) { theirs: profile(id: $id) ...F } fragment F on Query { mine: profile(id: "u1") }';
  const { status, body } = await send(query, { variables: { id: 'someone' } });
  expect([status, body.data]).toEqual([200, { theirs: null, mine: 'of u1' }]);
  expect(body.errors).toEqual([
    {
      message: 'You may not access "theirs".',
      locations: [{ line: 1, column: 20 }],
      path: ['theirs'],
      extensions: { code: 'FORBIDDEN' },
    },
  ]);
  expect(upstream.calls[0].text).not.toMatch(/someone|theirs/);
});

test('it is decided for each request and each caller', async () => {
  const { send, upstream } = await start(OWN);
  const profile = async (id, claims) =>
    (await send('query ($id: ID!) { profile(id: $id) }', { variables: { id }, claims })).data
      .profile;
  expect([
    await profile('u1'),
    await profile('u2'),
    await profile('u2', { roles: ['support'] }),
    await profile('u1', null),
  ]).toEqual(['of u1', null, 'of u2', null]);
  expect(upstream.calls).toHaveLength(2);
});

test('a denied non-null field nulls its parent', async () => {
  const { body } = await (await start({ 'Box.code': 'false' })).send('{ box { code } ping }');
  expect([body.data, body.errors.map(({ path }) => path)]).toEqual([
    { box: null, ping: 1 },
    [['box', 'code']],
  ]);
});

test('the other mutations run', async () => {
  const { send, upstream } = await start({ 'Mutation.b': 'false' });
  expect([(await send('mutation { b a }')).data, upstream.calls[0].query]).toEqual([
    { b: null, a: 1 },
    'mutation{a}',
  ]);
});

test("an implementer's guard holds through its interface", async () => {
  const { body } = await (await start({ 'Staff.email': 'false' })).send('{ people { email } }');
  expect([body.data.people, body.errors[0].path]).toEqual([
    [{ email: null }, { email: 'g' }],
    ['people', 0, 'email'],
  ]);
});

test("an interface's guard covers every implementer", async () => {
  const { data } = await (await start({ 'Person.email': 'false' })).send(
    '{ people { ... on Guest { email } } }',
  );
  expect(data.people).toEqual([{}, { email: null }]);
});

test('a skipped field draws no error', async () => {
  expect(
    (await (await start(OWN)).send('{ ping profile(id: "u2") @skip(if: true) }')).body,
  ).toEqual({
    data: { ping: 1 },
  });
});

test.each([
  ['args.first == 50 && args.page.size == 5', '{ list }', 1],
  ['args.first + 1 <= 10', '{ list(first: 9) }', 1],
  ['args.first <= 10', '{ list }', null],
  ['args.ids == ["7"]', '{ list(ids: 7) }', 1],
  ['args.ids != ["9007199254740992"]', '{ list(ids: 9007199254740993) }', null],
  ['args.at / 2.0 == 0.5', '{ list(at: 1) }', 1],
  ['!has(args.ids)', '{ list }', 1],
  ['claims.missing != "x"', '{ list }', null],
  ['claims.sub', '{ list }', null],
])('%s on %s gives %j', async (guard, query, list) => {
  expect((await (await start({ 'Query.list': guard })).send(query)).data).toEqual({ list });
});

test('all guards that match must hold', async () => {
  expect(
    (await (await start({ 'Query.ping': 'true', 'Query.p*': 'false' })).send('{ ping }')).data,
  ).toEqual({
    ping: null,
  });
});

test('the guards of one request share a budget', async () => {
  const { send, logs } = await start({ 'Query.list': 'args.ids.all(id, id != "")' });
  const query = 'query ($ids: [ID]) { a: list(ids: $ids) b: list(ids: $ids, first: 1) }';
  const variables = { ids: Array(150_000).fill('1') };
  expect((await send(query, { variables })).data).toEqual({ a: 1, b: null });
  expect(causesIn(logs)).toEqual(["The request's guards take too many steps."]);
});

test.each([
  ['9007199254740993', 'An ID is given as a number that upstreams read differently.'],
  ['7', undefined],
])('a guard that denies the ID %s is logged with the cause %s', async (id, cause) => {
  const { send, logs } = await start(OWN);
  await send(`{ profile(id: ${id}) }`);
  expect(causesIn(logs)).toEqual([cause]);
});

test('a guard sees the presets', async () => {
  const { send } = await start(
    { 'Query.list': 'args.first == 3' },
    { presets: { 'Query.list(first:)': { value: 3 } } },
  );
  expect((await send('{ list }')).data).toEqual({ list: 1 });
});
