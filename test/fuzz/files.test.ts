/** Whatever the operator's files hold, they are read, or refused with an error that is meant for the operator. */
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import fc from 'fast-check';
import { buildSchema, introspectionFromSchema } from 'graphql';
import { expect, onTestFinished, test } from 'vitest';
import { stringify } from 'yaml';
import { drawn, runs, tally } from '../properties/dice.ts';
import { file } from '../support/files.ts';
import { damage, damageJson, damageText, many, nested, oddText } from './inputs.ts';
import { HANG_MS, HEAP_MB } from './target.ts';

const SDL = `
  extend schema @link(url: "https://specs.apollo.dev/federation/v2.5", import: ["@key", {name: "@policy", as: "@may"}])
  directive @has(roles: [String!] = ["staff"]) on FIELD_DEFINITION
  scalar Json @specifiedBy(url: "https://json.test")
  enum Stage { OPEN HELD @deprecated(reason: "No.") }
  input Filter { not: Filter stage: Stage = OPEN owner: ID json: Json }
  interface Node { id: ID! }
  union Item = Order
  """An order.""" type Order implements Node @key(fields: "id") { id: ID! parts: [Order] parent: Order total: Int @may(policies: [["staff"]]) }
  extend type Order { note: String @has @tag(name: "inner") @cost(weight: "2") }
  type Query { orders(where: Filter = {stage: OPEN}, first: Int): [Item] @listSize(slicingArguments: ["first"]) }
  extend type Query { order(id: ID!): Order }
  type Mutation { edit(input: Filter): Order save(id: ID!): OrderConnection @auth(role: "staff") }`;
const SMALL =
  'enum E { A } input I { e: E = A } interface N { a(i: I = {}): Int } type Query implements N { a(i: I): Int }';
const { __schema } = introspectionFromSchema(buildSchema(SMALL), { descriptions: false });
const INTROSPECTION = {
  __schema: {
    ...__schema,
    directives: [],
    types: __schema.types.filter((it) => it.name[0] !== '_'),
  },
};

const OPEN = 'version: 1\nroles: { everyone: { allow: ["*"] } }\n';
const POLICY = {
  version: 1,
  roles: {
    everyone: { allow: ['Query.*', 'Order*'], except: ['Order.total'] },
    staff: { inherits: ['everyone'], allow: ['*'], limits: { cost: 10, rate: '5/minute' } },
    mfa: { when: '"mfa" in claims.amr' },
  },
  restrict: {
    'tag:inner': ['staff', { all: ['mfa', 'staff'] }],
    'Stage.HELD': [],
    '@has(roles:)': 'staff',
  },
  directives: { has: { argument: 'roles', match: 'any' } },
  presets: {
    'Query.orders(where:)': [{ path: 'not.owner', claim: 'sub' }],
    'Filter.json': { value: { a: [1.5] } },
  },
  guards: { 'Mutation.save': 'args.id == claims.sub || "staff" in roles' },
  costs: { Order: 2 },
};
const RULES = {
  version: 1,
  roles: { staff: { allow: ['*'], except: ['Order.total'] } },
  objects: {
    Node: 'self.?parent.?id.orValue("") == claims.sub',
    Order: { when: 'self.parts.exists(part, part.parent.id == claims.sub)', unless: ['admin'] },
  },
  guards: {
    'Order.note': { when: 'has(self.parent) || "admin" in roles', unless: { all: ['admin'] } },
    'Mutation.edit': {
      fetch: '{ found: order(id: $id) { ... on Node { id } parts { total } } }',
      variables: { id: 'input.not.owner' },
      when: 'fetched.found.parts.all(part, part.total > 0)',
    },
  },
  mirrors: { infer: true, except: ['Filter.json'], also: { 'Filter.owner': ['Order.total'] } },
};
const CONFIG = {
  upstream: 'http://127.0.0.1:1/graphql',
  policy: 'policy.yaml',
  schema: ['schema.graphql'],
  port: 4000,
  issuers: [
    {
      issuer: 'https://issuer.test',
      audience: ['api'],
      rolesClaim: [{ path: ['a', 'b'], map: { x: 'y' } }],
    },
  ],
  cors: { origins: ['https://app.test'], credentials: true },
  uploads: { maxFiles: 1 },
  schemaHeaders: { authorization: { env: 'TOKEN' } },
  requestHeaders: ['authorization'],
};
const MANIFEST = {
  format: 'apollo-persisted-query-manifest',
  version: 1,
  operations: [{ id: 'a', body: '{ a }' }],
};

function startReader() {
  const worker = new Worker(new URL('./reader.js', import.meta.url), {
    env: { NODE_ENV: 'production' },
    workerData: { configPath: file('scrim.yaml', '') },
    // The stack is that of a main thread.
    resourceLimits: { maxOldGenerationSizeMb: HEAP_MB, stackSizeMb: 1 },
  });
  onTestFinished(() => worker.terminate());
  return async (input) => {
    worker.postMessage({ schema: SDL, policy: OPEN, ...input });
    return (await once(worker, 'message', { signal: AbortSignal.timeout(HANG_MS) }))[0];
  };
}

const damageYaml = (dice, value) =>
  dice.chance(0.5) ? stringify(damageJson(dice, value)) : damageText(dice, stringify(value));

const READERS = {
  policies: (dice) => ({ policy: damageYaml(dice, POLICY) }),
  'rules on objects and mirrors': (dice) => ({ policy: damageYaml(dice, RULES) }),
  'conditions and fetches'(dice) {
    const rules = structuredClone(RULES);
    const { objects, guards } = rules;
    const [entry, key] = dice.pick([
      [objects, 'Node'],
      [objects.Order, 'when'],
      [guards['Mutation.edit'], 'when'],
      [guards['Mutation.edit'], 'fetch'],
      [guards['Mutation.edit'].variables, 'id'],
    ]);
    entry[key] = damageText(dice, entry[key]);
    return { policy: JSON.stringify(rules) };
  },
  'SDL files under rules': (dice) => ({
    schema: damageText(dice, SDL),
    policy: JSON.stringify(RULES),
  }),
  patterns(dice) {
    const sound = dice.pick([
      'Query.orders(where:)',
      '*.*(*:)',
      'Or*r',
      '@has(roles:)',
      'tag:in*',
      'Filter.owner',
    ]);
    const pattern = dice.chance(0.2) ? dice.sample(oddText) : damageText(dice, sound);
    const entry = dice.pick([
      ['restrict', []],
      ['presets', { claim: 'sub' }],
      ['guards', 'true'],
      ['objects', 'self.id == claims.sub'],
      ['costs', 1],
    ]);
    return {
      policy: JSON.stringify({
        version: 1,
        roles: { staff: { allow: [pattern] } },
        [entry[0]]: { [pattern]: entry[1] },
      }),
    };
  },
  'SDL files': (dice) => ({ schema: damageText(dice, SDL) }),
  'introspection files': (dice) => ({ schema: damage(dice, INTROSPECTION) }),
  'config files': (dice) => ({ config: damageYaml(dice, CONFIG) }),
  variables(dice) {
    const [key, value] = dice.pick(Object.entries(CONFIG));
    const text = typeof value === 'object' ? damage(dice, value) : damageText(dice, String(value));
    return { config: '', env: { [`SCRIM_${key.replace(/[A-Z]/g, '_$&').toUpperCase()}`]: text } };
  },
  manifests: (dice) => ({ manifest: damage(dice, dice.pick([MANIFEST, { 'sha256:a': '{ a }' }])) }),
};

test('damaged files are read or refused', async () => {
  const read = startReader();
  for (const [name, draw] of Object.entries(READERS)) {
    const seen = tally();
    const property = fc.asyncProperty(drawn(draw), async (input) => {
      const outcome = await read(input);
      expect(outcome, name).toMatch(/^(read|refused)$/);
      seen.count({ [outcome]: true });
    });
    await fc.assert(property, runs(30));
    seen.expectShares({ read: 0.05, refused: 0.2 });
  }
});

const laughs = `a0: &a0 [staff]\n${many(30, (at) => `a${at + 1}: &a${at + 1} [*a${at}, *a${at}, *a${at}]`, '\n')}`;
const DEPTHS = [100, 600, 5000];
const LARGE = {
  'aliases that multiply': [{ policy: OPEN + laughs }, { config: laughs }],
  'many aliases': [{ policy: `${OPEN}introspection: [&a staff, ${many(5000, () => '*a', ',')}]` }],
  'a nested requirement': DEPTHS.map((depth) => ({
    policy: `${OPEN}introspection: ${nested(depth, '[', 'a', ']')}`,
  })),
  'a nested requirement with a fault': [
    { policy: `${OPEN}introspection: ${nested(40, '{all: [', '1', ']}')}` },
  ],
  'a nested preset': DEPTHS.map((depth) => ({
    policy: `${OPEN}presets: { Filter.not: { value: ${nested(depth, '{not: ', '{}', '}')} } }`,
  })),
  'a nested config value': DEPTHS.map((depth) => ({
    config: `cors: ${nested(depth, '[', '', ']')}`,
  })),
  'a nested condition': DEPTHS.flatMap((depth) =>
    [nested(depth, '(', 'true', ')'), many(depth, () => 'true', '&&')].map((text) => ({
      policy: `${OPEN}guards: { Order.id: "${text}" }`,
    })),
  ),
  'a long path under self': DEPTHS.flatMap((depth) =>
    [
      `self${'.parent'.repeat(depth)}.id == "1"`,
      nested(depth, 'self.parts.all(self, ', 'true', ')'),
      `self.parts.all(it, ${nested(depth, 'it.parts.all(it, ', 'true', ')')})`,
    ].map((text) => ({
      policy: `${OPEN}objects: { Order: '${text}' }`,
    })),
  ),
  'a large fetch': [
    ...DEPTHS.map((depth) => `{ order(id: $id) ${nested(depth, '{ parent ', '{ id }', '}')} }`),
    `{ order(id: $id) { ...F0 } } fragment F30 on Order { id } ${many(30, (at) => `fragment F${at} on Order { a: parent { ...F${at + 1} } b: parent { ...F${at + 1} } }`)}`,
    '{ order(id: $id) { ...F } } fragment F on Order { parent { ...F } }',
  ].map((fetch) => ({
    policy: `${OPEN}guards: { Mutation.save: { when: has(fetched.order), fetch: '${fetch}' } }`,
  })),
  'a chain of filters with mirrors': [
    {
      schema: `type Query { a(where: T0Filter): [T0] } ${many(500, (at) => `type T${at} { id: ID next: T${(at + 1) % 500} } input T${at}Filter { id: ID not: T${at}Filter next: T${(at + 1) % 500}Filter }`)}`,
      policy: `${OPEN}mirrors: {}\nrestrict: { T499.id: [] }`,
    },
  ],
  'a chain of roles': [
    {
      policy: `version: 1\nroles:\n${many(3000, (at) => `  r${at}: { inherits: [r${(at + 1) % 3000}] }`, '\n')}`,
    },
  ],
  'a pattern with many stars': [
    {
      schema: `type Query { ${'a'.repeat(200)}: Int }`,
      policy: `${OPEN}restrict: { "*.${'*a'.repeat(100)}*b": [] }`,
    },
  ],
  'a nested type': DEPTHS.map((depth) => ({
    schema: `type Query { a: ${nested(depth, '[', 'Int', ']')} }`,
  })),
  'a nested default': DEPTHS.map((depth) => ({
    schema: `input I { i: I } type Query { a(i: I = ${nested(depth, '{i: ', '{}', '}')}): Int }`,
  })),
  'a nested directive argument': DEPTHS.map((depth) => ({
    schema: `type Query { a: Int @tag(name: ${nested(depth, '[', '', ']')}) }`,
  })),
  'a default that holds itself': [{ schema: 'input I { i: I = {} } type Query { a(i: I): Int }' }],
  'a chain of types': [
    {
      schema: `type Query { a: T0 } ${many(4000, (at) => `type T${at} { a: T${(at + 1) % 4000} }`)}`,
    },
  ],
  'a chain of inputs': [
    {
      schema: `type Query { a(i: T0): Int } scalar T4000 ${many(4000, (at) => `input T${at} { a: T${at + 1}! }`)}`,
    },
  ],
  'objects where names belong': [
    '@tag(name: {toString: 1})',
    '@link(url: {toString: 1})',
    '@cost(weight: {toString: 1, valueOf: 1})',
    '@link(url: "https://specs.apollo.dev/federation/v2.5", import: [{name: {toString: 1}, as: "@a"}])',
  ].map((use) => ({
    schema: `extend schema ${use} type Query { a: Int ${use} }`,
    policy: `${OPEN}restrict: { "tag:a*": [] }`,
  })),
  'names that objects inherit': [
    {
      schema:
        'input constructor { toString: Int valueOf: Int } type Query { constructor(toString: constructor): Int }',
      policy: `${OPEN}restrict: { constructor.valueOf: toString }\npresets: { constructor.toString: { claim: __proto__ } }`,
    },
    { config: 'constructor: { toString: 1 }\ncors: { constructor: a }' },
  ],
};

test('large and deep files are read or refused in time', { timeout: 600_000 }, async () => {
  const read = startReader();
  for (const [name, inputs] of Object.entries(LARGE)) {
    for (const input of inputs) {
      expect(await read(input), name).toMatch(/^(read|refused)$/);
    }
  }
});
