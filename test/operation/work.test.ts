/** The limits on the work for one request, and what must still be served under them. */
import { schema as github } from '@octokit/graphql-schema';
import { getIntrospectionQuery } from 'graphql';
import { describe, expect, test } from 'vitest';
import { planInSlices } from '../../src/gateway/authorize.ts';
import { SlicedJobs } from '../../src/gateway/sliced-jobs.ts';
import { localValues } from '../../src/operation/introspection.ts';
import { many, startPlanner } from './planning.ts';

const SDL = 'scalar Json type Query { id: ID name: String self: Query echo(json: Json): Json }';
const OPTIONS = {
  specifiedByUrl: true,
  directiveIsRepeatable: true,
  schemaDescription: true,
  inputValueDeprecation: true,
  oneOf: true,
};
const schemas = (count, body) =>
  `{ ${many(count, (at) => `a${at}: __schema { ...S }`)} } fragment S on __Schema { ${body} }`;

describe("on GitHub's schema", async () => {
  const { run, limitOf, errorsOf } = await startPlanner(github.idl);

  test.each([
    ['the standard query', getIntrospectionQuery()],
    ['every option at the greatest depth', getIntrospectionQuery({ ...OPTIONS, typeDepth: 100 })],
    [
      'one type with its neighbours',
      '{ __type(name: "User") { fields { type { fields { name } } } } }',
    ],
    [
      'the root fields with their types',
      '{ __schema { mutationType { fields { type { fields { name type { name fields { name } } } } } } } }',
    ],
    [
      'the fields of each implementer',
      '{ __schema { types { possibleTypes { fields { name } } } } }',
    ],
  ])('introspection is served for %s, and is no longer than counted', async (_, text) => {
    const { operation, localBytes } = run(text);
    const [pieces] = (await localValues(operation, async () => {})).values();
    const written = Buffer.concat(pieces);
    expect(written.length).toBeGreaterThan(1000);
    expect(written.length).toBeLessThan(localBytes);
  });

  test.each([
    ['work that writes nothing', schemas(100, 'types { fields { name @skip(if: true) } }')],
    ['a long alias', `{ __schema { types { fields { ${'a'.repeat(5000)}: name } } } }`],
    ['texts many times', schemas(30, 'types { fields { description } }')],
    [
      'a circle',
      '{ __type(name: "Node") { possibleTypes { interfaces { possibleTypes { fields { name } } } } } }',
    ],
  ])('introspection is refused before it is written for %s', (_, text) => {
    expect(limitOf(text)).toBe('introspectionBytes');
  });

  test('a variable that chooses the type is counted anew for each request', () => {
    const text =
      'query($n: String!) { __type(name: $n) { possibleTypes { interfaces { possibleTypes { fields { name } } } } } }';
    const limits = ['User', 'Node', 'User'].map((n) => limitOf(text, { variables: { n } }));
    expect(limits).toEqual([undefined, 'introspectionBytes', undefined]);
  });

  test('introspection pauses beneath __type too', async () => {
    const { operation } = run(
      '{ __type(name: "Node") { possibleTypes { fields { name description } } } }',
    );
    let pauses = 0;
    await localValues(operation, async () => void pauses++);
    expect(pauses).toBeGreaterThan(3);
  });

  test('suggestions end when they have had their share of work', () => {
    const errors = errorsOf(
      `{ node(id: 1) { ${'... on PullRequestReviewComent { id } '.repeat(4)} } }`,
    );
    const suggests = errors.map(({ message }) => message.includes('"PullRequestReviewComment"'));
    expect(suggests).toEqual([true, false, false, false]);
  });
});

test('the budget of introspection is the same whether a type is hidden or absent', async () => {
  const secret = `extend type Query { secret: Secret } type Secret { ${many(500, (at) => `f${at}: Int`)} }`;
  const real = await startPlanner(`${SDL} ${secret}`, { policy: { restrict: { Secret: [] } } });
  const twin = await startPlanner(SDL);
  const text = schemas(900, 'types { fields { description } }');
  expect(real.limitOf(text)).toBe('introspectionBytes');
  expect(real.errorsOf(text)).toEqual(twin.errorsOf(text));
});

const fragments = (count, body) =>
  `${many(count, (at) => `...F${at}`)} } ${many(count, (at) => `fragment F${at} on Query { ${body} }`)}`;

test.each([
  ['one field many times', `{ ${'id '.repeat(9000)} }`, undefined],
  ['many fragments on one object', `{ ${fragments(1000, 'id self { name }')}`, undefined],
  ['lines up to the limit', `${'\r\n'.repeat(65_536)}{ id }`, undefined],
  ['more lines', `${'\n'.repeat(65_537)}{ id }`, 'lines'],
  ['escapes up to the limit', `{ echo(json: "${'\\\\'.repeat(131_072)}") }`, undefined],
  ['more escapes', `{ echo(json: "${'\\n'.repeat(131_073)}") }`, 'escapes'],
  [
    'characters that go upstream as escapes',
    `{ echo(json: "${'\u2028'.repeat(131_073)}") }`,
    'escapes',
  ],
  [
    'many operations that share many fields',
    `query Q { id } ${many(200, (at) => `query Q${at} { id ...F }`)} fragment F on Query { ${'id '.repeat(1000)} }`,
    'validationSteps',
  ],
  [
    "more work on fragments than graphql-js's rules do",
    `query Q { id } ${many(200, (at) => `query Q${at}($v: Json) { ...F }`)} fragment F on Query { echo(json: [${'$v '.repeat(1000)}]) }`,
    'validationSteps',
  ],
])('the limit for %s', async (_, text, limit) => {
  const { errorsOf } = await startPlanner(SDL);
  const errors = errorsOf(text, { operationName: text.startsWith('query Q') ? 'Q' : undefined });
  expect(errors.map(({ extensions }) => extensions.limit)).toEqual(limit ? [limit] : []);
});

test('the limits on lines and escapes rise with bodyBytes', async () => {
  const { errorsOf } = await startPlanner(SDL, { policy: { limits: { bodyBytes: 2 ** 22 } } });
  expect(errorsOf(`${'\n'.repeat(100_000)}{ id }`)).toEqual([]);
});

test('a conflict among thousands of fields is named, with its two places', async () => {
  const { errorsOf } = await startPlanner(SDL);
  expect(errorsOf(`{ ${'id '.repeat(5000)}\nid: name }`)).toEqual([
    {
      message: expect.stringContaining(
        'Fields "id" conflict because "id" and "name" are different',
      ),
      locations: [
        { line: 1, column: 3 },
        { line: 2, column: 1 },
      ],
      extensions: { code: 'GRAPHQL_VALIDATION_FAILED' },
    },
  ]);
});

test('the placeholders of nullify reach no limit, and hide no conflict', async () => {
  const { run, errorsOf } = await startPlanner(SDL, { policy: { onHidden: 'nullify' } });
  const unknown = many(9000, (at) => `f${at}`);
  expect(run(`{ id ${unknown} }`).plan.isNullified).toBe(true);
  expect(errorsOf(`{ id ${unknown} id: name }`)[0].message).toContain('conflict');
});

test('an error does not repeat a name of megabytes', async () => {
  const { errorsOf } = await startPlanner(SDL);
  const errors = errorsOf(`query ${'Q'.repeat(1_000_000)} { echo(json: [$a $b]) }`);
  expect(errors.map(({ message }) => message.length)).toEqual([4003]);
});

test('a cached plan comes without a promise', async () => {
  const { resolve, view } = await startPlanner(SDL);
  const { plan } = await planInSlices(resolve('{ id }'), view);
  expect(planInSlices(resolve('{ id }'), view).plan).toBe(plan);
});

test('long jobs pause, and one that must wait starts anew', async () => {
  const events = [];
  const jobs = new SlicedJobs(async () => void events.push('pause'));
  function* job(name) {
    events.push(`start ${name}`);
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 12);
    yield;
    events.push(`end ${name}`);
    return name;
  }
  const results = ['a', 'b'].map((name) => jobs.run(job(name), () => job(name)));
  expect(await Promise.all(results)).toEqual(['a', 'b']);
  expect(events.join()).toMatch(/^start a,start b,(pause,)+end a,(pause,)+start b,(pause,)+end b/);
});
