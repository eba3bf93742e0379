import { describe, expect, test } from 'vitest';
import { ADMIN } from '../support/policies.ts';
import { startProxy } from '../support/proxy.ts';
import {
  FEDERATION_URL,
  LINK,
  SERVICE,
  sdlThroughScrim,
  serviceSdl,
  subgraphPolicy,
} from '../support/subgraphs.ts';
import { startUpstream } from '../support/upstream.ts';

const QUERY = 'type Query { p: P }';
const oneLine = (sdl) => sdl.replace(/\s+/g, ' ').trim();

/** What is printed beside the link, Query and `_Service`, on one line. */
async function typesOf(sdl, hidden) {
  const printed = await sdlThroughScrim(sdl, hidden);
  const isCommon = (text) => /^(extend schema|type Query|type _Service)/.test(text);
  const definitions = printed.split('\n\n').filter((text) => !isCommon(text));
  return oneLine(definitions.join(' '));
}

test('each caller gets the link and the directives of their view, and no others', async () => {
  const sdl = `${LINK} @link(url: "https://example.com/audit/v1.0", import: ["@audited"])
      @composeDirective(name: "@audited")
    directive @audited(by: String) on FIELD_DEFINITION
    type Query { p: P @authenticated }
    "A product." type P @key(fields: "id") @key(fields: "serial") @tag(name: "shop") {
      id: ID! @audited(by: "legal")
      serial: ID @cost(weight: 2)
      old: Int @deprecated @override(from: "stock", label: "percent(5)")
      bin: Int @inaccessible @shareable
    }`;
  const proxy = await startProxy({ sdl, policy: subgraphPolicy(['P.serial']) });
  expect(await serviceSdl(proxy)).toBe(
    `extend schema @link(url: "${FEDERATION_URL}", import: ["@key", "@override"])

"""A product."""
type P @key(fields: "id") {
  id: ID!
  old: Int @override(from: "stock", label: "percent(5)") @deprecated
}

type Query {
  p: P
  _service: _Service!
}

type _Service {
  sdl: String
}
`,
  );
  const forAdmin = await serviceSdl(proxy, ADMIN);
  expect(forAdmin).toContain('import: ["@key", "@override", "@cost"]');
  expect(forAdmin).toContain('type P @key(fields: "id") @key(fields: "serial") {');
  expect(proxy.upstream.calls).toEqual([]);
});

describe('names', () => {
  test.each([
    ['import: [{ name: "@key", as: "@primary" }]', '@primary'],
    ['import: "@key"', '@key'],
    ['import: []', '@federation__key'],
    ['as: "fed"', '@fed__key'],
  ])('with %s, %s is printed as @key', async (argument, name) => {
    const written = `extend schema @link(url: "${FEDERATION_URL}", ${argument})
      ${QUERY} type P ${name}(fields: "id") { id: ID }`;
    const plain = `${LINK} ${QUERY} type P @key(fields: "id") { id: ID }`;
    expect(await sdlThroughScrim(written)).toBe(await sdlThroughScrim(plain));
  });

  test("a directive of the schema's own is not taken for federation's", async () => {
    const sdl = `extend schema @link(url: "${FEDERATION_URL}")
      directive @cost(weight: String) on FIELD_DEFINITION
      directive @shareable on FIELD
      ${QUERY} type P { a: Int @cost(weight: "secret") @federation__shareable }`;
    expect(await sdlThroughScrim(sdl)).toContain(`@link(url: "${FEDERATION_URL}")\n`);
    expect(await typesOf(sdl)).toBe(
      'directive @shareable on FIELD type P { a: Int @federation__shareable }',
    );
  });

  test('root types keep theirs', async () => {
    const sdl = `schema @link(url: "${FEDERATION_URL}") { query: Root } type Root { a: Int }`;
    const policy = { version: 1, roles: { everyone: { allow: ['*', 'Root._service'] } } };
    expect(oneLine(await serviceSdl(await startProxy({ sdl, policy })))).toContain(
      'schema { query: Root } type Root { a: Int _service: _Service! }',
    );
  });
});

test.each([
  {
    name: 'comments, unknown arguments and free text go',
    types: `type P @key(fields: """{ id, # and once secret
      }""", resolvable: true, note: "secret") {
      id: ID w: Int @external(reason: "secret") a: Int @requires(fields: "w") }`,
    printed: 'type P @key(fields: "id") { id: ID w: Int @external a: Int @requires(fields: "w") }',
  },
  {
    name: 'a directive in a place where it means nothing goes',
    types: `type P @requires(fields: "b") @fromContext(field: "$a { b }") {
      a: Int @key(fields: "b") @fromContext(field: "$a { b }") }`,
    printed: 'type P { a: Int }',
  },
  {
    name: 'a stub stays unresolvable',
    types: 'type P @key(fields: "id", resolvable: false) { id: ID }',
    printed: 'type P @key(fields: "id", resolvable: false) { id: ID }',
  },
  {
    name: 'the rest of a lost key stays shareable',
    types: `type P @key(fields: "id") @key(fields: "id sku o { a b }") { id: ID sku: ID o: O }
      type O { a: ID b: ID }`,
    hidden: ['O.b'],
    printed:
      'type O { a: ID @shareable } type P @key(fields: "id") { id: ID sku: ID @shareable o: O @shareable }',
  },
  {
    name: 'a type that only its lost key led to goes',
    types: 'type P { a: Int } type E @key(fields: "id") { id: ID b: Int }',
    hidden: ['E.id'],
    printed: 'type P { a: Int }',
  },
  {
    name: 'a field goes with what it requires, and so does what only it needed',
    types: `type P @key(fields: "id") {
      id: ID w: Int @external s: S @external a: Int @requires(fields: "w s { x }") }
      type S { x: Int }`,
    hidden: ['P.w'],
    printed: 'type P @key(fields: "id") { id: ID }',
  },
  {
    name: 'a field that requires something goes with the last key',
    types: `type P @key(fields: "id") {
      id: ID b: Int w: Int @external a: Int @requires(fields: "w") }`,
    hidden: ['P.id'],
    printed: 'type P { b: Int }',
  },
  {
    name: 'an external field stays for an interface',
    types: `interface I { w: Int }
      type P implements I @key(fields: "id") { id: ID w: Int @external a: Int @requires(fields: "w") }`,
    hidden: ['P.a'],
    printed:
      'interface I { w: Int } type P implements I @key(fields: "id") { id: ID w: Int @external }',
  },
  {
    name: '@shareable covers one declaration of a type',
    types: 'type P @shareable { a: Int } extend type P { b: Int }',
    printed: 'type P { a: Int @shareable b: Int }',
  },
  {
    name: '@shareable does not show a hidden extension',
    types: 'type P @shareable { a: Int } extend type P { b: Int }',
    hidden: ['P.b'],
    printed: 'type P @shareable { a: Int }',
  },
  {
    name: 'the key of an extension is not external beside the definition',
    types: 'type P { a: Int } extend type P @key(fields: "id") { id: ID @external }',
    printed: 'type P @key(fields: "id") { a: Int id: ID }',
  },
  {
    name: 'an interface object goes with its key',
    types: 'type P { m: M a: Int } type M @key(fields: "id") @interfaceObject { id: ID b: Int }',
    hidden: ['M.id'],
    printed: 'type P { a: Int }',
  },
  {
    name: '@listSize goes with an input that it names',
    types: `type P { a(page: Page): [Int] @listSize(slicingArguments: "page.size") }
      input Page { size: Int after: ID }`,
    hidden: ['Page.size'],
    printed: 'type P { a(page: Page): [Int] } input Page { after: ID }',
  },
])('$name', async ({ types, hidden, printed }) => {
  expect(await typesOf(`${LINK} ${QUERY} ${types}`, hidden)).toBe(printed);
});

describe('a field set', () => {
  const sdlWith = (fields) => `${LINK} ${QUERY}
    type P @key(fields: "id") {
      id: ID  w(unit: Unit, box: [Box]): Int @external  u: U @external
      a: Int @requires(fields: ${JSON.stringify(fields)})
    }
    enum Unit { KG LB } input Box { unit: Unit lined: Boolean }
    union U = A | B  type A { x: Int y: Int } type B { z: Int }`;

  test.each([
    ['w(unit: KG)', 'P.w(unit:)'],
    ['w(unit: KG)', 'Unit.KG'],
    ['w(box: [{lined: true}])', 'Box.lined'],
    ['w(box: {unit: LB})', 'Unit.LB'],
    ['u { __typename ... on A { x } }', 'A.x'],
    ['u { ... on A { x } ... on B { __typename } }', 'B'],
  ])('%s is kept, unless %s is hidden', async (fields, hidden) => {
    expect(await typesOf(sdlWith(fields))).toContain(`a: Int @requires(fields: "${fields}")`);
    expect(await typesOf(sdlWith(fields), [hidden])).toBe('type P @key(fields: "id") { id: ID }');
  });

  test.each([
    '',
    'w {',
    'nonesuch',
    'w } { id',
    '...Secret',
    'w @secret',
    'w(unit: $secret)',
    'w(unit: "KG")',
    'u { ... on P { id } }',
    `${'u { '.repeat(5000)}x${' }'.repeat(5000)}`,
  ])('that does not fit is left out with its field and a warning (%#)', async (fields) => {
    const proxy = await startProxy({ sdl: sdlWith(fields), policy: subgraphPolicy() });
    expect(oneLine(await serviceSdl(proxy))).toContain('type P @key(fields: "id") { id: ID }');
    expect(JSON.stringify(proxy.logs)).toContain('@requires on P.a does not fit the schema');
  });
});

describe('a context', () => {
  const sdl = `${LINK} ${QUERY} type P @context(name: "home") { zone: Int c: C }
    type C @key(fields: "id") { id: ID b: Int days(from: Int @fromContext(field: "$home{zone}")): Int }`;

  test.each([
    [
      [],
      'type C @key(fields: "id") { id: ID b: Int days(from: Int @fromContext(field: "$home { zone }")): Int } type P @context(name: "home") { zone: Int c: C }',
    ],
    [['P.zone'], 'type C @key(fields: "id") { id: ID b: Int } type P { c: C }'],
    [['P'], 'type C @key(fields: "id") { id: ID b: Int }'],
    [['C.id'], 'type C { b: Int } type P { zone: Int c: C }'],
    [
      ['C.days(from:)'],
      'type C @key(fields: "id") { id: ID b: Int days: Int } type P { zone: Int c: C }',
    ],
  ])('without %j', async (hidden, printed) => {
    expect(await typesOf(sdl, hidden)).toBe(printed);
  });
});

describe('Federation 1', () => {
  const sdl = `extend type Query { p: P } extend type P @key(fields: ["id", "sku"]) {
    id: ID @external sku: ID @external stars: Int }`;

  test('gets no link, and an extension stays one', async () => {
    expect(await sdlThroughScrim(sdl)).not.toContain('@link');
    expect(await typesOf(sdl)).toBe(
      'type P @key(fields: "id sku") @extends { id: ID @external sku: ID @external stars: Int }',
    );
  });

  test('with no key left is like a schema that never had one', async () => {
    expect(await sdlThroughScrim(sdl, ['P.id'])).toBe(
      await sdlThroughScrim(`${QUERY} type P { stars: Int } ${SERVICE}`),
    );
  });
});

describe('a warning', () => {
  test.each([
    [
      `${LINK} ${QUERY} type P @key(fields: "id") { id: ID @inaccessible a: Int }`,
      '@key on P needs P.id, which @inaccessible hides from gateways too',
    ],
    [
      `${QUERY} type P @key(fields: "id") { id: ID a: Int @override(from: "stock") }`,
      'No @link imports @override from federation',
    ],
    [
      `${LINK} ${QUERY} type P { a: Int @shareable @inaccessible b: Int @inaccessible c: Int }`,
      'Other subgraphs may have P.a too',
    ],
  ])('comes only where a role allows _service (%#)', async (sdl, warning) => {
    const upstream = await startUpstream('type Query { unused: Int }');
    const allowing = await startProxy({ upstream, sdl, policy: subgraphPolicy() });
    expect(JSON.stringify(allowing.logs)).toContain(warning);
    expect(JSON.stringify((await startProxy({ upstream, sdl })).logs)).not.toContain('_service');
  });
});
