import fc from 'fast-check';
import { expect, test } from 'vitest';
import { labelOf } from '../../src/tools/callers.ts';
import { changesFor } from '../../src/tools/diff/changes.ts';
import { diffPolicies } from '../../src/tools/diff/diff.ts';
import { diffMarkdown } from '../../src/tools/diff/print.ts';
import { inspect, POLICY, SDL, schemaOf } from './harness.ts';

const schema = schemaOf(SDL);
const diff = (base, next) => diffPolicies(inspect(schema, base), inspect(schema, next));
const subjects = ({ callers, everyone }, wanted) =>
  [{ roles: ['all'], changes: everyone }, ...callers].flatMap(({ roles, changes }) =>
    changes
      .filter(({ effect }) => effect === wanted)
      .map(({ subject }) => `${labelOf(roles)}: ${subject}`),
  );

test('a guard that a mistake makes false is a loss, and correcting it is a gain', () => {
  const broken = POLICY.replace('args.id', 'args.iD');
  const { anyoneGains, callers } = diff(POLICY, broken);
  expect([anyoneGains, callers[0].changes]).toEqual([
    false,
    [expect.objectContaining({ effect: 'loss', detail: expect.stringContaining('never true') })],
  ]);
  const renamed = inspect(SDL.replace('user(id:', 'user(key:'), POLICY);
  const bySchema = diffPolicies(inspect(schema, POLICY), renamed);
  expect(subjects(bySchema, 'loss')).toContain('customer: Query.user');
  expect(subjects(diff(broken, POLICY), 'gain')).toContain('customer: Query.user');
});

const BASE = `${POLICY}introspection: customer
untrustedDocuments: customer
limits: { cost: 100, rate: 60/minute }
costs: { Query.products: 5 }
`.replace('restrict:\n', 'restrict:\n  Query.orders(status:): support\n');

// The last column tells whether undoing the change is a gain too.
test.each([
  ['a field', 'Query.orders, ', 'Query.orders, Query.me, ', 'customer: Query.me', false],
  [
    'an argument',
    'status:): support',
    'status:): customer',
    'customer: Query.orders(status:)',
    false,
  ],
  ['an enum value', 'HELD: support', 'HELD: customer', 'customer: Status.HELD', false],
  ['a removed guard', /guards:\n.*\n/, '', 'customer: Query.user', false],
  ['a changed guard', 'claims.sub ||', 'claims.id ||', 'customer: Query.user', true],
  ['a removed preset', /presets:\n.*\n/, '', 'customer: Query.orders(userId:)', false],
  ['a changed preset', 'claim: sub', 'value: "1"', 'customer: Query.orders(userId:)', true],
  [
    'a wider unless',
    'unless: support',
    'unless: [support, vip]',
    'customer + vip: Query.orders(userId:)',
    false,
  ],
  ['a changed when', '"otp"', '"pwd"', 'mfa: mfa', true],
  ['a removed when', /\n +when.*/, '', 'mfa: mfa', true],
  [
    'introspection',
    'introspection: customer',
    'introspection: everyone',
    'anonymous: introspection',
    false,
  ],
  [
    'untrusted documents',
    'Documents: customer',
    'Documents: everyone',
    'anonymous: untrustedDocuments',
    false,
  ],
  ['audit mode', 'limits:', 'onHidden: audit\nlimits:', 'all: onHidden', false],
  ['inheritance', '  mfa:', '  vip: { inherits: [customer] }\n  mfa:', 'vip: Query.orders', false],
  ['a shorter all', '{ all: [support, mfa] }', 'support', 'support: Mutation.refund', false],
  ['a wider all', 'support, mfa]', 'support, [mfa, key]]', 'support + key: Mutation.refund', false],
  ['a higher limit', 'cost: 100', 'cost: 200', 'customer: limits.cost', false],
  ['a removed rate', ', rate: 60/minute', '', 'anonymous: limits.rate', false],
  ['a lower cost', 'products: 5', 'products: 2', 'anonymous: Query.products', false],
])('%s is a gain', (_, from, to, gain, isGainBothWays) => {
  const next = BASE.replace(from, to);
  expect(subjects(diff(BASE, next), 'gain')).toContain(gain);
  expect(diff(BASE, next).anyoneGains).toBe(true);
  expect(diff(next, BASE).anyoneGains).toBe(isGainBothWays);
  if (!isGainBothWays) {
    expect(subjects(diff(next, BASE), 'loss')).not.toEqual([]);
  }
});

test('a policy that is only written differently changes nothing', () => {
  const next = BASE.replace(
    'Order.*, User.*]',
    'Order.*]\n    inherits: [reader]\n  reader: { allow: [User.*] }',
  );
  expect(diff(BASE, next)).toMatchObject({ anyoneGains: false, callers: [] });
  expect(diff(BASE, BASE.replace('60/minute', '1/second')).callers).toEqual([]);
});

test('inheriting a role that only a guard reads is a gain', () => {
  const policy = (inherits) => ({
    roles: { user: { allow: ['*'], inherits }, boss: null },
    guards: { 'Query.user': '"boss" in roles' },
  });
  expect(subjects(diff(policy([]), policy(['boss'])), 'gain')).toEqual(['user: boss']);
});

test('two roles that gain only together are found, although no all names them', () => {
  const policy = (...hr) => ({
    roles: {
      user: { allow: ['Query.me', 'User.name'] },
      hr: { allow: hr },
      admin: { allow: ['*'] },
      other: null,
    },
  });
  expect(subjects(diff(policy(), policy('User.email')), 'gain')).toEqual(['user + hr: User.email']);
});

test('a new field of the schema is a gain for each role whose wildcard covers it', () => {
  const next = inspect(SDL.replace('total: Int', 'total: Int margin: Int'), POLICY);
  expect(subjects(diffPolicies(inspect(schema, POLICY), next), 'gain')).toEqual([
    'customer: Order.margin',
    'support: Order.margin',
  ]);
});

test('the verdict is that of trying every combination of roles', () => {
  const ROLES = ['a', 'b', 'c', 'd'];
  const plain = schemaOf(SDL.replaceAll(' implements Node', '').replace('node(id: ID!): Node', ''));
  const role = fc.constantFrom(...ROLES);
  const some = fc.subarray(ROLES, { minLength: 1, maxLength: 2 });
  const requirement = fc.oneof(role, some, fc.record({ all: fc.tuple(role, some) }));
  const allow = fc.subarray([
    'Query.me',
    'Query.orders',
    'Query.user',
    'User.name',
    'User.email',
    'Order.*',
  ]);
  const parts = {
    a: allow,
    b: allow,
    c: allow,
    email: requirement,
    user: requirement,
    unless: requirement,
  };
  const policy = ({ a, b, c, email, user, unless }) =>
    inspect(plain, {
      roles: { a: { allow: a }, b: { allow: b }, c: { allow: c }, d: { inherits: ['c'] } },
      restrict: { 'User.email': email, User: user },
      presets: { 'Query.orders(userId:)': { claim: 'sub', unless } },
    });
  const combinations = ROLES.reduce(
    (sets, name) => sets.flatMap((set) => [set, [...set, name]]),
    [[]],
  );
  const verdicts = new Set();
  const property = fc.property(
    fc.record(parts),
    fc.record(parts),
    fc.constantFrom(...Object.keys(parts)),
    (x, y, key) => {
      const [base, next] = [policy(x), policy({ ...x, [key]: y[key] })];
      const gains = combinations.some((names) =>
        changesFor(base, next, names).some(({ effect }) => effect === 'gain'),
      );
      verdicts.add(gains);
      expect(diffPolicies(base, next).anyoneGains).toBe(gains);
    },
  );
  fc.assert(property, { seed: 5, numRuns: 200 });
  expect(verdicts.size).toBe(2);
});

test("markdown keeps a policy's text inside code, and fits a pull request's comment", () => {
  const sdl = `type Query { ${Array.from({ length: 5000 }, (_, at) => `aRatherLongFieldName${at}: Int`)} }`;
  const next = { roles: { '`<b>\n@team': { allow: ['*'] } } };
  const text = diffMarkdown(diffPolicies(inspect(sdl, {}), inspect(sdl, next))).join('\n');
  expect(text).toContain("#### `'<b> @team`: 5001 gains, 0 losses\n\n```diff\n+ Query\n");
  expect(text).toMatch(/and \d+ more\n```/);
  expect(text.length).toBeLessThan(65_536);
});
