import { describe, expect, test } from 'vitest';
import { Budget } from '../../src/policy/cel/budget.ts';
import { celValue, compileCondition } from '../../src/policy/condition.ts';
import { ALLOW_ALL } from '../support/policies.ts';
import { startProxy } from '../support/proxy.ts';

const compile = (text) => compileCondition(text, { file: 'policy' }, 'guard');
const factsOf = (args = {}) => ({ claims: new Map(), roles: ['staff'], args: celValue(args) });
const holds = (text, args) => compile(text).holds(factsOf(args));

/** The value of a boolean expression. With an error, neither it nor its negation holds. */
function outcome(text, args) {
  const [isTrue, isFalse] = [holds(text, args), holds(`!(${text}\n)`, args)];
  return isTrue || (isFalse ? false : 'error');
}

describe('functions follow the CEL specification', () => {
  test.each([
    ['args.x.matches("[[:space:]]")', 'a b', true],
    ['matches(args.x, "[[:space:]]")', 'a b', true],
    ['matches(args.x, "^b")', 'ab', false],
    ['args.x.matches("(?i)^abc$")', 'ABC', true],
    ['args.x.matches(r"^\\pL+\\z")', 'été', true],
    ['args.x.matches("^.$")', '😀', true],
    ['args.x.matches("^a$")', 'a\n', false],
    ['args.x.matches("^([a-z0-9]+-?)+$")', `${'a'.repeat(80)}!`, false],
    ['args.x.matches("1")', 1, 'error'],
    ['"acme-12".matches("^" + args.x + "-[0-9]{1,8}$")', 'acme', true],
    ['"a".matches(args.x)', '(?=a)', 'error'],
    ['args.x.lowerAscii() == "k"', '\u212a', false],
    ['args.x.lowerAscii() == "tacocÆt"', 'TacoCÆt', true],
    ['args.x.upperAscii() == "ADMIN"', 'admın', false],
    ['args.x.upperAscii() == "Aß"', 'aß', true],
    ['args.x.trim() == "a"', '\u0085 a\u3000', true],
    ['args.x.trim() == "a"', '\ufeffa', false],
    ['size(args.x) == 2', '😀a', true],
    ['args.x.indexOf("a") == 1', '😀a', true],
    ['args.x.indexOf("a", 2) == 3', '😀a😀a', true],
    ['args.x.indexOf("b") == -1', '😀a', true],
    ['args.x.indexOf("", 9) == 9', 'a', 'error'],
    ['args.x.lastIndexOf("a") == 3', '😀a😀a', true],
    ['args.x.lastIndexOf("a", 2) == 1', '😀a😀a', true],
    ['args.x.substring(1) == "admin"', '😀admin', true],
    ['args.x.substring(1, 2) == "😀"', 'a😀b', true],
    ['args.x.substring(2) == ""', '😀', 'error'],
    ['args.x.substring(-1) == ""', 'a', 'error'],
    ['args.x.substring(1, 0) == ""', 'a', 'error'],
    ['args.x.split("") == ["😀", "a"]', '😀a', true],
    ['args.x.split(",", 2) == ["a", "b,c"]', 'a,b,c', true],
    ['args.x.split(",", 0) == []', 'a', true],
    ['args.x > "\\uffff"', '😀', true],
    ['bytes(args.x) == b"é\\x00"', 'é\0', true],
    ['int(args.x) == -7', '-007', true],
    ['int(args.x) == 1', 1.9, true],
    ...['', '0b11', '0o7', '0X1F', ' 1', '1.0', '9223372036854775808', 1e30, null, true].map(
      (x) => ['int(args.x) < 100', x, 'error'],
    ),
    ['uint(args.x) == 18446744073709551615u', '18446744073709551615', true],
    ...['', '0b11', '-0', '+1', -0.5, -1].map((x) => ['uint(args.x) < 100u', x, 'error']),
    ['double(args.x) == 150.0', '1.5e2', true],
    ['double(args.x) < 0.0', '-Inf', true],
    ...['', '0x10', '0b1', '1e999', '1 ', null].map((x) => ['double(args.x) < 99.0', x, 'error']),
    ['bool(args.x)', 'true', true],
    ['bool(args.x)', '', 'error'],
    ['timestamp(args.x) == timestamp(0)', '1970-01-01T02:00:00.000000000+02:00', true],
    ...[
      '2024-02-30T00:00:00Z',
      '2024-01-01T24:00:00Z',
      '2024-01-01T00:00:00.000',
      'January 1, 2024 (any text)',
      '0000-01-01T00:00:00Z',
    ].map((x) => ['timestamp(args.x) > timestamp(0)', x, 'error']),
    ['timestamp(args.x).getDayOfYear() == 182', '2024-07-01T00:30:00Z', true],
    ['timestamp(args.x).getHours("Europe/Berlin") == 2', '2024-07-01T00:30:00Z', true],
    ['timestamp(args.x).getDate("-08:00") == 30', '2024-07-01T00:30:00Z', true],
    ['timestamp(args.x).getFullYear("UTC") == 30', '0030-07-01T00:30:00Z', true],
    ['timestamp(args.x).getHours("Nowhere") == 0', '2024-07-01T00:30:00Z', 'error'],
    ['duration(args.x).getMinutes() == 90', '1h29.5m30s', true],
    ['duration(args.x) + duration("0s") == duration("-500ms")', '-0.5s', true],
    ['duration(args.x) - duration("1.75s") == duration("-2.25s")', '-0.5s', true],
    ['timestamp(60) - duration(args.x) == timestamp(0)', '1m', true],
    ...['', 's', '.s', '1', '1s ', '1d', '99999999999h', '1'.repeat(100_000)].map((x) => [
      'duration(args.x) < duration("1h")',
      x,
      'error',
    ]),
    ['args.x in {"constructor": 1}', 'constructor', true],
    ['args.x in {1: true}', '1', false],
    ['{1: true}[double(args.x)]', 1, true],
    ['{1.0: true}[args.x]', 1, true],
    ['args.x.contains("b")', 'abc', true],
    ['args.x.contains("b")', ['b'], 'error'],
    ['args.x.join() == "ab"', ['a', 'b'], true],
    ['args.x.join("-") == "a-1"', ['a', 1], 'error'],
    ['{"a": true, args.x: true}.a', 'a', 'error'],
    ['uint(args.x[0]) in args.x', [1], true],
    ['args.x in [1.0, 2.5]', 1, true],
    ['[1] in args.x', [[1]], true],
    ['"a" in args.x', 'a', 'error'],
    ['args.x + 1 > 0', 2 ** 63, 'error'],
  ])('case %#: %s', (text, x, expected) => {
    expect(outcome(text, { x })).toBe(expected);
  });
});

test.each([
  '(1 + 2) * 3 == 9 && 7 - (2 - 1) == 6 && -(1 + 1) == -2 && 7 % 4 / 2 == 1',
  '(true || false) && !(false && true) && (false ? false : true ? true : false)',
  `'''a"b''' == 'a"b' && r"\\d" == "\\\\d" && 0x10 == 16 && 1e3 == 1000.0 // a comment`,
  'has(args.a.b) && !has(args.a.c) && args["a"]["b"][1] == 2',
  'args.?c.?d.orValue(3) == 3 && args[?"a"].hasValue() && args.?c.or(args.?a).value().b[0] == 1',
  'cel.bind(b, args.a.b, b.map(n, n > 1, n * 2) == [4] && b.filter(n, n < 2) + [5] == [1, 5])',
  'args.a.b.all(n, type(n) == int && optional.of(n).hasValue() && args.?c.orValue(n) == n)',
  'args.a.b.exists_one(n, cel.bind(m, n + 1, has(args.a) && m == 2 && args.?a.hasValue()))',
  'args.a.b.all(n, (n.x || n > 0 || n.y) && !(n.x && n < 0) && (n == 1 || n == 2 && true))',
  'args.exists(key, key.size() == 1 && [key, "b"].join("-") == "a-b" && !(key in roles))',
  'roles.map(role, role.upperAscii()).exists(role, role.startsWith("ST")) && {}.size() == 0',
  '[1, 2].all(n, -n < 0 && 1.5 > n - 1 && [n] != [0] && {"k": n}.k == n)',
  '(args.a.b[0] == 1 ? {"a": 1} : {"b": 2}) == {"a": 1} && ("a" + "b").size() == 2',
  `${'false || '.repeat(1000)}true`,
])('the rest of the language is as it is written, case %#', (text) => {
  expect(outcome(text, { a: { b: [1, 2] } })).toBe(true);
});

test('a method with an argument of the wrong type is a mistake, and does not stop the start', () => {
  const { mistake, holds } = compile('true || claims.sub.matches(1)');
  expect(mistake.cause).toContain("no matching overload for 'matches(dyn, int)'");
  expect(holds(factsOf())).toBe(false);
});

describe('work is bounded', () => {
  const numbers = (length) => Array.from({ length }, (_, index) => index);

  test.each([
    ['a loop in a loop', 'args.x.all(a, args.x.exists_one(b, a == b))', 100, 5000],
    ['errors in a loop', 'args.x.exists(a, a == size(args.x) - 1 || a.b)', 100, 2600],
    ['errors that || absorbs', 'args.x.all(a, a < 0 || a.b || true)', 2000, 2600],
    ['errors that && absorbs', 'args.x.filter(a, a.b && false) == []', 2000, 2600],
    ['a search in a loop', 'args.x.all(a, a in args.x)', 1000, 50_000],
  ])('%s', (_, text, small, large) => {
    const sizes = [small, large].map((size) => holds(`${text} || true`, { x: numbers(size) }));
    expect([holds(text, { x: numbers(small) }), ...sizes]).toEqual([true, true, false]);
  });

  test.each([
    ['a long pattern', 'a|'.repeat(600), ''],
    ['large repeats', '(a|bcdefghij){0,1000}', ''],
    ['a wide range without case', '(?i)[B-\\x{1e942}]*', ''],
    ['many Unicode classes', '\\pL*'.repeat(20), ''],
    ['a large pattern on a long text', '[ab]{0,500}', 'a'.repeat(100_000)],
  ])('a computed pattern: %s', (_, pattern, text) => {
    expect(holds('args.text.matches(args.pattern) || true', { pattern, text })).toBe(false);
  });

  test.each([
    ['^[a-z]+$', 2_000_000, true],
    ['^(?:[A-Za-z0-9+/]{4})*(?:[A-Za-z0-9+/]{2}==|[A-Za-z0-9+/]{3}=)?$', 1_500_000, true],
    ['^.{1,1000}$', 1000, true],
    ['^[a-z][a-z+]{1,1000}$', 1_000_000, false],
    ['^a*[ab]{1,1000}$', 1_000_000, 'error'],
    ['^b|[ab]{1,1000}$', 1_000_000, 'error'],
    ['a[ab]{100}$', 100_000, true],
    ['a[ab]{100}$', 2_000_000, 'error'],
  ])('the literal pattern %s on %i characters', (pattern, length, expected) => {
    expect(outcome(`args.x.matches("${pattern}")`, { x: 'a'.repeat(length) })).toBe(expected);
  });

  test('the matches in a loop add up', () => {
    const text = 'args.x.all(a, a.matches("a[ab]{100}$"))';
    const texts = (count) => ({ x: Array(count).fill('a'.repeat(1000)) });
    expect([holds(text, texts(100)), holds(text, texts(1000))]).toEqual([true, false]);
  });

  test.each([
    '!args.text.contains(args.search)',
    'args.text.indexOf(args.search) == -1',
    'args.text.indexOf(args.search, 1) == -1',
    'args.text.split(args.search).size() == 1',
    'args.text.split(args.search, 2).size() == 1',
  ])('a search for a long text: %s', (condition) => {
    const text = 'a'.repeat(2_000_000);
    const searchFor = (length) => holds(condition, { text, search: 'b'.repeat(length) });
    expect([searchFor(100), searchFor(1000)]).toEqual([true, false]);
  });

  test('a long separator between many items', () => {
    const items = Array(100_000).fill('a');
    const joinBy = (by) => holds('args.items.join(args.by) != ""', { items, by });
    expect([joinBy(', '), joinBy('-'.repeat(100))]).toEqual([true, false]);
  });

  test.each([
    'args.x.all(a, args.rows == args.rows)',
    'args.x.all(a, args.rows != [a])',
    'args.x.all(a, !([a] in args.rows))',
  ])('a comparison of nested lists in a loop: %s', (text) => {
    const inTurns = (count) => holds(text, { x: numbers(count), rows: [numbers(50_000)] });
    expect([inTurns(10), inTurns(200)]).toEqual([true, false]);
  });

  test('evaluations can share a budget', () => {
    const condition = compile('args.x.all(a, a >= 0)');
    const facts = factsOf({ x: numbers(150_000) });
    const budget = new Budget();
    expect([condition.holds(facts, budget), condition.holds(facts, budget)]).toEqual([true, false]);
  });
});

test.each(['^(?!admin)', '(?<=a)b', '(a)\\\\1', '('])(
  'the literal pattern %s warns, and makes the whole condition false',
  async (pattern) => {
    const condition = `true || claims.sub.matches("${pattern}")`;
    const { send, logs } = await startProxy({
      sdl: 'type Query { a: Int b: Int c: Int }',
      data: { a: 1, b: 1, c: 1 },
      policy: {
        version: 1,
        roles: { ...ALLOW_ALL.roles, member: { when: condition } },
        restrict: { 'Query.b': 'member' },
        guards: { 'Query.a': condition },
      },
    });
    const warnings = logs.filter(({ warning }) => /is never true.* is not RE2/.test(warning));
    expect(warnings).toHaveLength(2);
    expect((await send('{ a c }')).data).toEqual({ a: null, c: 1 });
    expect((await send('{ b }')).code).toBe('GRAPHQL_VALIDATION_FAILED');
  },
);
