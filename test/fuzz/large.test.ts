/** Requests that are large or deep by construction, each with the answer that it must get in time. */
import { expect, test } from 'vitest';
import { token } from '../support/issuer.ts';
import { many, nested } from './inputs.ts';
import { startTarget } from './target.ts';

const [LIMIT, INVALID, BAD_INPUT, OK] = [
  'LIMIT_EXCEEDED',
  'GRAPHQL_VALIDATION_FAILED',
  'BAD_USER_INPUT',
  'answered',
];
const chain = (count, body, last = 'a') =>
  `${many(count, (at) => `fragment F${at} on Query { ${body(`...F${at + 1}`)} }`)} fragment F${count} on Query { ${last} }`;
const BIG_FILTER = `{"w":{"and":[${many(15_000, () => '{"name":"a"}', ',')}]}}`;

const CASES = {
  'nested fields': [LIMIT, nested(8000, '{self', '{a}', '}')],
  'nested inline fragments': [LIMIT, nested(3000, '{...', '{a}', '}')],
  'a nested literal': [LIMIT, `{ echo(json: ${nested(12_000, '[', '', ']')}) }`],
  'a nested variable type': [LIMIT, `query($v: ${nested(3000, '[', 'Int', ']')}) { a }`],
  'a nested variable': [
    LIMIT,
    'query($v: Json) { echo(json: $v) }',
    `{"v":${nested(200_000, '[', '1.0', ']')}}`,
  ],
  'a nested variable that is not declared': [
    OK,
    '{ a }',
    `{"v":${nested(200_000, '[', '1.0', ']')}}`,
  ],
  'a chain of fragments': [LIMIT, `{ ...F0 } ${chain(3000, (next) => next)}`],
  'a fan of fragments': [LIMIT, `{ ...F0 } ${chain(100, (next) => `${next} ${next}`)}`],
  'a fan that ends in a cycle': [
    LIMIT,
    `{ ...F0 } ${chain(100, (next) => `${next} ${next}`, '...F0')}`,
  ],
  'a fan in introspection': [
    LIMIT,
    `{ __type(name: "T1") { ...F0 } } ${chain(100, (next) => `${next} ${next}`, 'name').replaceAll('Query', '__Type')}`,
  ],
  'a fan in another operation': [
    OK,
    `query A { a } query B { ...F0 } ${chain(100, (it) => `self { ${it} } self { ${it} }`)}`,
  ],
  'a chain in another operation': [
    /answered|LIMIT/,
    `query A { a } query B { ...F0 } ${chain(2900, (next) => next)}`,
  ],
  'a nested literal in another operation': [
    /answered|LIMIT|VALIDATION/,
    `query A { a } query B($v: ${nested(2000, '[', 'Int', ']')}) { echo(ids: $v, json: ${nested(2000, '[', '', ']')}) }`,
  ],
  'a cycle of fragments': [INVALID, `{ ...F0 } ${chain(100, (next) => next, '...F0')}`],
  'one field many times': [OK, `{ ${'a '.repeat(9000)} }`],
  'one key with many arguments': [INVALID, `{ ${many(2000, (at) => `echo(json: ${at})`)} }`],
  'one key with a long argument many times': [
    OK,
    `{ ${`echo(json: "${'x'.repeat(5000)}")`.repeat(300)} }`,
  ],
  'one key with a wide argument many times': [
    OK,
    `{ ${`echo(json: {${many(20, (at) => `k${at}: 1`)}})`.repeat(300)} }`,
  ],
  'many fragments side by side': [
    OK,
    `{ ${many(2000, (at) => `...F${at}`)} } ${many(2000, (at) => `fragment F${at} on Query { a }`)}`,
  ],
  'many unknown types': [
    INVALID,
    `query(${many(3000, (at) => `$v${at}: Fitler`)}) { echo(json: [${many(3000, (at) => `$v${at}`)}]) }`,
  ],
  'many directives': [INVALID, `{ a ${'@skip(if: true) '.repeat(3000)} }`],
  'many comments': [OK, `${'#\n'.repeat(65_000)}{ a }`],
  'a body of comments': [LIMIT, `${'#\n'.repeat(600_000)}{ a }`],
  'a body of escapes': [LIMIT, `{ echo(json: "${'\\n'.repeat(600_000)}") }`],
  'a long unknown name': [INVALID, `{ echo(${'x'.repeat(1_000_000)}: 1) }`],
  'a text that reads like many suggestions': [
    INVALID,
    `{ stage(is: "${' Did you mean'.repeat(100_000)}!") }`,
  ],
  'a variable that reads like many suggestions': [
    BAD_INPUT,
    'query($s: Stage) { stage(is: $s) }',
    `{"s":"${' Did you mean'.repeat(100_000)}!"}`,
  ],
  'many escapes beside an exact number': [OK, '{ a }', `{"n":1.0,"s":"${'\\n'.repeat(900_000)}"}`],
  'many unknown input fields': [
    BAD_INPUT,
    'query($w: Filter) { find(where: $w) { id } }',
    `{"w":{${many(50_000, (at) => `"k${at}":1`, ',')}}}`,
  ],
  'a large variable under a preset': [
    OK,
    'query($w: Filter) { find(where: $w) { id } }',
    BIG_FILTER,
  ],
  'a large variable many times in one argument': [
    LIMIT,
    `query($w: Filter!) { find(where: {and: [${'$w '.repeat(8000)}]}) { id } }`,
    BIG_FILTER,
  ],
  'a large variable under many presets': [
    LIMIT,
    `query($w: Filter) { ${many(900, (at) => `k${at}: find(where: $w, first: ${at}) { id }`)} }`,
    BIG_FILTER,
  ],
  'a large variable under many guards': [
    LIMIT,
    `query($i: [ID]) { ${many(900, (at) => `k${at}: guarded(ids: $i, first: ${at})`)} }`,
    `{"i":[${many(300_000, () => 1, ',')}]}`,
  ],
  'a long literal for each implementer': [
    LIMIT,
    `{ node { text(like: "${'x'.repeat(1_900_000)}") } }`,
  ],
  'many fields for each implementer': [
    LIMIT,
    `{ ${many(300, (at) => `k${at}: node { ${'text '.repeat(30)} }`)} }`,
  ],
  'many fields on an interface that has a hidden type': [
    OK,
    `{ ${many(100, (at) => `k${at}: node { ${nested(4, 'peer {', 'id', '}')} }`)} }`,
  ],
  'a long preset argument for each implementer': [
    LIMIT,
    `{ node { next(where: {name: "${'x'.repeat(1_900_000)}"}) { id } } }`,
  ],
  'many small inputs under a preset': [
    LIMIT,
    'query($w: Filter) { a: find(where: $w) { id } b: find(where: $w, first: 1) { id } }',
    `{"w":{"and":[${many(200_000, () => '{}', ',')}]}}`,
  ],
  'cycles in introspection': [
    LIMIT,
    `{ __type(name: "Node") ${nested(8, '{ possibleTypes { interfaces ', '{ name }', '} }')} }`,
  ],
  'names that objects inherit': [
    OK,
    `query constructor($__proto__: Filter, $toString: Json) { __proto__: find(where: $__proto__) { ...valueOf }
      constructor: echo(json: {__proto__: $toString}) } fragment valueOf on Node { __proto__: id }`,
    '{"__proto__":{},"toString":{"__proto__":{"a":1}}}',
  ],
  'a null condition': [BAD_INPUT, 'query($s: Boolean = true) { a @skip(if: $s) }', '{"s":null}'],
};

// `nullify` walks a document before it is validated, so it meets the worst of them.
const MODES = process.env.DEEP ? ['nullify', 'reject'] : ['nullify'];

test.each(MODES)(
  'large and deep requests are answered or refused in time (%s)',
  { timeout: 600_000 },
  async (onHidden) => {
    const { survives } = await startTarget(onHidden);
    const signedIn = { authorization: `Bearer ${await token({ exp: 2 ** 32 })}` };
    for (const [name, [expected, query, variables = '{}']] of Object.entries(CASES)) {
      const operationName = JSON.stringify(query.startsWith('query A') ? 'A' : null);
      const body = `{"query":${JSON.stringify(query)},"operationName":${operationName},"variables":${variables}}`;
      // Only a visitor's errors lose their suggestions, and only a signed-in caller has a cost and may introspect.
      const headers = name.includes('suggestions') ? {} : signedIn;
      const { code } = await survives({ headers, body }).catch((error) => ({
        code: String(error),
      }));
      expect(code, name).toMatch(expected);
    }
  },
);
