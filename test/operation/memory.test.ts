/** The caches' own estimates, against the heap that they keep alive. */
import { getIntrospectionQuery } from 'graphql';
import { expect, test } from 'vitest';
import { respondAlone } from '../../src/gateway/local.ts';
import { NODE_CODINGS } from '../../src/node/http/codings.ts';
import { taggedResponse } from '../../src/transport/tagged-response.ts';
import { liveBytes } from '../support/heap.ts';
import { many, startPlanner } from './planning.ts';

const TYPES = many(60, (at) => `T${at}`).split(' ');
const NODE =
  'id: ID owner: ID stage: Stage peer: Node text(like: String): String size(unit: ID): Int';
const SDL = `
  directive @defer(if: Boolean! = true, label: String) on FRAGMENT_SPREAD | INLINE_FRAGMENT
  scalar Json
  enum Stage { OPEN HELD }
  interface Node { ${NODE} }
  ${TYPES.map((name) => `type ${name} implements Node { ${NODE} }`).join(' ')}
  type Query { a: Int self: Query stage: Stage nodes: [Node!] echo(json: Json, ints: [[[Int]]]): Json }`;

const OPEN = {};
const COST = { limits: { cost: 1e12 } };
const HIDDEN_TYPE = { restrict: { T0: [] } };
const GUARDS = { guards: { 'Node.text': 'false', 'Query.echo': 'true' } };
const PRESETS = { presets: { 'Node.size(unit:)': { value: 'm' } } };
const ON_SELF = {
  objects: { Node: { when: 'self.owner == "a"' } },
  guards: { 'Node.id': 'self.owner == "b"' },
};

const SWITCHES = '($a: Boolean!, $b: Boolean!, $c: Boolean!)';
const SWITCHED = 'x: a @skip(if: $a) y: a @skip(if: $b) z: a @skip(if: $c)';
const aliases = (count, field) => many(count, (at) => `k${at}: ${field}`);

/** Each has a policy, a document, and how many such documents make some megabytes. */
const FAMILIES = {
  'a tiny document': [OPEN, '{ a }', 1500],
  'a tiny document with a check': [OPEN, '{ stage }', 500],
  'many plain fields': [OPEN, `{ ${'a '.repeat(5000)} }`, 60],
  'many fields under a cost limit': [COST, `{ ${'a '.repeat(3000)} }`, 4],
  'many checked fields': [OPEN, `{ ${aliases(300, 'self { stage }')} }`, 6],
  'many fragments': [
    OPEN,
    `{ ${many(500, (at) => `...F${at}`)} } ${many(500, (at) => `fragment F${at} on Query { stage }`)}`,
    4,
  ],
  'many variables': [
    OPEN,
    `(${many(500, (at) => `$__v${at}: [[[Int!]!]!]`)}) { echo(json: {${many(500, (at) => `k${at}: $__v${at}`)}}) }`,
    6,
  ],
  'a large default': [OPEN, `($v: Json = [1.10 ${'{}'.repeat(3000)}]) { echo(json: $v) }`, 4],
  'a default with escapes': [
    OPEN,
    `($v: Json = "${'\\n\u2028'.repeat(20_000)}") { echo(json: $v) }`,
    10,
  ],
  'a large literal under a guard': [GUARDS, `{ echo(json: [${'1 '.repeat(5000)}]) }`, 4],
  'a long string under a guard': [GUARDS, `{ echo(json: "${'€'.repeat(100_000)}") }`, 4],
  'a string that is never printed': [
    OPEN,
    `{ __type(name: "${'a\\n'.repeat(20_000)}") @skip(if: true) { name } }`,
    4,
  ],
  'a long comment': [OPEN, `{ aVeryLongAliasThatIsASlice: stage } #${'€'.repeat(200_000)}`, 10],
  'a long alias': [OPEN, `{ nodes { ${'k'.repeat(100_000)}: id } }`, 6],
  'introspection in eight variants': [
    OPEN,
    `${SWITCHES} { ${SWITCHED} ${aliases(16, '__schema { ...S }')} }
      fragment S on __Schema { ${aliases(16, 'queryType { ...N }')} } fragment N on __Type { ${aliases(16, 'name')} }`,
    20,
  ],
  'shapes for each type and variant': [
    OPEN,
    `${SWITCHES} { ${SWITCHED} nodes { ${aliases(20, 'id')} } }`,
    3,
  ],
  'shapes beneath shapes': [OPEN, '{ nodes { peer { stage } } }', 2],
  'copies for a hidden type': [HIDDEN_TYPE, `{ ${aliases(50, 'nodes { id }')} }`, 2],
  'copies for guards': [
    GUARDS,
    `${SWITCHES} { ${SWITCHED} nodes { ${many(20, (at) => `k${at}: text(like: "${at}")`)} } }`,
    2,
  ],
  'copies for presets': [PRESETS, `{ nodes { ${aliases(50, 'size')} } }`, 3],
  'conditions on self': [ON_SELF, `{ nodes { ${aliases(10, 'id')} } }`, 6],
  'deferred fragments': [
    OPEN,
    `${SWITCHES} { ${SWITCHED} nodes { ${many(3, (at) => `... @defer { k${at}: id }`)} } }`,
    2,
  ],
};

/** Builds every shape, as responses with objects of every type would. */
function explore(value) {
  if (value.kind === 'list') {
    explore(value.item);
  }
  const ofObject = value.kind === 'object' ? [value.shape()] : [];
  const shapes = value.kind === 'abstract' ? TYPES.map(value.shapeOf) : ofObject;
  value.holdsChecks?.('id');
  for (const shape of shapes.filter(Boolean)) {
    shape.byUpstreamKey.get('id');
    for (const inner of [
      ...shape.upstreamFields.map((it) => it.value),
      ...shape.deferred.map((it) => it.shape),
    ]) {
      explore(inner);
    }
  }
}

function useInEveryWay(run, text) {
  for (let bits = 0; bits < (text.includes(SWITCHES) ? 8 : 1); bits++) {
    const variables = { a: Boolean(bits & 1), b: Boolean(bits & 2), c: Boolean(bits & 4) };
    const { variant, values } = run(text, { variables }).operation;
    const inParts = variant.inParts?.(values);
    for (const shape of [variant.response.shape, inParts?.response.shape, inParts?.initial]) {
      explore(shape ?? {});
    }
  }
}

/** Other tests share the process, and may leave something to be freed meanwhile. */
const NOISE_BYTES = 200_000;

/** What goes when the cache is emptied. Code and type feedback stay, so they do not count. */
async function bytesFreedBy(empty) {
  const full = await liveBytes();
  empty();
  return full - (await liveBytes());
}

test.each(Object.entries(FAMILIES))(
  'the estimate of plans holds for %s',
  async (_, [policy, rest, count]) => {
    const { snapshot, view, run } = await startPlanner(SDL, { policy, memory: { plans: 2 ** 30 } });
    for (let at = 0; at < count; at++) {
      // Among many plans, one is cached only on its second use.
      useInEveryWay(run, `query Q${at} ${rest}`);
      useInEveryWay(run, `query Q${at} ${rest}`);
    }
    const { size, bytes } = snapshot.plans;
    const measured = await bytesFreedBy(() => snapshot.plans.forget(view.view));
    expect(size).toBe(count);
    expect(bytes).toBeGreaterThan(measured);
    expect(bytes).toBeLessThan(12 * measured);
  },
);

test('a plan does not keep alive the body that its text was cut from', async () => {
  const { snapshot, view, run } = await startPlanner(SDL);
  for (let at = 0; at < 10; at++) {
    const text = `query AnOperationWithALongName${at} { aVeryLongAliasThatIsASlice: stage }`;
    run((text + ' '.repeat(2_000_000)).slice(0, text.length));
  }
  expect(snapshot.plans.size).toBe(10);
  expect(await bytesFreedBy(() => snapshot.plans.forget(view.view))).toBeLessThan(2_000_000);
});

test('plans that grow after they were cached make room', async () => {
  const { snapshot, run } = await startPlanner(SDL, { memory: { plans: 2_000_000 } });
  const texts = Array.from(
    { length: 20 },
    (_, at) => `query Q${at} { nodes { ${aliases(10, 'id')} } }`,
  );
  const shapes = texts.map((text) => run(text).operation.variant.response.shape);
  expect(snapshot.plans.size).toBe(20);
  shapes.forEach(explore);
  expect(snapshot.plans.size).toBeLessThan(10);
  expect(snapshot.plans.bytes).toBeLessThanOrEqual(2_000_000);
});

test('variants that a plan has dropped no longer count', async () => {
  const { snapshot, run } = await startPlanner(SDL);
  const names = ['a', 'b', 'c', 'd', 'e'];
  const text = `query(${names.map((name) => `$${name}: Boolean!`)}) { ${names.map((name) => `${name}: stage @skip(if: $${name})`)} }`;
  function bytesAfterEveryVariant() {
    for (let bits = 0; bits < 32; bits++) {
      run(text, {
        variables: Object.fromEntries(names.map((name, at) => [name, Boolean((bits >> at) & 1)])),
      });
    }
    return snapshot.plans.bytes;
  }
  expect(bytesAfterEveryVariant()).toBe(bytesAfterEveryVariant());
});

test.each([
  ['small responses', () => ['{ __schema { types { name } } }'], 200],
  ['full responses', () => [getIntrospectionQuery()], 10],
  [
    'long keys',
    () => [
      'query($n: String!) { __type(name: $n) { name } }',
      { variables: { n: '€'.repeat(50_000) } },
    ],
    20,
  ],
  [
    'responses that hardly compress',
    () => [
      `{ __schema { k${many(4000, () => crypto.randomUUID().slice(0, 8), '')}: description } }`,
    ],
    20,
  ],
])(
  'the estimate of introspection holds for %s, with their compressed copies',
  async (_, request, count) => {
    const { snapshot, view, run } = await startPlanner(SDL);
    const dependencies = { introspectionQueue: (job) => job(async () => {}) };
    for (let at = 0; at < count; at++) {
      const [text, rest] = request();
      const response = await respondAlone(run(`${text} #${at}`, rest), {}, dependencies);
      for (const { name } of NODE_CODINGS) {
        const client = { header: (header) => (header === 'accept-encoding' ? name : undefined) };
        await taggedResponse(response, response.etag, 'application/json', client, NODE_CODINGS);
      }
    }
    snapshot.plans.forget(view.view);
    const { size, calculatedSize } = snapshot.introspections;
    const measured = await bytesFreedBy(() => snapshot.introspections.clear());
    expect(size).toBe(count);
    expect(calculatedSize + NOISE_BYTES).toBeGreaterThan(measured);
    expect(measured).toBeGreaterThan(NOISE_BYTES);
  },
);
