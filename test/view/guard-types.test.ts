import { describe, expect, test } from 'vitest';
import { formatProblem } from '../../src/text/problem.ts';
import { checkPolicy } from '../../src/tools/check/check.ts';
import { ALLOW_ALL } from '../support/policies.ts';
import { startProxy } from '../support/proxy.ts';
import { policyFile, schemaOf } from '../tools/harness.ts';

const sdl = `type Query {
    orders(buyerId: ID, ids: [ID!], first: Int, at: Float, open: Boolean, status: Status,
      statuses: [Status], where: Where, lines: [Line], json: Json): Int
    byText(id: ID): Int  byNumber(id: Int): Int  ping: Int  item: Item
    addOne(line: Line): Int  addMany(line: [Line]): Int  addText(line: String): Int
  }
  input Where { tenant: ID status: Status not: Where }  input Line { price: Int }
  enum Status { OPEN HELD }  scalar Json
  interface Item { cost: Int }  type Pen implements Item { cost(net: Boolean): Int }
  type Ink implements Item { cost: Int }`;
const schema = schemaOf(sdl);

const errorsOf = (guards) =>
  checkPolicy(policyFile({ ...ALLOW_ALL, guards }), schema)
    .findings.filter(({ level }) => level === 'error')
    .map(formatProblem);

async function served(guards, query) {
  const data = { orders: 1, byText: 1, byNumber: 1, ping: 1, addOne: 1, addMany: 1, addText: 1 };
  const { send } = await startProxy({ sdl, data, policy: { ...ALLOW_ALL, guards } });
  return (await send(query)).data;
}

test.each([
  ['!has(args.buyerID)', 'Query.orders has no argument "buyerID". Did you mean "buyerId"?'],
  ['args["buyerID"] != "1"', 'no argument "buyerID"'],
  ['!("buyerID" in args)', 'no argument "buyerID"'],
  ['!args.?buyerID.hasValue()', 'no argument "buyerID"'],
  ['args[?"buyerID"].orValue("") == ""', 'no argument "buyerID"'],
  ['args.all(key, key != "buyerID")', 'no argument "buyerID"'],
  ['["first", "buyerID"].all(key, !(key in args))', 'no argument "buyerID"'],
  ['["first", "buyerID"].all(key, !args[?key].hasValue())', 'no argument "buyerID"'],
  ['!has(args.where.not.tenat)', 'Where has no field "tenat". Did you mean "tenant"?'],
  ['!has(args.?where.tenat)', 'Where has no field "tenat"'],
  ['!("tenat" in args.where)', 'Where has no field "tenat"'],
  ['args.where != {"tenat": "a"}', 'Where has no field "tenat"'],
  ['cel.bind(w, args.where, !has(w.tenat))', 'Where has no field "tenat"'],
  ['args.lines.all(line, !has(line.prize))', 'Line has no field "prize"'],
  ['args.lines.filter(a, true).map(b, b).all(c, !has(c.prize))', 'Line has no field "prize"'],
  ['args.lines[0].prize == 1', 'Line has no field "prize"'],
  ['!has(args.lines.price)', 'args.lines ([Line]) is not an input object with a field "price"'],
  ['!has(args.buyerId.id)', 'args.buyerId (ID) is not an input object'],
  ['args.status != "HOLD"', 'Status has no value "HOLD". Did you mean "HELD"?'],
  ['!(args.where.status in ["OPEN", "held"])', 'Status has no value "held"'],
  ['!("HOLD" in args.statuses)', 'Status has no value "HOLD"'],
  ['args.statuses != ["HOLD"]', 'Status has no value "HOLD"'],
  ['args.?status.orValue("OPEN") != "HOLD"', 'Status has no value "HOLD"'],
  ['args.?status.orValue(null) != "HOLD"', 'Status has no value "HOLD"'],
  ['args.?buyerId.orValue(0) != 7', 'it compares args.buyerId (ID) with the int 7'],
  ['args.?buyerId.orValue(null) != 7', 'it compares args.buyerId (ID) with the int 7'],
  ['args.?where.orValue({}).?tenat.orValue("") == ""', 'Where has no field "tenat"'],
  ['cel.bind(w, args.?where.orValue({"tenant": ""}), !has(w.tenat))', 'Where has no field "tenat"'],
  ['cel.bind(w, args.?where.orValue(null), !has(w.tenat))', 'Where has no field "tenat"'],
  ['args.buyerId != 7', 'it compares args.buyerId (ID) with the int 7'],
  ['"7" != args.first', 'it compares args.first (Int) with the string "7"'],
  ['!(args.buyerId in ["1", 2])', 'with the int 2'],
  ['!(args.first in roles)', 'with a value of type string'],
  ['args.ids != "1"', 'args.ids ([ID!]) with the string "1"'],
  ['args.ids.all(id, id != 1)', 'args.ids[] (ID!) with the int 1'],
  ['args.open != "true"', 'with the string "true"'],
  ['args.buyerId != args.first', 'with args.first (Int)'],
  ['args.buyerId != int(claims.sub)', 'with a value of type int'],
  ['args.where != {"tenant": 1}', 'args.where.tenant (ID) with the int 1'],
  ['args.buyerId < 100', '< cannot take args.buyerId (ID) and the int 100'],
  ['args.at / 2 < 1', '/ cannot take args.at (Float)'],
  ['args.first.startsWith("1")', 'startsWith cannot take args.first (Int)'],
  ['"a" in args.buyerId', 'is not a list or an input object'],
  ['args.buyerId', 'is not true or false'],
  ['true || args.first', 'is not true or false'],
])('%s is an error', (guard, message) => {
  expect(errorsOf({ 'Query.orders': guard })).toEqual([expect.stringContaining(message)]);
});

test.each([
  'args.buyerId == claims.sub || "support" in roles',
  'args.buyerId != null && args.first == 1.0 && args.at < 2 && args.first + 1 <= size(args.ids)',
  'args.open && !args.open || (args.open ? args.buyerId : "a") == "b"',
  'int(args.buyerId) > 7 && string(args.first) == "7" && args.buyerId.matches("^a")',
  'args.?status.orValue("NONE") == "NONE" && args.?buyerId.orValue(0) != 0',
  'args.?buyerId.orValue(0) != 0.0 && args.?status.orValue(null) != null',
  'args.?where.orValue({}).?tenant.orValue("") == "" && args.?where.orValue({"x": 1}).x == 1',
  'args.?where.orValue({claims.key: 1}).x == 1 && args.?where.orValue(claims.where).x == 1',
  'args.status in ["OPEN", null] && args.status.lowerAscii() == "open" && "HELD" in args.statuses',
  'args.json.any.thing == 1 && has(args.json.more) && args.json[0] && "a" in args.json',
  'args[claims.key] == 1 && claims.key in args && args.ids[args.first] in claims.ids',
  'claims.grants.exists(args, args.anything == 1)',
  'args.where == args.where.not && args.where == {"tenant": "a"} && args.ids + ["1"] == ["1"]',
  'args.lines.map(line, line.price > 0, line.price).all(price, price < 10)',
  'args.ids.join(",").split(",").exists_one(id, id == "1") && size(args) < 3 && args.ids != []',
  '{"OPEN": 1, "HELD": 2}[args.status] == 1 && args.status in {"OPEN": 1}',
  'timestamp(args.buyerId) - duration("1h") < timestamp(claims.exp) && type(args.json) == int',
  'dyn(args.buyerId) != 7 && -args.first < 0 && args.?where.?not.tenant.hasValue()',
])('%s fits', (guard) => {
  expect(errorsOf({ 'Query.orders': guard })).toEqual([]);
});

test('a long chain of comparisons fits', () => {
  const guard = Array.from({ length: 1500 }, (_, id) => `args.buyerId == "${id}"`).join(' || ');
  expect(errorsOf({ 'Query.orders': guard })).toEqual([]);
});

test('such a guard warns at the start, and is false as a whole', async () => {
  const guards = { 'Query.orders': 'true || !has(args.buyerID)' };
  const { send, logs, upstream } = await startProxy({ sdl, policy: { ...ALLOW_ALL, guards } });
  expect(logs.filter(({ warning }) => /never true.*"buyerId"/.test(warning))).toHaveLength(1);
  expect([(await send('{ orders(buyerId: 2) }')).code, upstream.calls]).toEqual(['FORBIDDEN', []]);
});

describe('a guard on several fields', () => {
  test.each([
    ['Query.*', '!has(args.buyerId) || args.buyerId == claims.sub'],
    ['Query.by*', 'args.id == 7 || args.id == "7"'],
    ['Item.cost', '!has(args.net)'],
  ])('%s: %s fits some of them', (pattern, guard) => {
    expect(errorsOf({ [pattern]: guard })).toEqual([]);
  });

  test('holds on those that lack the argument', async () => {
    const data = await served({ 'Query.*': '!has(args.buyerId)' }, '{ ping orders(buyerId: 1) }');
    expect(data).toEqual({ ping: 1, orders: null });
  });

  test('is false on all when none has the argument', async () => {
    const guards = { 'Query.*': '!has(args.buyerID)' };
    expect(errorsOf(guards)).toEqual([
      expect.stringContaining('no field that it guards has an argument "buyerID". Did you mean'),
    ]);
    expect(await served(guards, '{ ping orders }')).toEqual({ ping: null, orders: null });
  });

  test.each([
    ['!has(args.line.price)', null],
    ['args.line.?price.orValue(0) == 0', null],
    ['has(args.line.price) || "everyone" in roles', 1],
    ['args.line.?price.hasValue() || "everyone" in roles', 1],
  ])('%s gives %s on one that takes a list of the input', async (guard, addMany) => {
    const query = '{ addOne(line: {}) addText(line: "") addMany(line: [{ price: 1 }]) }';
    expect(await served({ 'Query.add*': guard }, query)).toEqual({
      addOne: 1,
      addText: 1,
      addMany,
    });
  });

  test('is false on one where a comparison of different types would let callers in', async () => {
    const guards = { 'Query.by*': 'args.id != 7' };
    expect(errorsOf(guards)).toEqual([expect.stringContaining('on Query.byText.')]);
    expect(await served(guards, '{ byText(id: 7) a: byNumber(id: 7) b: byNumber(id: 8) }')).toEqual(
      {
        byText: null,
        a: null,
        b: 1,
      },
    );
  });
});
