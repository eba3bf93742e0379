import { describe, expect, test } from 'vitest';
import { ALLOW_ALL, hide } from '../support/policies.ts';
import { startProxy } from '../support/proxy.ts';
import { viewOf } from '../support/views.ts';
import { allowing, coordinatesOf, lostTo } from './mirrors-harness.ts';
import { HASURA, OPEN_CRUD, POSTGRAPHILE, PRISMA } from './mirrors-schemas.ts';

const SDL = `
  type Query {
    users(where: UserFilter, sort: UserSort): [User]
    user(id: ID!): User
    userByEmail(email: String!): User
    posts(where: PostFilter): [Post]
  }
  type Mutation { updateUser(id: ID!, patch: UserPatch!): Boolean deleteUserByEmail(email: String!): Boolean }
  type User { id: ID name: String email: String salary: Int }
  type Post { id: ID author: User }
  enum UserSort { NAME PAY }
  input UserFilter { id: ID name: String email: String salary: Int }
  input UserPatch { name: String email: String salary: Int }
  input PostFilter { id: ID author: UserFilter }
`;
const SALARY = { 'User.salary': 'admin' };

describe('the key', () => {
  const lost = (mirrors, roles) => lostTo(SDL, { ...hide('User.salary'), mirrors }, roles);

  test.each([
    [undefined, []],
    [{ infer: false }, []],
    [{}, ['UserFilter.salary', 'UserPatch.salary']],
    [{ except: ['UserPatch.salary'] }, ['UserFilter.salary']],
    [{ except: ['*Patch'] }, ['UserFilter.salary']],
    [
      { except: ['User*.salary'], also: { 'UserPatch.salary': 'User.salary' } },
      ['UserPatch.salary'],
    ],
    [{ infer: false, also: { 'UserSort.PAY': 'User.salary' } }, ['UserSort.PAY']],
    [
      { infer: false, also: { 'Query.users(sort:)': ['User.name', 'User.sal*'] } },
      ['Query.users(sort:)', 'UserSort'],
    ],
  ])('%j hides %j with the field', (mirrors, expected) => {
    expect(lost(mirrors)).toEqual(['User.salary', ...expected].sort());
  });

  test('takes nothing from a caller who sees the field', () => {
    expect(lost({ also: { 'UserSort.PAY': 'User.salary' } }, ['admin'])).toEqual([]);
  });

  test.each([
    [
      { 'UserSort.PAYS': 'User.salary' },
      /"UserSort.PAYS" under mirrors.also matches nothing.*UserSort.PAY/s,
    ],
    [
      { 'UserSort.PAY': 'User.salry' },
      /"User.salry" under .*mirrors.also matches nothing.*User.salary/s,
    ],
    [{ UserSort: 'User.salary' }, /A mirror is an argument/],
    [{ 'UserSort.PAY': 'UserFilter.salary' }, /A mirror stands for a field/],
  ])('refuses also: %j', (also, message) => {
    expect(() => viewOf(SDL, allowing({ mirrors: { also } }))).toThrow(message);
  });

  test('an exception that matches nothing leaves the mirrors hidden', () => {
    expect(lost({ except: ['UserPatch.salry'] })).toContain('UserPatch.salary');
  });

  test('hides nothing in audit mode', async () => {
    const policy = allowing({ restrict: SALARY, onHidden: 'audit' });
    const proxy = await startProxy({ sdl: SDL, data: { users: [{ id: '1' }] }, policy });
    const { data } = await proxy.send('{ users(where: { salary: 1 }) { id } }');
    expect(data).toEqual({ users: [{ id: '1' }] });
  });

  test('makes a hidden mirror look like a name that never existed', async () => {
    const proxy = await startProxy({ sdl: SDL, policy: allowing({ restrict: SALARY }) });
    const hidden = await proxy.send('{ users(where: { salary: 1 }) { id } }');
    const absent = await proxy.send('{ users(where: { zzzzzz: 1 }) { id } }');
    expect(hidden.text).toBe(absent.text.replaceAll('zzzzzz', 'salary'));
    expect(proxy.upstream.calls).toEqual([]);
  });
});

describe('a type that no visible field returns', () => {
  const seen = (sdl, ...allow) => coordinatesOf(sdl, allowing({ roles: { everyone: { allow } } }));

  test('can be written where its fields are allowed', () => {
    const view = seen(SDL, 'Mutation.updateUser', 'User.id', 'User.name');
    expect(view.filter((name) => /^(User|Mutation\.)/.test(name))).toEqual([
      'Mutation.updateUser',
      'Mutation.updateUser(id:)',
      'Mutation.updateUser(patch:)',
      'UserPatch',
      'UserPatch.name',
    ]);
  });

  test('cannot be written where they are not', () => {
    expect(seen(SDL, 'Mutation.updateUser')).toEqual([]);
  });

  test('cannot be filtered by or aggregated', () => {
    const view = seen(PRISMA, 'Mutation.updateManyUser', 'Query.aggregateUser', 'A*', 'User*');
    expect(view).toContain('UserUpdateManyMutationInput.age');
    expect(view).not.toContain('UserWhereInput.age');
    expect(view).not.toContain('UserAvgAggregate');
    expect(view.filter((name) => name.startsWith('UserCountAggregate.'))).toEqual([
      'UserCountAggregate._all',
    ]);
  });
});

describe('a guard', () => {
  const TELLING = ['Mutation.deleteUserByEmail', 'Query.userByEmail', 'UserFilter.email'];
  const OWN = 'self.id == claims.sub';

  test.each([
    [OWN, [], TELLING],
    [{ when: OWN, unless: 'support' }, [], TELLING],
    [{ when: OWN, unless: 'support' }, ['support'], []],
    [`${OWN} || "support" in roles`, [], TELLING],
    [`${OWN} || "support" in roles`, ['support'], []],
    [`${OWN} && "support" in roles`, ['support'], TELLING],
    ['"a" in roles && !("b" in roles)', ['a'], []],
    ['"a" in roles && !("b" in roles)', ['a', 'b'], TELLING],
    ['"a" in roles || args.none == 1', ['a'], TELLING],
    ['"a" in claims.groups', ['a'], TELLING],
  ])('%j takes from %j the filters and lookups %j', (guard, roles, expected) => {
    expect(lostTo(SDL, allowing({ guards: { 'User.email': guard } }), roles)).toEqual(expected);
  });

  test('leaves a lookup by id', () => {
    expect(lostTo(SDL, allowing({ guards: { 'User.id': OWN } }))).toEqual(['UserFilter.id']);
  });

  test('takes sorts, groups and aggregates, and leaves writes', () => {
    const lost = lostTo(POSTGRAPHILE, allowing({ guards: { 'Person.born': 'has(claims.hr)' } }));
    expect(lost).toEqual([
      'PeopleGroupBy.BORN',
      'PeopleGroupBy.BORN_TRUNCATED_TO_DAY',
      'PeopleHavingMinInput.born',
      'PeopleOrderBy.BORN_ASC',
      'PersonCondition.born',
      'PersonDistinctCountAggregates.born',
      'PersonFilter.born',
    ]);
  });

  test('takes nothing without the key', () => {
    expect(lostTo(SDL, { ...ALLOW_ALL, guards: { 'User.email': OWN } })).toEqual([]);
  });

  test('gives callers their own views, though only its text names their role', async () => {
    const policy = allowing({ guards: { 'User.email': '!("intern" in roles)' } });
    const proxy = await startProxy({ sdl: SDL, data: { users: [] }, policy });
    const codeFor = async (roles) =>
      (await proxy.send('{ users(where: { email: "a" }) { id } }', { claims: { roles } })).code;
    expect(await codeFor([])).toBeUndefined();
    expect(await codeFor(['intern'])).toBe('GRAPHQL_VALIDATION_FAILED');
  });
});

describe('a rule on objects', () => {
  const rule = (type, when) => ({ objects: { [type]: { when, unless: 'support' } } });
  const STAFF = rule('staff', 'self.team_id == claims.team');
  const BILLS = rule('Bill', 'self.payerId == claims.sub');
  const sees = (sdl, policy, coordinate) =>
    coordinatesOf(sdl, allowing(policy)).includes(coordinate);

  test('takes the filters that cross a relation to its type, and leaves those of the type', () => {
    const policy = allowing(rule('User', 'self.id == claims.sub'));
    expect(lostTo(SDL, policy)).toEqual(['PostFilter.author']);
    expect(lostTo(SDL, policy, ['support'])).toEqual([]);
  });

  test.each(
    [
      [
        HASURA,
        STAFF,
        [
          'query_root.staff_aggregate',
          'teams.members_aggregate',
          'teams_order_by.members_aggregate',
        ],
        'teams_insert_input.members',
      ],
      [
        POSTGRAPHILE,
        BILLS,
        [
          'BillsConnection.aggregates',
          'PeopleOrderBy.BILLS_BY_PAYER_ID_COUNT_ASC',
          'PersonFilter.billsByPayerIdExist',
        ],
        'BillsConnection.totalCount',
      ],
      [
        PRISMA,
        rule('User', 'self.id == claims.sub'),
        ['Query.aggregateUser', 'Query.groupByUser'],
        'UserCount.posts',
      ],
      [PRISMA, rule('Post', 'self.id == claims.sub'), ['UserCount.posts'], 'Query.aggregateUser'],
      [
        OPEN_CRUD,
        rule('Author', 'self.id == claims.sub'),
        ['Query.authorsCount'],
        'Author.booksCount',
      ],
    ].map(([sdl, policy, gone, kept]) => ({ sdl, policy, gone, kept })),
  )('takes $gone, and leaves $kept', ({ sdl, policy, gone, kept }) => {
    const view = coordinatesOf(sdl, allowing(policy));
    expect(gone.filter((coordinate) => view.includes(coordinate))).toEqual([]);
    expect(view).toContain(kept);
    expect(lostTo(sdl, allowing(policy), ['support'])).toEqual([]);
  });

  test.each([
    [{ 'query_root.staff_aggregate(where:)': { path: 'team_id._eq', claim: 'team' } }, true],
    [{ 'query_root.staff_aggregate(where:)': { path: 'team.id._eq', claim: 'team' } }, true],
    [
      {
        'query_root.staff_aggregate(where:)': {
          path: 'team_id._eq',
          claim: 'team',
          unless: 'everyone',
        },
      },
      false,
    ],
    [{ 'query_root.staff_aggregate(where:)': { path: 'salary._gt', value: 0 } }, false],
    [{ 'query_root.staff_aggregate(where:)': { path: 'salary_band._eq', claim: 'band' } }, false],
    [{ 'query_root.staff(where:)': { path: 'team_id._eq', claim: 'team' } }, false],
  ])('with the preset %j, its aggregate stays: %s', (presets, stays) => {
    expect(sees(HASURA, { ...STAFF, presets }, 'query_root.staff_aggregate')).toBe(stays);
    expect(sees(HASURA, { ...STAFF, presets }, 'teams.members_aggregate')).toBe(false);
  });

  const payer = { path: 'payerId', claim: 'sub' };
  test.each([
    [{ presets: { 'Query.allBills(condition:)': payer } }, false],
    [{ presets: { '*.*ills*(condition:)': payer } }, true],
    [{ presets: { 'BillCondition.payerId': { claim: 'sub' } } }, true],
    [
      {
        presets: { 'Query.allBills(condition:)': payer },
        restrict: { 'Person.billsByPayerId': [] },
      },
      true,
    ],
    [{ mirrors: { except: ['BillsConnection.aggregates'] } }, true],
  ])("with %j, a connection's aggregates stay: %s", (policy, stays) => {
    expect(sees(POSTGRAPHILE, { ...BILLS, ...policy }, 'BillsConnection.aggregates')).toBe(stays);
  });
});

describe('a preset fills a hidden mirror', () => {
  const sdl = `
    type Query { notes(where: NoteFilter): [Note] mine(where: OwnerFilter!): [Note] byOwner(owner: ID!): [Note] }
    type Mutation { addNote(input: AddNoteInput!): Note copyNote(input: AddNoteInput!): Note }
    type Note { text: String owner: ID }
    input IdFilter { eq: ID }
    input NoteFilter { text: String owner: IdFilter }
    input OwnerFilter { owner: IdFilter! }
    input AddNoteInput { note: NoteInput! }
    input NoteInput { text: String owner: ID! }
  `;
  const restrict = { 'Note.owner': [] };
  const own = (path) => ({ path, claim: 'sub' });
  const ADD = 'mutation { addNote(input: { note: { text: "a" } }) { text } }';
  const ADDED = { input: { note: { text: 'a', owner: 'ann' } } };

  test.each([
    [{ 'Query.byOwner(owner:)': { claim: 'sub' } }, '{ byOwner { text } }', { owner: 'ann' }],
    [
      { 'Query.notes(where:)': own('owner.eq') },
      '{ notes { text } }',
      { where: { owner: { eq: 'ann' } } },
    ],
    [
      { 'Query.notes(where:)': own('owner.eq') },
      '{ notes(where: { text: "a" }) { text } }',
      { where: { text: 'a', owner: { eq: 'ann' } } },
    ],
    [
      { 'Query.mine(where:)': own('owner.eq') },
      '{ mine { text } }',
      { where: { owner: { eq: 'ann' } } },
    ],
    [{ 'NoteInput.owner': { claim: 'sub' } }, ADD, ADDED],
    [{ 'Mutation.*(input:)': own('note.owner') }, ADD, ADDED],
  ])('%j in %s', async (presets, query, expected) => {
    const received = [];
    const record = (args) => {
      received.push(args);
      return null;
    };
    const data = { notes: record, mine: record, byOwner: record, addNote: record };
    const proxy = await startProxy({ sdl, data, policy: allowing({ restrict, presets }) });
    const { body } = await proxy.send(query, { claims: { sub: 'ann' } });
    expect(body.errors).toBeUndefined();
    expect(received).toEqual([expected]);
  });

  test.each([
    [{}, false],
    [{ 'Mutation.copyNote': [] }, true],
  ])(
    'a required one must be filled on each visible way: with %j, the mutation stays: %s',
    (more, stays) => {
      const presets = { 'Mutation.addNote(input:)': own('note.owner') };
      const view = coordinatesOf(sdl, allowing({ restrict: { ...restrict, ...more }, presets }));
      expect(view.includes('Mutation.addNote')).toBe(stays);
    },
  );

  test('a required input that the policy itself restricts still takes its field', () => {
    const presets = { 'Query.mine(where:)': own('owner.eq') };
    const policy = allowing({ restrict: { 'Query.mine(where:)': [] }, presets });
    expect(coordinatesOf(sdl, policy)).not.toContain('Query.mine');
  });
});

describe("a connection's sort, whose values a page's cursors may hold", () => {
  const sdl = `
    type Query {
      invoices(owner: ID, orderBy: [InvoiceSort!] = [ID_ASC], orderId: ID): InvoiceConnection
      plain(orderBy: [InvoiceSort!]): [Invoice]
    }
    enum InvoiceSort { ID_ASC MEMO_ASC }
    type Invoice { id: ID owner: ID memo: String }
    type InvoiceConnection { nodes: [Invoice] pageInfo: PageInfo }
    type PageInfo { hasNextPage: Boolean endCursor: String }`;
  const objects = { Invoice: { when: 'self.owner == claims.sub', unless: 'admin' } };
  const preset = 'Query.invoices(owner:)';

  test.each([
    ['goes under a rule', {}, [], ['Query.invoices(orderBy:)']],
    ['stays with a preset', { presets: { [preset]: { claim: 'sub' } } }, [], [preset]],
    [
      'goes with a fixed value',
      { presets: { [preset]: { value: 'x' } } },
      [],
      ['Query.invoices(orderBy:)', preset],
    ],
    ['stays under except', { mirrors: { except: ['Query.invoices(orderBy:)'] } }, [], []],
    ['stays for who is exempt', {}, ['admin'], []],
  ])('%s', (_, more, roles, lost) => {
    expect(lostTo(sdl, allowing({ objects, ...more }), roles)).toEqual(lost);
  });
});

test('a restricted type takes its counts along', () => {
  const sdl = `type Query { ping: Int orders: [Order] orders_aggregate: orders_aggregate } type Order { id: ID }
    type orders_aggregate { aggregate: orders_aggregate_fields nodes: [Order] }
    type orders_aggregate_fields { count: Int }`;
  expect(lostTo(sdl, allowing({ restrict: { Order: 'admin' } }))).toContain(
    'Query.orders_aggregate',
  );
});

test("a column's own enum is no list of columns, even in a filter that types share", () => {
  const sdl = `type Query { orders(filter: Common): [Order] reviews(filter: Common): [Review] }
    type Order { cost: Int name: String } type Review { topic: Topic }
    input Common { topic: Topic } enum Topic { NAME COST }`;
  expect(lostTo(sdl, allowing({ restrict: { 'Order.name': 'admin' } }))).toEqual(['Order.name']);
});
