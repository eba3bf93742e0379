/** scrim's own checks of documents and variables, against those of graphql-js. */
import fc from 'fast-check';
import {
  buildSchema,
  coerceInputValue,
  getNamedType,
  isCompositeType,
  OverlappingFieldsCanBeMergedRule,
  parse,
  parseType,
  typeFromAST,
  validate,
} from 'graphql';
import { expect, test } from 'vitest';
import { checkMerging } from '../../src/operation/merging.ts';
import { drawn, runs, tally } from '../properties/dice.ts';
import { startPlanner } from './planning.ts';

const COMMON = 'id: ID pal(n: Int, in: In): Pet pals: [Pet]';
const SDL = `
  scalar Json
  enum Tone { CALM LOUD }
  input In { a: Int b: String tone: Tone ins: [In!] json: Json pick: Pick need: Need }
  input Need { id: ID! size: Float! = 1 flag: Boolean! }
  input Pick @oneOf { a: Int b: Tone }
  interface Pet { ${COMMON} }
  type Cat implements Pet { ${COMMON} name: String size: Int cat: Cat }
  type Dog implements Pet { ${COMMON} name: String! size: Int nick: String dog: Dog }
  union Any = Cat | Dog
  type Query { ${COMMON} any: Any cat: Cat put(in: In, ins: [[In]], n: [Int!]!): Int }`;
const schema = buildSchema(SDL);

const ARGUMENTS = [
  'n: 1',
  'n: 2',
  'n: $n',
  'in: {a: 1, b: "x"}',
  'in: {b: "x", a: 1}',
  'in: {b: """x""", a: 1}',
];
const PET_TYPES = ['Pet', 'Cat', 'Dog', 'Any'];

/** Few response keys, so that fields meet. With `faults`, other rules are broken too. */
function documentOf(dice, faults) {
  const fragments = dice.times(0, 3, (at) => ({ name: `F${at}`, type: dice.pick(PET_TYPES) }));
  const fault = (...texts) => (dice.chance(faults) ? dice.pick(texts) : '');

  function field(type, depth, later) {
    const fields = 'getFields' in type ? Object.values(type.getFields()) : [];
    // `put` is always selected without its required argument.
    const chosen = dice.pick(fields.filter(({ name }) => name !== 'put' || dice.chance(faults)));
    const alias = dice.chance(0.2) ? `${dice.pick(['x', 'name', 'pal'])}: ` : '';
    const inner = chosen && getNamedType(chosen.type);
    if (!chosen || dice.chance(0.05) || (depth === 0 && isCompositeType(inner))) {
      return `${alias}__typename`;
    }
    const given = fault(
      '(m: 1)',
      '(n: "a")',
      '(n: $m)',
      '(in: {tone: CALN, need: {}})',
      '(in: $n)',
    );
    const args =
      given || (chosen.args.length > 0 && dice.chance(0.3) ? `(${dice.pick(ARGUMENTS)})` : '');
    const directives = fault('@skip', '@nope', '@skip(if: $n) @skip(iff: true)', '@deprecated');
    const set = isCompositeType(inner) ? selectionSet(inner, depth - 1, later) : fault('{ id }');
    return `${alias}${chosen.name}${fault('z')}${args} ${directives} ${set}`;
  }

  function selectionSet(type, depth, later) {
    const selections = dice.times(1, 3, () => {
      if (type.name === 'Query' || dice.chance(0.55)) {
        return field(type, depth, later);
      }
      if (later.length > 0 && dice.chance(0.4)) {
        return `...${dice.pick(later).name}${fault('z')}`;
      }
      const name = dice.pick(PET_TYPES);
      const set = selectionSet(schema.getType(name), Math.max(0, depth - 1), later);
      return `... on ${name}${fault('z')} ${set}`;
    });
    return `{ ${selections.join(' ')} }`;
  }

  const definitions = fragments.map(({ name, type }, at) => {
    const later = dice.chance(faults) ? fragments : fragments.slice(at + 1);
    return `fragment ${name} on ${type} ${selectionSet(schema.getType(type), 2, later)}`;
  });
  const root = selectionSet(schema.getQueryType(), 3, fragments);
  const kept = [root];
  for (const [at, definition] of definitions.entries()) {
    if (kept.join().includes(`...F${at}`) || dice.chance(faults)) {
      kept.push(definition);
    }
  }
  const text = kept.join(' ');
  const declared = fault('($n: Int, $n: Int)', '($n: Nope)', '($n: Pet)', '($n: Int! = "a")');
  return `query${declared || (text.includes('$n') ? '($n: Int)' : '')} ${text}`;
}

test('fields merge exactly when graphql-js says that they do', () => {
  const seen = tally();
  const documents = drawn((dice) => documentOf(dice, 0));
  const property = fc.property(documents, (text) => {
    const document = parse(text);
    const merges = validate(schema, document, [OverlappingFieldsCanBeMergedRule]).length === 0;
    const { isComplete, conflict, pairs } = checkMerging(schema, document, 100_000);
    expect({ isComplete, merges: !conflict }).toEqual({ isComplete: true, merges });
    seen.count({ conflicts: !merges, mergesSome: merges && pairs > 8 });
  });
  fc.assert(property, runs(2000));
  seen.expectShares({ conflicts: 0.2, mergesSome: 0.1 });
});

test('a document gets the errors of graphql-js, in their order', async () => {
  const { errorsOf } = await startPlanner(SDL);
  const seen = tally();
  const documents = drawn((dice) => documentOf(dice, dice.pick([0, 0.02, 0.1])));
  const property = fc.property(documents, (text) => {
    const expected = validate(schema, parse(text)).map((error) => error.toJSON());
    const { pairs } = checkMerging(schema, parse(text), 100_000);
    fc.pre(expected.length <= 20 && pairs <= 5000);
    const errors = errorsOf(text).map(({ message, locations }) => ({ message, locations }));
    expect(errors).toEqual(
      expected.map(({ message, locations }) => ({ message, locations: locations.slice(0, 20) })),
    );
    seen.count({ valid: errors.length === 0, several: errors.length > 2 });
  });
  fc.assert(property, runs(500));
  seen.expectShares({ valid: 0.1, several: 0.2 });
});

const LEAVES = [null, 1, 1.5, 2 ** 31, -(2 ** 31), 'x', 'CALM', 'CALN', true, [], {}];
const KEYS = ['a', 'b', 'tone', 'ins', 'json', 'pick', 'need', 'id', 'size', 'flag', 'tome'];
const FITTING = {
  a: 1,
  b: 'CALM',
  tone: 'LOUD',
  ins: [{}],
  pick: { a: 1 },
  need: { id: 1, flag: true },
};

function jsonOf(dice, depth, key = '') {
  if (key in FITTING && dice.chance(0.6)) {
    return FITTING[key];
  }
  if (depth === 0 || dice.chance(0.25)) {
    return dice.pick(LEAVES);
  }
  if (dice.chance(0.3)) {
    return dice.times(0, dice.pick([2, 2, 12]), () => jsonOf(dice, depth - 1));
  }
  const keys = dice.times(0, 3, () => dice.pick(KEYS));
  return Object.fromEntries(keys.map((name) => [name, jsonOf(dice, depth - 1, name)]));
}

test('a variable gets the errors of graphql-js, in their order', async () => {
  const { errorsOf } = await startPlanner(SDL);
  const seen = tally();
  const uses = { In: 'in: $v, n: 1', '[[In]]': 'ins: $v, n: 1', '[Int!]!': 'n: $v' };
  const cases = drawn((dice) => [dice.pick(Object.keys(uses)), jsonOf(dice, 3)]);
  const property = fc.property(cases, ([type, v]) => {
    const expected = [];
    coerceInputValue(v, typeFromAST(schema, parseType(type)), (path, _, { message }) => {
      const place = path.length > 0 ? ` at "${['v', ...path].join('.')}"` : '';
      expected.push(`Variable "$v" got an invalid value${place}: ${message}`);
    });
    fc.pre(expected.every((message) => message.length < 600));
    const errors = errorsOf(`query($v: ${type}) { put(${uses[type]}) }`, { variables: { v } });
    expect(errors.map(({ message }) => message)).toEqual(expected.slice(0, 20));
    seen.count({ fits: expected.length === 0, several: expected.length > 2 });
  });
  fc.assert(property, runs(2000));
  seen.expectShares({ fits: 0.1, several: 0.05 });
});
