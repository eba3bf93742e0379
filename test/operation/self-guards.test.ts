import { expect, test } from 'vitest';
import { SUPPORT, startOrders } from '../support/orders.ts';

const OWN = { when: 'self.id == claims.sub', unless: 'support' };
const denials = ({ errors }) =>
  errors?.map(({ path, extensions }) => [path.join('.'), extensions?.code]);

test('the field is null and FORBIDDEN on each object that fails', async () => {
  const { ask, logs } = await startOrders({ guards: { 'User.email': OWN } });
  expect(await ask('{ users { id: email } }')).toEqual({
    data: { users: [{ id: 'ann@example.com' }, { id: null }] },
    errors: [
      {
        message: 'You may not access "id".',
        locations: [{ line: 1, column: 11 }],
        path: ['users', 1, 'id'],
        extensions: { code: 'FORBIDDEN' },
      },
    ],
  });
  expect(logs.find(({ message }) => message === 'field refused').denied).toMatchObject([
    { coordinate: 'User.email' },
  ]);
});

test('a non-null field makes its object null', async () => {
  const { ask } = await startOrders({ guards: { 'User.phone': OWN } });
  const body = await ask('{ node(id: "bob") { ... on User { id phone } } ping }');
  expect(body.data).toEqual({ node: null, ping: 1 });
  expect(denials(body)).toEqual([['node.phone', 'FORBIDDEN']]);
});

test.each([
  ['User.email', [null, 'r@example.com', 'ann@example.com']],
  ['Person.email', [null, null, 'ann@example.com']],
])('a guard on %s holds through the interface', async (field, emails) => {
  const { ask } = await startOrders({ guards: { [field]: OWN } });
  expect((await ask('{ people { email } }')).data.people).toEqual(
    emails.map((email) => ({ email })),
  );
});

test("the upstream's errors in a denied field go with it", async () => {
  const { ask, orders } = await startOrders({ guards: { 'User.orders': OWN, 'User.email': OWN } });
  orders[1].total = new Error("Bob's card");
  const body = await ask('{ node(id: "bob") { ... on User { email orders { total } } } }');
  expect(denials(body)).toEqual([
    ['node.email', 'FORBIDDEN'],
    ['node.orders', 'FORBIDDEN'],
  ]);
});

test('an error in a guarded field that drops its object is masked', async () => {
  const { ask, bob } = await startOrders({ guards: { 'User.phone': OWN } });
  bob.phone = new Error('555 is no number.');
  expect(await ask('{ order(id: "o1") { buyer { phone } } }')).toEqual({
    data: { order: null },
    errors: [{ message: 'The upstream reported an error.', path: ['order'] }],
  });
});

test("it sees each call's arguments beside self", async () => {
  const guards = { 'User.note': 'args.kind == "public" || self.id == claims.sub' };
  const { ask } = await startOrders({ guards });
  const query = 'query ($k: String) { users { a: note(kind: "public") b: note(kind: $k) } }';
  const notes = async (k) => (await ask(query, { variables: { k } })).data.users[1];
  expect(await notes('private')).toEqual({ a: 'note of bob', b: null });
  expect(await notes('public')).toEqual({ a: 'note of bob', b: 'note of bob' });
});

test('large arguments in many rows run out of steps', async () => {
  const { ask, data, logs } = await startOrders({
    guards: { 'User.note': '!args.kind.contains(self.id)' },
  });
  data.users = Array.from({ length: 200 }, (_, id) => ({ id, note: 'n' }));
  const query = 'query ($k: String) { users { note(kind: $k) } }';
  const { users } = (await ask(query, { variables: { k: 'k'.repeat(1e6) } })).data;
  expect([users[0], users.at(-1)]).toEqual([{ note: 'n' }, { note: null }]);
  expect(logs.flatMap(({ denied = [] }) => denied)).toMatchObject([
    { cause: 'It takes too many steps.' },
  ]);
});

test('a field that another guard denies is not sent', async () => {
  const { ask, upstream } = await startOrders({
    guards: { 'User.email': OWN, 'User.e*': 'false' },
  });
  expect((await ask('{ users { email } }')).data.users).toEqual([{ email: null }, { email: null }]);
  expect(upstream.calls[0].query).not.toContain('email');
});

test('unless exempts a caller from any guard', async () => {
  const guards = {
    'User.email': OWN,
    'Query.ping': { when: 'false', unless: { all: ['support'] } },
  };
  const { ask, upstream } = await startOrders({ guards });
  const query = '{ ping users { email } }';
  expect(await ask(query, { claims: SUPPORT })).not.toHaveProperty('errors');
  expect(upstream.calls[0].query).toBe('query{ping users{email}}');
  expect(denials(await ask(query))).toEqual([
    ['ping', 'FORBIDDEN'],
    ['users.1.email', 'FORBIDDEN'],
  ]);
});

test('what a guard reads is asked for once, however many aliases and fragments its field has', async () => {
  const { ask, upstream } = await startOrders({ guards: { 'User.email': OWN } });
  const aliases = Array.from({ length: 450 }, (_, at) => `a${at}: email ... { b${at}: email }`);
  const { data } = await ask(`{ users { ${aliases.join(' ')} } }`);
  expect(data.users.map((user) => [...new Set(Object.values(user))])).toEqual([
    ['ann@example.com'],
    [null],
  ]);
  expect(upstream.calls[0].query.match(/_scrim_r/g)).toHaveLength(1);
});

test('nothing is read for a field that is skipped', async () => {
  const { ask, bob } = await startOrders({
    guards: { 'User.email': 'self.phone == claims.phone' },
  });
  bob.phone = new Error('No phone.');
  expect(await ask('query ($s: Boolean = true) { users { id email @skip(if: $s) } }')).toEqual({
    data: { users: [{ id: 'ann' }, { id: 'bob' }] },
  });
});

test('nothing is read for an implementer on which another guard denies the field', async () => {
  const guards = { 'Person.email': 'self.id != ""', 'User.email': 'false' };
  const { ask, bob } = await startOrders({ guards });
  bob.id = new Error('No id.');
  expect((await ask('{ people { email } }')).data).toEqual({
    people: [{ email: null }, { email: 'r@example.com' }, { email: null }],
  });
});
