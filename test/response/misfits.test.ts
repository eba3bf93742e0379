/** Errors that say that a request does not fit the upstream's schema, as real servers word them. */
import { buildSchema } from 'graphql';
import { describe, expect, test } from 'vitest';
import { startCanned } from '../support/canned.ts';
import { ALLOW_ALL, hide } from '../support/policies.ts';
import { startProxy } from '../support/proxy.ts';
import { startUpstream } from '../support/upstream.ts';

const sdl = `
  scalar Day
  input Filter { day: Day days: [Day!] since: Day shop: ID and: Filter }
  type Query { a: Int on(day: Day): Int find(filter: Filter): Int }`;
const REJECTED = {
  message: 'The upstream rejected the request.',
  extensions: { code: 'UPSTREAM_FAILED' },
};
const at = { locations: [{ line: 1, column: 7 }] };
const coded = (code) => ({ extensions: { code } });
const java = { extensions: { classification: 'ValidationError' } };

test.each([
  ['graphql-js', { message: 'Cannot query field "a" on type "Query". Did you mean "pay"?' }],
  ['graphql-js', { message: 'Field "a" argument "pay" of type "ID!" is required, but it was not' }],
  ['graphql-js', { message: 'Field "Filter.pay" of required type "ID!" was not provided.' }],
  ['graphql-js', { message: 'Expected value of type "Pay", found 1.', ...at }],
  ['graphql-js', { message: 'Variable "$f" got invalid value {}; Field "pay" of required type' }],
  ['graphql-js', { message: `Variable "$f" got invalid value { a: "${'pay'.repeat(900)}" }; No` }],
  ['graphql-js 17', { message: 'Argument "Query.a(pay:)" of type "ID!" is required, but it was' }],
  ['graphql-core', { message: "Value 'A' does not exist in 'Pay' enum." }],
  ['graphql-core', { message: "Unknown argument 'day' on field 'Pay.on'." }],
  ['graphql-java', { message: "Validation error (UnknownType@[F]) : Unknown type 'Pay'", ...java }],
  ['graphql-java', { message: "Validierungsfehler (WrongType@[a]) : Es fehlt '[pay]'", ...java }],
  ['graphql-java', { message: "Variable 'f' has an invalid value: Invalid input for enum 'Pay'." }],
  ['graphql-java', { message: "The variables input contains a field name 'pay' that is not" }],
  ['Hasura', { message: "field 'a' not found in type: 'pay'", ...coded('validation-failed') }],
  ['Hasura', { message: "expected an object for type 'pay'", ...coded('validation-failed') }],
  [
    'gqlgen',
    { message: 'must be', path: ['variable', 'f', 'pay'], ...coded('GRAPHQL_VALIDATION_FAILED') },
  ],
  [
    'Hot Chocolate',
    { message: 'No `pay`.', path: ['a'], extensions: { specifiedBy: 'https://spec.example/#a' } },
  ],
  ['a server of unknown wording', { message: 'There is no such thing as pay.', ...at }],
])('a misfit of %s is replaced, and logged as drift: %#', async (_, error) => {
  const { send, reply, logs } = await startCanned({ sdl });
  for (const data of [undefined, null]) {
    reply({ data, errors: [error], extensions: { of: 'pay' } }, { status: 400 });
    const { status, body } = await send('query($f: Filter) { a find(filter: $f) on(day: 1) }', {
      variables: { f: { day: 'x' } },
    });
    expect({ status, body }).toEqual({ status: 502, body: { errors: [REJECTED] } });
  }
  expect(logs.filter(({ message }) => message === 'schema drift')).toHaveLength(1);
});

test.each([
  { message: 'Int cannot represent non-integer value: "x"', path: ['a'] },
  { message: 'The text is too short', path: ['a'], ...at, ...java },
  { message: 'The tenant is missing', ...java },
  { message: "The field 'email' is required.", path: ['a'] },
  { message: 'Unknown type "pdf".', path: ['a'] },
  { message: 'missing required field "email"', ...coded('unexpected') },
  {
    message: 'Syntax Error: Document contains more that 30 tokens. Parsing aborted.',
    ...coded('GRAPHQL_PARSE_FAILED'),
  },
  { message: 'The text is too short', ...coded('BAD_USER_INPUT') },
  { message: 'maximum query depth exceeded 2 > 1', extensions: { classification: 'Aborted' } },
  { message: "'Q' exceeds maximum operation depth of 5", ...coded('GRAPHQL_VALIDATION_FAILED') },
  { message: 'operation has complexity 9, which exceeds', ...coded('COMPLEXITY_LIMIT_EXCEEDED') },
  { message: 'Unexpected error.', ...at, ...coded('INTERNAL_SERVER_ERROR') },
])('"$message" is no misfit', async (error) => {
  const { send, reply, logs } = await startCanned({ sdl });
  reply({ errors: [error] });
  expect((await send('{ a }')).body).toEqual({ errors: [{ ...error, locations: undefined }] });
  expect(logs.map(({ message }) => message)).not.toContain('schema drift');
});

test("a subgraph's misfit beside data is replaced alone", async () => {
  const { send, reply } = await startCanned({ sdl });
  const misfit = { message: 'Cannot query field "a" on type "Pay".', path: ['a'], service: 'pay' };
  const own = { message: 'No', path: ['on'] };
  reply({ data: { a: null, on: null }, errors: [misfit, own] });
  expect((await send('{ a on }')).body.errors).toEqual([{ ...REJECTED, path: ['a'] }, own]);
});

test('a misfit brings the next poll forward', async () => {
  const upstream = await startUpstream('type Query { a: Int b: Int }');
  const policy = ALLOW_ALL;
  const config = { schemaPollSeconds: 3600 };
  const { send } = await startProxy({ upstream, policy, config, introspect: true });
  upstream.schema.getQueryType()._fields = buildSchema('type Query { b: Int }')
    .getQueryType()
    .getFields();
  expect((await send('{ a }')).code).toBe('UPSTREAM_FAILED');
  await expect.poll(async () => (await send('{ a }')).code).toBe('GRAPHQL_VALIDATION_FAILED');
});

describe("a custom scalar's reason", () => {
  const presets = { 'Filter.shop': { value: 'north' } };
  const VARIABLE = 'query($f: Filter) { find(filter: $f) }';

  async function startStrict(options) {
    const proxy = await startProxy({ sdl, ...options });
    const day = proxy.upstream.schema.getType('Day');
    day.parseValue = (value) => {
      if (value !== 'today') {
        throw new Error(`${value} is no day.`);
      }
      return value;
    };
    day.parseLiteral = ({ value }) => day.parseValue(value);
    return proxy;
  }

  test.each([
    [VARIABLE, { f: { day: 'x' } }, 'Variable "$f" got an invalid value at "f.day": x is no day.'],
    [
      'query($d: Day!) { find(filter: { days: ["today", $d] }) }',
      { d: 'x' },
      'Variable "$d" got an invalid value: x is no day.',
    ],
    [
      'query($__proto: Day) { find(filter: { day: $__proto }) }',
      { __proto: 'x' },
      'Variable "$__proto" got an invalid value: x is no day.',
    ],
    ['{ find(filter: { day: "x" }) }', {}, 'The document has an invalid value: x is no day.'],
    [
      'query($f: Filter = { day: "x" }) { find(filter: $f) }',
      {},
      'The document has an invalid value: x is no day.',
    ],
    [
      'query($a: Day!, $b: Day) { find(filter: { days: [$a], and: { day: $b } }) }',
      { a: 'today', b: 'x' },
      'Variable "$b" got an invalid value: x is no day.',
    ],
  ])('reaches the caller of %s, with a preset as without', async (query, variables, message) => {
    const plain = await startStrict({ policy: hide('Filter.shop') });
    const preset = await startStrict({ policy: { ...ALLOW_ALL, presets } });
    const response = await plain.send(query, { variables });
    expect(response.body.errors).toMatchObject([{ message, ...coded('BAD_USER_INPUT') }]);
    const { status, text } = response;
    expect(await preset.send(query, { variables })).toMatchObject({ status, text });
    expect(JSON.stringify(preset.logs)).not.toMatch(/schema drift|x is no/);
  });

  test.each([
    ['graphql-js 17', 'Variable "$_scrim_0" has invalid value at .day: No day', ' at "f.day"'],
    [
      'graphql-core',
      "Variable '$_scrim_0' got invalid value 'x; y' at '_scrim_0.day'; Expected type 'Day'. No day",
      ' at "f.day"',
    ],
    [
      'graphql-core 3.3',
      "Variable '$_scrim_0' has invalid value at .day: Expected value of type 'Day', but encountered error 'No day'; found: 'x'.",
      ' at "f.day"',
    ],
    ['graphql-java', "Variable '_scrim_0' has an invalid value: No day", ''],
  ])('is found in the words of %s', async (_, message, place) => {
    const { send, reply } = await startCanned({ sdl, policy: { ...ALLOW_ALL, presets } });
    reply({ errors: [{ message, extensions: { code: 'BAD_DAY', value: { shop: 'north' } } }] });
    expect((await send(VARIABLE, { variables: { f: { day: 'x' } } })).body.errors).toEqual([
      { message: `Variable "$f" got an invalid value${place}: No day`, ...at, ...coded('BAD_DAY') },
    ]);
  });

  test.each([[null], [[]]])('is not looked for in %j, which no scalar reads', async (none) => {
    const { send, reply } = await startCanned({ sdl, policy: { ...ALLOW_ALL, presets } });
    reply({ errors: [{ message: "Variable '_scrim_0' has an invalid value: No day" }] });
    const query = 'query($a: [Day!], $b: Day) { find(filter: { days: $a, day: $b }) }';
    const { body } = await send(query, { variables: { a: none, b: 'x' } });
    expect(body.errors[0].message).toBe('Variable "$b" got an invalid value: No day');
  });

  test("stays with the operator when the value is a preset's", async () => {
    const policy = { ...ALLOW_ALL, presets: { 'Filter.since': { value: 'secret' } } };
    const { send, logs } = await startStrict({ policy });
    const { status, text } = await send(VARIABLE, { variables: { f: { day: 'today' } } });
    expect(status).toBe(502);
    expect(text).not.toMatch(/secret|since|Day|scrim/);
    expect(logs.at(-1).cause).toContain('refuses the value of a preset');
  });

  test('is cut where it quotes a preset and graphql-java does not tell whose value it is', async () => {
    const policy = { ...ALLOW_ALL, presets: { 'Filter.since': { value: 'secret' } } };
    const { send, reply } = await startCanned({ sdl, policy });
    reply({ errors: [{ message: "Variable '_scrim_0' has an invalid value: secret is no day" }] });
    const given = await send(VARIABLE, { variables: { f: { day: 'today' } } });
    expect(given.body.errors[0].message).toBe('Variable "$f" got an invalid value.');
    const none = await send(VARIABLE, { variables: { f: { day: null } } });
    expect(none.body).toEqual({ errors: [REJECTED] });
  });

  test('is no drift when the value is very long', async () => {
    const { send } = await startStrict();
    const variables = { f: { day: 'x'.repeat(5000) } };
    expect((await send(VARIABLE, { variables })).code).toBe('BAD_USER_INPUT');
  });

  test.each(['day', 'since', 'other'])('an echo cannot probe for the input %s', async (name) => {
    const policy = { ...ALLOW_ALL, presets: { 'Filter.since': { value: 'today' } } };
    const { send, reply } = await startCanned({ sdl, policy });
    const message = `Variable "$_scrim_0" got invalid value "x" at "_scrim_0.${name}"; No.`;
    reply({ errors: [{ message }] });
    const { body } = await send(VARIABLE, { variables: { f: { day: message } } });
    expect(body).toEqual({ errors: [REJECTED] });
  });

  test("a guess at one of scrim's variables does not show whether it exists", async () => {
    for (const policy of [hide('Filter.shop'), { ...ALLOW_ALL, presets }]) {
      const { send, logs } = await startStrict({ policy });
      const { body } = await send(VARIABLE, { variables: { f: { day: '_scrim_0' } } });
      expect(body).toEqual({ errors: [REJECTED] });
      expect(JSON.stringify(logs)).not.toContain('schema drift');
    }
  });

  test("reaches the caller from a gateway's subgraph, with a preset as without", async () => {
    const { send, reply } = await startCanned({ sdl, policy: { ...ALLOW_ALL, presets } });
    const message = 'Variable "$_scrim_0" got invalid value "x" at "_scrim_0.day"; No day';
    reply({ data: null, errors: [{ message, path: ['find'] }] });
    const { body } = await send(VARIABLE, { variables: { f: { day: 'x' } } });
    expect(body.errors[0].message).toBe('Variable "$f" got an invalid value at "f.day": No day');
  });

  test('is masked under maskErrors', async () => {
    const { send } = await startStrict({ config: { maskErrors: true } });
    const { code, text } = await send('{ on(day: "x") }');
    expect(code).toBe('BAD_USER_INPUT');
    expect(text).not.toContain('no day');
  });
});
