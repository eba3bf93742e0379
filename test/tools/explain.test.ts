import { expect, test } from 'vitest';
import { dryRun } from '../../src/tools/dry-run.ts';
import { explainElement, explanationLines, findElement } from '../../src/tools/explain/element.ts';
import { explainRoles } from '../../src/tools/explain/roles.ts';
import { matrixOf } from '../../src/tools/matrix.ts';
import { outcomeLines } from '../../src/tools/outcome.ts';
import { DIRECTIVES } from '../support/parts.ts';
import { inspect, operationsOf, POLICY, SDL } from './harness.ts';

function explain(coordinate, roles, policy = POLICY) {
  const inspector = inspect(SDL, policy);
  const element = findElement(inspector.rules.index, coordinate);
  return explanationLines(explainElement(inspector, inspector.held(roles), element));
}

test('the chain of reasons ends at a line of the policy', () => {
  expect(explain('Product.price', [], POLICY.replace('Status.HELD', 'Money.cents'))).toEqual([
    'Product.price is hidden because its type Money is hidden',
    'Money is hidden because it has nothing left, since Money.cents and the like are hidden',
    'Money.cents is hidden because "Money.cents" is restricted to support (policy.yaml:13)',
    'Visible to: support',
  ]);
});

test('@defer is explained, and run in a dry run, like any other directive', async () => {
  const inspector = inspect(SDL + DIRECTIVES, POLICY.replace('Status.HELD', '"@defer"'));
  const element = findElement(inspector.rules.index, '@defer');
  expect(explanationLines(explainElement(inspector, inspector.held([]), element))).toContain(
    'Visible to: support',
  );

  const [operation] = operationsOf({ 'a.graphql': '{ ... @defer { __typename } }' });
  const verdictFor = async (roles) => {
    const caller = { roles: inspector.held(roles), claims: {} };
    return (await dryRun(inspector, { operation, caller, trusted: true })).verdict;
  };
  expect([await verdictFor([]), await verdictFor(['support'])]).toEqual(['refused', 'runs']);
});

test('a guard with a mistake is shown as never true, even to a role that it exempts', async () => {
  const policy = POLICY.replace('args.id', 'args.iD');
  const reason = 'never true, because Query.user has no argument "iD"';
  expect(explain('Query.user', ['support'], policy)).toContainEqual(
    expect.stringMatching(`^It is never fetched.*${reason}`),
  );

  const inspector = inspect(SDL, policy);
  const [operation] = operationsOf({ 'a.graphql': '{ user(id: 1) { name } }' });
  const caller = { roles: inspector.held(['support']), claims: {} };
  const outcome = await dryRun(inspector, { operation, caller, trusted: true });
  expect(outcomeLines(outcome)).toEqual([expect.stringContaining(reason)]);

  const [open] = operationsOf({ 'a.graphql': 'query ($id: ID!) { user(id: $id) { name } }' });
  expect(await dryRun(inspector, { operation: open, caller, trusted: true })).toMatchObject({
    verdict: 'partly',
    errors: [{ cause: expect.stringContaining(reason) }],
  });

  const { rows, columns } = await matrixOf(inspector, ['support'], async () => {});
  expect(columns[0].cells[rows.findIndex(([name]) => name === 'Query.user')]).toBe('x');
});

test('a field that no held role allows names the roles that do', () => {
  expect(explain('Query.orders', ['anonymous'])).toEqual([
    'Query.orders is hidden because no held role allows it',
    'The role customer allows "Query.orders" (policy.yaml:6)',
    'Visible to: customer, support',
  ]);
  expect(explain('Query.me', []).slice(1)).toEqual([
    'No role at all allows Query.me (policy.yaml)',
    'Visible to: nobody',
  ]);
});

test('an unreachable type names the fields that would lead to it', () => {
  expect(explain('Status', [])).toContain(
    'Order.status would lead to it, but no held role allows it',
  );
});

test('a visible field shows its allow, its guard and its presets', () => {
  expect(explain('Query.user', ['customer']).slice(0, 2)).toEqual([
    'The role customer allows "Query.user" (policy.yaml:6)',
    'It is fetched only if args.id == claims.sub || "support" in roles (policy.yaml:18)',
  ]);
  expect(explain('Query.orders', ['customer'])).toContain(
    'Query.orders(userId:) is set to the claim "sub" (policy.yaml:16)',
  );
});

test('a combination is named where no role alone would see it', () => {
  expect(explain('Mutation.refund', ['support']).at(-1)).toBe('Visible to: support + mfa');
  expect(
    explain('User.email', [], POLICY.replace('Status.HELD: support', 'User.email: hr')).at(-1),
  ).toBe('Visible to: customer + hr');
});

test('a role whose condition needs no claim is held by a supposed caller too', () => {
  const policy = { roles: { member: { when: '!has(claims.banned)', allow: ['*'] } } };
  expect(explain('Query.me', [], policy)[0]).toMatch(/^The role member allows/);
});

test('a coordinate that does not exist is an error with a suggestion', () => {
  expect(() => explain('User.emial', [])).toThrow('Did you mean "User.email"?');
});

test("each of a credential's roles has its source, and so has each that it lacks", () => {
  const credential = {
    authenticated: true,
    claims: {},
    claimedRoles: ['support', 'mfa', 'guest'],
    scopes: ['read'],
  };
  const sources = explainRoles(inspect(SDL, POLICY).rules, credential);
  expect(
    sources.map(({ role, held, why, place }) => [role, held, why, place?.line]).slice(2),
  ).toEqual([
    ['support', true, 'the roles claim names it', undefined],
    ['guest', true, 'the roles claim names it, though no rule does', undefined],
    ['scope:read', true, 'the token has this scope', undefined],
    ['customer', true, 'support inherits it', 8],
    ['mfa', false, 'the roles claim names it, but cannot confer it', undefined],
    ['mfa', false, 'its condition is not true: "otp" in claims.amr', 11],
  ]);
});

test('an operation is judged as far as its variables and claims are known', async () => {
  const inspector = inspect(SDL, POLICY);
  const [operation] = operationsOf({
    'a.graphql': 'query ($id: ID!) { user(id: $id) { name } orders { id } }',
  });
  const attempt = async (claims, variables) => {
    const caller = { roles: inspector.held(['customer']), claims };
    const outcome = await dryRun(inspector, { operation, caller, variables, trusted: true });
    return [outcome.verdict, ...outcomeLines(outcome)];
  };
  expect(await attempt()).toEqual([
    'runs',
    'Not judged without variables and claims: $id, the guard on Query.user (policy.yaml:18) and the preset on Query.orders(userId:)',
  ]);
  expect(await attempt({ sub: 'a' }, { id: 'a' })).toEqual([
    'runs',
    'The upstream gets Query.orders(userId:) = "a"',
  ]);
  expect(await attempt({ sub: 'a' }, { id: 'b' })).toContain('partly');
  expect(await attempt({}, { id: 'b' })).toEqual([
    'refused',
    expect.stringContaining('needs the claim "sub"'),
  ]);
});
