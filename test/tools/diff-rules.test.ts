import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { celValue } from '../../src/policy/condition.ts';
import { labelOf } from '../../src/tools/callers.ts';
import { diffPolicies } from '../../src/tools/diff/diff.ts';
import { diffLines } from '../../src/tools/diff/print.ts';
import { conditionsOn } from '../../src/view/conditions/bind.ts';
import { inspect, SHOP_POLICY, SHOP_SDL, schemaOf } from './harness.ts';

const schema = schemaOf(SHOP_SDL);
const diff = (base, next) => diffPolicies(inspect(schema, base), inspect(schema, next));
const changes = ({ everyone, callers }) =>
  [{ roles: ['all'], changes: everyone }, ...callers].flatMap(({ roles, changes }) =>
    changes.map(({ effect, kind, subject }) => `${labelOf(roles)}: ${effect} ${kind} ${subject}`),
  );
const roles = { customer: { allow: ['*'] } };

test.each([
  ['a removed object rule', /objects:\n.*\n/, '', 'customer: gain object Order'],
  ['a removed guard on self', / {2}User.email: .*\n/, '', 'customer: gain guard User.email'],
  [
    'a removed fetching guard',
    / {2}Mutation.rename:.*/s,
    '',
    'support: gain guard Mutation.rename',
  ],
  [
    'a wider unless on an object rule',
    "buyer.id == claims.sub', unless: support",
    "buyer.id == claims.sub', unless: [support, vip]",
    'customer + vip: gain object Order',
  ],
  [
    'an unless that only a combination meets',
    '    unless: support',
    '    unless: [support, { all: [vip, mfa] }]',
    'customer + vip + mfa: gain guard Mutation.cancel',
  ],
  ['a removed mirrors key', /mirrors: .*\n/, '', 'all: gain mirror mirrors'],
  ['infer: false', 'infer: true', 'infer: false', 'customer: gain visibility UserFilter.salary'],
  ['a dropped also', /, also: .*/, ' }', 'all: gain mirror UserSort.PAY'],
  ['a new except', 'also:', 'except: [UserFilter.name], also:', 'all: gain mirror UserFilter.name'],
])('%s is a gain, and undoing it a loss', (_, from, to, gain) => {
  const next = SHOP_POLICY.replace(from, to);
  const [forth, back] = [diff(SHOP_POLICY, next), diff(next, SHOP_POLICY)];
  expect(changes(forth)).toContain(gain);
  expect(changes(back)).toContain(gain.replace('gain', 'loss'));
  expect([forth.anyoneGains, back.anyoneGains]).toEqual([true, false]);
});

test.each([
  [
    'another query',
    "order(id: $id) { buyer { id } } }'\n    var",
    "order(id: 1) { buyer { id } } o: order(id: $id) { id } }'\n    var",
  ],
  [
    'another source of a variable',
    "order(id: $id) { buyer { id } } }'\n    variables: { id: input.orderId",
    "order(id: $id) { buyer { id } } }'\n    variables: { id: input.other",
  ],
])('a fetch with %s is a gain both ways', (_, from, to) => {
  const wider = schemaOf(SHOP_SDL.replace('orderId: ID', 'orderId: ID other: ID'));
  const [a, b] = [SHOP_POLICY, SHOP_POLICY.replace(from, to)].map((text) => inspect(wider, text));
  expect(changes(diffPolicies(a, b))).toContain('customer: gain guard Mutation.rename');
  expect(changes(diffPolicies(b, a))).toContain('customer: gain guard Mutation.rename');
});

test('a fetch that is only spaced differently changes nothing', () => {
  const next = SHOP_POLICY.replaceAll(
    '{ order(id: $id) { buyer { id } } }',
    '{order(id:$id){buyer{id}}}',
  );
  expect(changes(diff(SHOP_POLICY, next))).toEqual([]);
});

describe.each([
  ['objects', 'Order', 'object'],
  ['guards', 'Order.total', 'guard'],
])('a condition under %s', (section, subject, kind) => {
  const [A, B, C] = ['self.buyer.id == claims.sub', 'self.status == "OPEN"', 'claims.level > 1'];
  const between = (...entries) =>
    diff(...entries.map((entry) => ({ roles, [section]: { [subject]: entry } })));

  test.each([
    [A, 'self.buyer.id==claims.sub // the owner'],
    [A, '((claims.sub) == self.buyer.id)'],
    [A, { when: A }],
    [B, "self.status == 'OPEN'"],
    [`${A} && (${B} && ${C})`, `(${C} && ${A}) && ${B}`],
    [`!(${A} || ${B})`, `!(${B} || ${A})`],
    [`${A} || "boss" in roles`, { when: A, unless: 'boss' }],
  ])('%j is the same as %j', (base, next) => {
    expect(changes(between(base, next))).toEqual([]);
  });

  test.each([
    [`${A} && ${B}`, A],
    [A, `${A} || ${B}`],
    [`(${A} || ${B}) && ${C}`, `${A} || ${B}`],
    [`${A} && ${C}`, `(${A} || ${B}) && ${C}`],
    [A, 'true'],
  ])('%j is narrower than %j', (narrow, wide) => {
    expect(changes(between(narrow, wide))).toEqual([`customer: gain ${kind} ${subject}`]);
    expect(changes(between(wide, narrow))).toEqual([`customer: loss ${kind} ${subject}`]);
  });

  test.each([
    [A, B],
    [`!(${A})`, `!(${A} && ${B})`],
    ['claims.level > 1', 'claims.level > 2'],
    ['claims.a < claims.b', 'claims.b < claims.a'],
    ['claims.a == "x y"', 'claims.a == "x  y"'],
    ['claims.a == 1', 'claims.a == "1"'],
    ['claims.a.startsWith("x")', 'claims.a.endsWith("x")'],
  ])('%j against %j is a possible gain both ways', (one, other) => {
    expect([between(one, other).anyoneGains, between(other, one).anyoneGains]).toEqual([
      true,
      true,
    ]);
  });
});

test("moving a guard from an interface's field to every implementer changes nothing", () => {
  const when = 'has(claims.sub)';
  const base = { roles, guards: { 'Node.id': when } };
  const next = { roles, guards: { 'Order.id': when, 'User.id': when } };
  expect(changes(diff(base, next))).toEqual([]);
});

test.each([
  ['spaced differently', {}, 'claims.a==1', []],
  ['narrowed', {}, 'claims.a == 1 && claims.b == 1', ['vip: loss role vip']],
  ['widened', {}, 'claims.a == 1 || claims.b == 1', ['vip: gain role vip']],
  [
    'narrowed, where the role bars callers',
    { guards: { 'Query.order': '!("vip" in roles)' } },
    'claims.a == 1 && claims.b == 1',
    ['vip: gain role vip'],
  ],
])("a role's when that is %s", (_, more, when, expected) => {
  const policy = (text) => ({ roles: { vip: { when: text, allow: ['*'] } }, ...more });
  expect(changes(diff(policy('claims.a == 1'), policy(when)))).toEqual(expected);
});

test('each line says what became of the rule, and why a mirror was hidden', () => {
  const next = SHOP_POLICY.replace(/, also: .*/, ' }')
    .replace("'self.buyer.id == claims.sub'", "'self.buyer.id == claims.sub && self.total > 0'")
    .replace('    unless: support', '    unless: customer');
  expect(diffLines(diff(SHOP_POLICY, next))).toEqual([
    'every caller: 1 gain, 0 losses',
    '  + UserSort.PAY (mirror link removed: it stands for User.salary (given under mirrors.also))',
    '',
    'customer: 2 gains, 1 loss',
    '  + Mutation.cancel (guard waived: fetched.order.buyer.id == claims.sub after fetching { order(id: $id) { buyer { id } } })',
    '  + UserSort.PAY (was hidden because it stands for User.salary (given under mirrors.also), which is hidden)',
    '  - Order (object rule narrowed from: self.buyer.id == claims.sub, to: self.buyer.id == claims.sub && self.total > 0)',
    '',
    'Access widens for customer.',
  ]);
});

test('whenever some caller gets an object that they did not, the verdict is a gain', () => {
  const small = schemaOf('type Query { a: A } type A { id: ID }');
  const { condition } = fc.letrec((tie) => ({
    condition: fc.oneof(
      { maxDepth: 2 },
      fc.constantFrom('claims.x', 'claims.y', '"a" in roles', '"b" in roles'),
      fc
        .tuple(tie('condition'), fc.constantFrom('&&', '||'), tie('condition'))
        .map((parts) => `(${parts.join(' ')})`),
      tie('condition').map((inner) => `!(${inner})`),
    ),
  }));
  const unless = fc.constantFrom([], 'a', ['a', 'b'], { all: ['a', 'b'] });
  const rule = fc.record({ when: condition, unless });
  const policy = (entry) =>
    inspect(small, { roles: { everyone: { allow: ['*'] } }, objects: { A: entry } });
  const values = [true, false, undefined];
  const claims = values.flatMap((x) =>
    values.map((y) => celValue(JSON.parse(JSON.stringify({ x, y })))),
  );
  const passes = (inspector) =>
    [[], ['a'], ['b'], ['a', 'b']].flatMap((names) => {
      const { objects, index } = inspector.rules;
      const rules = conditionsOn(objects, index.byCoordinate.get('A'), new Set(names));
      return claims.map((each) => rules.every((one) => one.holds({ claims: each, roles: names })));
    });
  const verdicts = new Set();
  const property = fc.property(rule, rule, (one, other) => {
    const [base, next] = [policy(one), policy(other)];
    const before = passes(base);
    const isWider = passes(next).some((passed, at) => passed && !before[at]);
    const { anyoneGains } = diffPolicies(base, next);
    verdicts.add(anyoneGains);
    expect(anyoneGains || !isWider).toBe(true);
  });
  fc.assert(property, { seed: 7, numRuns: 300 });
  expect(verdicts.size).toBe(2);
});
