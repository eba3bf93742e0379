import { describe, expect, test } from 'vitest';
import { formatProblem } from '../../src/text/problem.ts';
import { checkOperations, checkPolicy } from '../../src/tools/check/check.ts';
import { inspect, operationsOf, POLICY, policyFile, SDL, schemaOf } from './harness.ts';

const findings = (policy, sdl = SDL) => checkPolicy(policyFile(policy), schemaOf(sdl)).findings;
const told = (kind, policy, sdl = SDL) =>
  findings(policy, sdl)
    .filter((finding) => finding.kind === kind)
    .map(formatProblem);
const allowing = (...allow) => ({ roles: { user: { allow } } });

test('a sound policy has no finding', () => {
  expect(findings(POLICY)).toEqual([]);
});

test('what would stop serve is an error, and the warnings come with it', () => {
  const policy =
    'version: 1\nroles:\n  a:\n    allow: [Query.prodcts]\nrestrict:\n  User.emial: []';
  expect(findings(policy).map(({ level, place, mend }) => [level, place.line, mend])).toEqual([
    ['error', 6, 'Did you mean "User.email"?'],
    ['warning', 4, 'Did you mean "Query.products"?'],
  ]);
});

describe('a cancelled allow', () => {
  const cancelled = (policy, sdl) => told('cancelled-allow', policy, sdl);

  test('names the type that has no visible field', () => {
    expect(cancelled(allowing('Query.products', 'Product.*'))).toEqual([
      'policy.yaml:1: The role user allows "Product.*", but does not see Product.price: nothing of Money is visible. Allow fields there, as in Money.*, or list these under except.',
    ]);
  });

  test('is found for a field named exactly, even if another role supplies the type', () => {
    const roles = { user: { allow: ['Query.me'] }, other: { allow: ['Query.user', 'User.*'] } };
    expect(cancelled({ roles })).toEqual([
      expect.stringContaining('allows "Query.me", but does not see it'),
    ]);
  });

  test('is found for a type to which nothing leads', () => {
    expect(cancelled(allowing('Query.me', 'User.*', 'Order.*'))).toEqual([
      expect.stringContaining('no visible field leads to Order'),
    ]);
  });

  test('is found under "*" when a required argument is hidden', () => {
    expect(cancelled({ ...allowing('*'), restrict: { 'Query.user(id:)': 'admin' } })).toEqual([
      expect.stringMatching(
        /does not see Query.user\. Query.user: it requires Query.user\(id:\).*restricted to admin/,
      ),
    ]);
  });

  test('is not an add-on role, or a type that is restricted on purpose', () => {
    const roles = { user: { allow: ['Query.me', 'User.name'] }, hr: { allow: ['User.email'] } };
    expect(cancelled({ roles })).toEqual([]);
    expect(
      cancelled({
        ...allowing('Query.products', 'Product.*', 'Money.*'),
        restrict: { Money: 'a' },
      }),
    ).toEqual([]);
  });
});

test('an interface field is lost to the role that one implementer hides it from', () => {
  const sdl = `interface Pet { name: String age: Int } type Query { pets: [Pet] }
    type Cat implements Pet { name: String age: Int } type Dog implements Pet { name: String age: Int }`;
  const policy =
    'version: 1\nroles:\n  user: { allow: ["*"] }\n  vet: { allow: ["*"] }\nrestrict:\n  Dog.age: vet';
  expect(told('interface-field', policy, sdl)).toEqual([
    expect.stringContaining('policy.yaml:6: Pet.age is lost to user, since Dog.age is hidden.'),
  ]);
});

describe('a mention of a hidden name', () => {
  const mentions = (text, more = {}) =>
    told(
      'mentioned-name',
      {
        ...allowing('*'),
        restrict: { 'User.salary': [], 'User.riskScore': [], Ledger: [], 'Tier.GOLD': [] },
        ...more,
      },
      `type Query { me: User ledger: Ledger } type Ledger { id: ID } enum Tier { FREE GOLD }
       type User { salary: Int riskScore: Int tier: Tier\n${text} }`,
    );

  test.each([
    ['"Feeds riskScore." pay: Int', 'description of User.pay mentions riskScore'],
    ['"Half of `salary`." pay: Int', 'description of User.pay mentions salary'],
    ['"Like User.salary" pay: Int', 'description of User.pay mentions User.salary'],
    ['"Is kept in the Ledger." pay: Int', 'description of User.pay mentions Ledger'],
    ['"FREE or GOLD" next: Tier', 'description of User.next mentions GOLD'],
    [
      'pay: Int @deprecated(reason: "Use salary.")',
      'deprecation reason of User.pay mentions salary',
    ],
  ])('is found in %s', (text, expected) => {
    expect(mentions(text)).toEqual([
      expect.stringContaining(`schema.graphql:3: The ${expected}, which is hidden from user`),
    ]);
  });

  test('is a quoted word only beside the element of that name', () => {
    const quoted = `"Such as 'salary'." note: String`;
    expect(mentions(quoted)).toHaveLength(1);
    expect(mentions(`tag: Tag } type Tag { ${quoted}`)).toEqual([]);
  });

  test('is not a plain word, or a text that nobody may read', () => {
    expect(mentions('"Ledger of the salary, by tier." pay: Int')).toEqual([]);
    expect(mentions('"Feeds riskScore." pay: Int', { introspection: [] })).toEqual([]);
  });
});

describe('another way to guarded data', () => {
  const guards = { 'Query.user': 'args.id == claims.sub || "admin" in roles' };
  const ways = (policy, sdl) => told('other-way', { guards, ...policy }, sdl);

  test('is node', () => {
    expect(ways(allowing('Query.user', 'Query.node', 'User.*'))).toEqual([
      expect.stringContaining(
        'Query.user has a guard, but user can also reach User by Query.node.',
      ),
    ]);
  });

  test('is _entities', () => {
    const sdl = `scalar _Any union _Entity = User type User { id: ID name: String }
      type Query { user(id: ID): User _entities(representations: [_Any!]!): [_Entity]! }`;
    expect(ways(allowing('*'), sdl)).toEqual([]);
    expect(ways(allowing('*', 'Query._entities'), sdl)).toEqual([
      expect.stringContaining('by Query._entities'),
    ]);
  });

  test("is a payload's field, and not its query, where the guard holds as well", () => {
    const sdl = (field) => `type Query { user(id: ID): User } type User { id: ID name: String }
      type Mutation { save: Payload } type Payload { ${field} }`;
    expect(ways(allowing('*'), sdl('user: User'))).toEqual([
      expect.stringContaining('Mutation.save > Payload.user'),
    ]);
    expect(ways(allowing('*'), sdl('query: Query'))).toEqual([]);
  });

  test("is a payload's query, where only the way to Query is guarded", () => {
    const sdl = `type Query { user(id: ID): User as(id: ID): Query } type User { id: ID name: String }
      type Mutation { save: Payload } type Payload { query: Query }`;
    expect(
      ways({ ...allowing('*'), guards: { 'Query.as': 'args.id == claims.sub' } }, sdl),
    ).toEqual([expect.stringContaining('Mutation.save > Payload.query')]);
  });

  test('is found past a preset, inside a connection', () => {
    const sdl = `type Query { orders(owner: ID): Page order(id: ID): Order } type Page { edges: [Edge] }
      type Edge { node: Order } type Order { id: ID total: Int }`;
    const presets = { 'Query.orders(owner:)': { claim: 'sub' } };
    expect(ways({ ...allowing('*'), guards: {}, presets }, sdl)).toEqual([
      expect.stringContaining(
        'Query.orders has a preset, but user can also reach Order by Query.order.',
      ),
    ]);
  });

  test('is not me, and is no matter for a role that the guard exempts', () => {
    expect(ways(allowing('Query.user', 'Query.me', 'User.*'))).toEqual([]);
    expect(ways({ roles: { admin: { allow: ['*'] } } })).toEqual([]);
  });
});

test('a role that is one slip away from a declared one is a warning, wherever it is required', () => {
  const policy = `version: 1
roles: { admin: { allow: ["*"] }, support: , editor: }
restrict: { User.email: [amdin, auditor, mfa] }
presets: { "Query.orders(userId:)": { claim: sub, unless: suport } }
guards: { Query.me: '"Admin" in roles' }
introspection: authenticted`;
  const typos = findings(policy).filter(({ kind }) => kind === 'role-typo');
  expect(
    typos.map(({ place, cause, mend }) => [place.line, cause.split('"')[1], mend.split('"')[1]]),
  ).toEqual([
    [3, 'amdin', 'admin'],
    [4, 'suport', 'support'],
    [5, 'Admin', 'admin'],
    [6, 'authenticted', 'authenticated'],
  ]);
});

test.each([
  ['(where: Where)', 'scope: Scope', 'Where.scope'],
  ['(where: Where)', 'scope: Scope!', 'Query.items(where:)'],
  ['(scopes: [Scope!])', 'x: Int', 'Query.items(scopes:)'],
  ['(where: Where!)', 'scope: Scope!', undefined],
  ['(scope: Scope)', 'x: Int', undefined],
])(
  'a preset below items%s with Where { %s } is skipped by leaving out %s',
  (args, field, omitted) => {
    const sdl = `type Query { items${args}: Int } input Where { y: Int ${field} } input Scope { tenant: ID not: Scope }`;
    const policy = { ...allowing('*'), presets: { 'Scope.tenant': { claim: 'tenant' } } };
    expect(told('skippable-preset', policy, sdl)).toEqual(
      omitted ? [expect.stringContaining(`not applied where ${omitted} is left out`)] : [],
    );
  },
);

describe("a client's operations", () => {
  const check = (files, roles, policy = POLICY) =>
    checkOperations(inspect(SDL, policy), roles, operationsOf(files));

  test('take fragments from other files, and a fault is placed in its own file', async () => {
    const files = {
      'a.graphql':
        '# one\nquery Good { products { ...Name } }\n\nquery Bad { products { ...Name } ...Me }',
      'b.graphql': 'fragment Name on Product { name }\n\nfragment Me on Query {\n  me { id }\n}',
    };
    expect(await check(files, ['customer'])).toMatchObject([
      {
        place: { file: 'a.graphql', line: 4 },
        cause: 'Bad is refused (GRAPHQL_VALIDATION_FAILED) for customer.',
        details: [
          expect.stringContaining('b.graphql:4: Cannot query field "me"'),
          'Query.me is hidden because no held role allows it',
        ],
      },
    ]);
  });

  test('need no variables and no claims', async () => {
    const files = {
      'a.graphql': 'query ($id: ID!) { user(id: $id) { name } } query { orders { id } }',
    };
    expect(await check(files, ['customer'])).toEqual([]);
  });

  test('may come from a manifest', async () => {
    const files = {
      'm.json': JSON.stringify({ abc: '{ products { name } }', def: '{ orders { id } }' }),
    };
    expect(await check(files, ['anonymous'])).toMatchObject([{ place: { file: 'm.json#def' } }]);
  });

  test.each(['nullify', 'audit'])('fail under onHidden: %s too', async (mode) => {
    expect(
      await check({ 'a.gql': '{ products { name } me { id } }' }, [], `${POLICY}onHidden: ${mode}`),
    ).toHaveLength(1);
  });

  test('may not spread a fragment that two other files define differently', () => {
    const files = {
      a: '{ ...F }',
      b: 'fragment F on Query { me }',
      c: 'fragment F on Query { orders }',
    };
    expect(() => operationsOf(files)).toThrow('a:1: The fragment F differs between b and c.');
  });
});
