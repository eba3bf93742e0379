/**
 * Valid schemas. Many names are near misses of each other, so that errors come with suggestions.
 */
import { buildSchema, parseType, typeFromAST } from 'graphql';
import { drawValue, literalOf } from './values.ts';

const ENUMS = { Color: ['RED', 'READ', 'GREEN'], Stage: ['OPEN', 'OPENED', 'HELD'] };
const LEAVES = ['String', 'String', 'Int', 'ID', 'Boolean', 'Float', 'Json', 'Color', 'Stage'];
const INPUTS = ['Range', 'Choice', 'Filter'];
const OBJECTS = ['Book', 'Boot', 'Shop', 'Ship', 'User'];
const INTERFACES = { Node: ['id', 'peer'], Named: ['name', 'names'], Owned: ['owner', 'owned'] };
const UNIONS = ['Item', 'Items'];
const FIELDS = ['title', 'titles', 'price', 'prize', 'next'];
const ARGUMENTS = ['where', 'first', 'key', 'keys'];

const ACCESS = `
  directive @auth(role: [String!], rolesRequired: [String!]) on FIELD_DEFINITION | OBJECT | FIELD
  directive @hasRole(roles: [Rank!]!) on FIELD_DEFINITION | OBJECT | ARGUMENT_DEFINITION
  directive @tag(name: String!) repeatable on FIELD_DEFINITION | OBJECT
  directive @defer(label: String) on FRAGMENT_SPREAD | INLINE_FRAGMENT
  enum Rank { reader staff }`;
const MARKS = [
  '@auth(role: ["staff", "senior"])',
  '@auth(rolesRequired: ["reader", "senior"])',
  '@hasRole(roles: [reader, staff])',
  '@authenticated',
  '@inaccessible',
  '@staffOnly',
  '@requiresScopes(scopes: [["read", "write"], ["all"]])',
  '@policy(policies: [["staff"]])',
  '@tag(name: "inner")',
  '@tag(name: "inner")',
];
export const FEDERATION = `
  scalar _Any
  union _Entity = Book | User
  type _Service { sdl: String }`;

/** With `isMarked`, access directives stand on some elements. */
export function drawSchema(dice, isMarked) {
  const { pick, chance, some } = dice;
  const markShare = isMarked ? pick([0, 0.01, 0.04]) : 0;
  const mark = () => (chance(markShare) ? ` ${pick(MARKS)}` : '');
  const wrap = (name) =>
    pick(['T', 'T', 'T', 'T', 'T!', '[T]', '[T!]', '[T!]!', '[[T!]]']).replace('T', name);
  const atLeastOne = (names, share) => [...new Set([pick(names), ...some(names, share)])];

  const parts = [`scalar Json${mark()}`];
  for (const [name, values] of Object.entries(ENUMS)) {
    parts.push(`enum ${name}${mark()} { ${values.map((value) => value + mark()).join(' ')} }`);
  }
  let inputs = buildSchema(`${parts.join('\n')} type T { a: Int b: ID c: Float }`, {
    assumeValidSDL: true,
  });
  const drawInput = (type) => {
    const known = typeFromAST(inputs, parseType(type));
    return {
      type,
      initial: known && chance(0.25) ? ` = ${literalOf(drawValue(dice, known), known)}` : '',
    };
  };
  const printInput = ([name, { type, initial }]) => `${name}: ${type}${initial}${mark()}`;
  for (const [at, name] of INPUTS.entries()) {
    const fields = atLeastOne(['min', 'max', 'tenant', 'inner'], 0.6).map((field) => {
      const type = pick(field === 'inner' && at > 0 ? INPUTS.slice(0, at) : LEAVES);
      return [
        field,
        name === 'Choice' ? { type, initial: '' } : drawInput(chance(0.4) ? wrap(type) : type),
      ];
    });
    const recursive = name === 'Choice' ? [] : some([`and: [${name}!]`, `not: ${name}`], 0.5);
    const body = [...fields.map(printInput), ...recursive].join(' ');
    parts.push(`input ${name}${name === 'Choice' ? ' @oneOf' : ''}${mark()} { ${body} }`);
    inputs = buildSchema(`${parts.join('\n')} type T { a: Int b: ID c: Float }`, {
      assumeValidSDL: true,
    });
  }
  const drawArguments = (share) =>
    some(ARGUMENTS, share).map((name) => {
      const type =
        name === 'first' ? 'Int' : pick(name === 'where' ? INPUTS : [...LEAVES, ...INPUTS]);
      return [name, drawInput(chance(0.4) ? wrap(type) : type)];
    });
  const printArguments = (args) => (args.length > 0 ? `(${args.map(printInput).join(', ')})` : '');

  const roots = ['Query', ...some(['Mutation'], 0.6), ...some(['Subscription'], 0.3)];
  const above = { Node: [], Named: some(['Node'], 0.6), Owned: [] };
  for (const name of [...OBJECTS, ...roots]) {
    const chosen = some(
      Object.keys(INTERFACES),
      OBJECTS.includes(name) ? 0.5 : name === 'Query' ? 0.06 : 0,
    );
    above[name] = [...new Set(chosen.flatMap((parent) => [...above[parent], parent]))];
  }
  const members = Object.fromEntries(UNIONS.map((name) => [name, atLeastOne(OBJECTS, 0.5)]));
  const below = (name) =>
    members[name] ?? Object.keys(above).filter((type) => above[type].includes(name));
  const composites = [
    ...OBJECTS,
    ...Object.keys(INTERFACES),
    ...Object.keys(INTERFACES),
    ...UNIONS,
  ];
  const drawField = (share) => ({
    type: wrap(pick(chance(share) ? composites : LEAVES)),
    args: drawArguments(0.22),
  });

  /** An implementer may narrow the type, change defaults, and take more arguments. */
  const refine = ({ type, args }, owner) => {
    const narrowed = type.replace(/\w+/, (name) => (chance(0.3) && pick(below(name))) || name);
    const extra = chance(0.15) ? [[`for${owner}`, drawInput(pick([...LEAVES, ...INPUTS]))]] : [];
    return {
      type: chance(0.15) ? narrowed.replace(/!?$/, '!') : narrowed,
      args: [
        ...args.map(([name, input]) => [name, chance(0.2) ? drawInput(input.type) : input]),
        ...extra,
      ],
    };
  };

  const isFederated = chance(0.1);
  const fieldsOf = {};
  for (const [name, parents] of Object.entries(above)) {
    const inherited = Object.entries(
      Object.assign({}, ...parents.map((parent) => fieldsOf[parent])),
    );
    const isRoot = roots.includes(name);
    const own = atLeastOne(INTERFACES[name] ?? FIELDS, isRoot ? 0.8 : 0.5);
    fieldsOf[name] = Object.fromEntries([
      ...inherited.map(([field, signature]) => [field, refine(signature, name)]),
      ...own.map((field) => [field, drawField(isRoot ? 0.8 : 0.35)]),
    ]);
    const fields = Object.entries(fieldsOf[name]).map(
      ([field, { type, args }]) =>
        `${chance(0.1) ? '"Described." ' : ''}${field}${printArguments(args)}: ${type}${mark()}${chance(0.05) ? ' @deprecated' : ''}`,
    );
    if (name === 'Mutation') {
      fields.push('save: Payload');
    }
    if (name === 'Query' && isFederated) {
      fields.push('_service: _Service!', '_entities(representations: [_Any!]!): [_Entity]!');
    }
    const head = `${name in INTERFACES ? 'interface' : 'type'} ${name}${parents.length > 0 ? ' implements ' : ''}`;
    parts.push(
      `${head}${parents.join(' & ')}${isRoot ? '' : mark()} {\n  ${fields.join('\n  ')}\n}`,
    );
  }
  for (const name of UNIONS) {
    parts.push(`union ${name}${mark()} = ${members[name].join(' | ')}`);
  }
  for (const name of some(['trace', 'track'], 0.6)) {
    parts.push(
      `directive @${name}${printArguments(drawArguments(0.25))} on FIELD | QUERY | INLINE_FRAGMENT | OBJECT`,
    );
  }
  if (roots.includes('Mutation')) {
    parts.push(`type Payload { query: Query saved: ${wrap(pick(composites))} }`);
  }
  return [...parts, ACCESS, isFederated ? FEDERATION : ''].join('\n');
}
