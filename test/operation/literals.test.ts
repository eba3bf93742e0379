/** A literal means to the upstream what it would have meant without scrim. */
import { print } from 'graphql';
import { expect, test } from 'vitest';
import { ALLOW_ALL, hide } from '../support/policies.ts';
import { startProxy } from '../support/proxy.ts';

const LONG = '9007199254740993';

/** `Big` keeps every digit of a literal. In JSON, JavaScript has rounded them before it can look. */
async function withPreset() {
  const sdl = `scalar Big
    input One @oneOf { big: Big  name: String }
    input In { id: ID  ids: [ID!]  big: Big  bigs: [Big]  one: One  name: String  tenant: ID }
    type Query { put(i: In): String  usual(i: In = { id: ${LONG} }): String  id(id: ID): ID }`;
  const echo = ({ i }) => JSON.stringify(i);
  const proxy = await startProxy({
    sdl,
    data: { put: echo, usual: echo, id: ({ id }) => id },
    policy: { ...ALLOW_ALL, presets: { 'In.tenant': { claim: 'sub' } } },
  });
  proxy.upstream.schema.getType('Big').parseLiteral = print;
  return proxy;
}

test.each([
  ['an ID', `{ put(i: { id: ${LONG} }) }`, { id: LONG }],
  ['a list of IDs', `{ put(i: { ids: [1, ${LONG}] }) }`, { ids: ['1', LONG] }],
  ["a variable's default", `query($i: In = { id: ${LONG} }) { put(i: $i) }`, { id: LONG }],
  ["an argument's default", '{ put: usual }', { id: LONG }],
  ['a custom scalar', `{ put(i: { big: ${LONG}, name: "a" }) }`, { big: LONG, name: 'a' }],
  ['a decimal', '{ put(i: { big: 1.10 }) }', { big: '1.10' }],
  ['one value for a list', `{ put(i: { bigs: ${LONG} }) }`, { bigs: [LONG] }],
  ['a list with a null', `{ put(i: { bigs: [null, ${LONG}] }) }`, { bigs: [null, LONG] }],
  ['a @oneOf member', `{ put(i: { one: { big: ${LONG} } }) }`, { one: { big: LONG } }],
  [
    'a scalar that is an object',
    `{ put(i: { big: { a: [${LONG}, "\\""] } }) }`,
    { big: `{a: [${LONG}, "\\""]}` },
  ],
  ["a scalar's default", `query($b: Big = ${LONG}) { put(i: { big: $b }) }`, { big: LONG }],
])('beside a preset, a long number stays whole in %s', async (_, query, expected) => {
  const { send, upstream } = await withPreset();
  expect(JSON.parse((await send(query)).data.put)).toEqual({ ...expected, tenant: 'u1' });
  expect(upstream.calls[0].query).not.toContain('u1');
});

test("a variable's default stays whole with no preset near", async () => {
  const { send } = await withPreset();
  expect((await send(`query($id: ID = ${LONG}) { id(id: $id) }`)).data).toEqual({ id: LONG });
});

const SECRET_DEFAULT = `scalar JSON  directive @note(j: JSON) on FIELD
  input In { a: ID  shown: Int = 1  flag: String = "s3"  inner: In }  input Box { j: JSON }
  type Query { echo(j: JSON, box: Box): JSON  put(i: In): String }`;

test.each([
  ['an argument', 'query($i: In) { echo(j: { k: $i }) }', { a: 7 }, { a: '7', shown: 1 }],
  ['an input field', 'query($i: In) { echo(box: { j: { k: $i } }) }', {}, { shown: 1 }],
  ['a list', 'query($i: [In]) { echo(j: { k: $i }) }', {}, [{ shown: 1 }]],
  [
    'its default',
    'query($i: In = { inner: {} }) { echo(j: { k: $i }) }',
    undefined,
    { shown: 1, inner: { shown: 1 } },
  ],
])(
  "a typed variable in a scalar's literal has only the view's fields: %s",
  async (_, query, i, k) => {
    const { send } = await startProxy({
      sdl: SECRET_DEFAULT,
      data: { echo: ({ j, box }) => j ?? box.j },
      policy: hide('In.flag'),
    });
    expect((await send(query, { variables: { i } })).data).toEqual({ echo: { k } });
  },
);

test("so has one in a directive's argument, while its other uses stay as they are", async () => {
  const { send, upstream } = await startProxy({ sdl: SECRET_DEFAULT, policy: hide('In.flag') });
  await send('query($i: In) { put(i: $i) @note(j: { k: $i }) }', { variables: { i: {} } });
  expect(upstream.calls[0]).toMatchObject({
    query: 'query($i:In $_scrim_0:JSON){put(i:$i) @note(j:{k: $_scrim_0})}',
    variables: { i: {}, _scrim_0: { shown: 1 } },
  });
});

const echoing = (policy) =>
  startProxy({
    sdl: `scalar JSON  input In { j: JSON  all: [JSON]  tenant: ID }
      type Query { echo(j: JSON): JSON  put(i: In): JSON  id(n: Int): ID }`,
    data: { echo: ({ j }) => j, put: ({ i }) => i.j ?? i.all },
    policy: { ...ALLOW_ALL, ...policy },
  });
const TENANT = { presets: { 'In.tenant': { claim: 'sub' } } };

test.each([
  ['args.j.k != ["admin"]', '[String]', 'admin'],
  ['args.j.k != "7"', 'ID', 7],
  ['args.j.k == "me"', '[[String]]', 'me'],
])(
  'the guard %s sees a variable of type %s in a scalar as the resolver would',
  async (guard, type, x) => {
    const { send } = await echoing({ guards: { 'Query.echo': guard } });
    const query = `query($x: ${type}) { echo(j: { k: $x }) }`;
    expect((await send(query, { variables: { x } })).code).toBe('FORBIDDEN');
  },
);

test.each([
  [
    'query($x: ID, $l: [String]) { put(i: { j: { x: $x, l: $l } }) }',
    { x: 7, l: 'a' },
    { x: '7', l: ['a'] },
  ],
  [
    'query($s: String) { put(i: { j: { n: 1.0, s: $s } }) }',
    { s: 'a\ud83d' },
    { n: 1, s: 'a\ud83d' },
  ],
  ['query($toString: Int = 2) { put(i: { j: { n: $toString } }) }', {}, { n: 2 }],
  [
    'query($j: JSON, $all: [JSON]) { put(i: { all: [$j, { all: $all }] }) }',
    { j: 1, all: 2 },
    [1, { all: [2] }],
  ],
])('a preset changes no variable in a scalar beside it: %s', async (query, variables, put) => {
  const { send } = await echoing(TENANT);
  expect((await send(query, { variables })).data).toEqual({ put });
});

test("nor the order of a scalar's keys", async () => {
  const { send } = await echoing(TENANT);
  const [xy, yx] = ['put(i: { j: { x: 1, y: 2 } })', 'put(i: { j: { y: 2, x: 1 } })'];
  expect((await send(`{ a: ${xy} b: ${yx} a: ${yx} }`)).text).toBe(
    '{"data":{"a":{"x":1,"y":2},"b":{"y":2,"x":1}}}',
  );
});

const aliases = (count, field) =>
  Array.from({ length: count }, (_, at) => `b${at}: ${field}`).join(' ');

test.each([
  [
    'copies of a literal',
    `query($j: JSON = { n: 1.0, s: "${'s'.repeat(50_000)}" }) { ${aliases(200, 'put(i: { j: $j })')} }`,
    {},
  ],
  [
    "defaults in a scalar's variable",
    'query($l: [Wide]) { echo(j: { k: $l }) }',
    { l: Array(10_000).fill({}) },
  ],
])('%s count toward expandedBytes', async (_, query, variables) => {
  const sdl = `scalar JSON  input In { j: JSON  tenant: ID }  input Wide { text: String = "${'x'.repeat(1000)}" }
    type Query { echo(j: JSON, wide: Wide): JSON  put(i: In): JSON }`;
  const { send, upstream } = await startProxy({ sdl, policy: { ...ALLOW_ALL, ...TENANT } });
  const { body } = await send(query, { variables });
  expect([body.errors[0].extensions.limit, upstream.calls]).toEqual(['expandedBytes', []]);
});

test.each([
  ['its default', `$l: [Big] = [${LONG}]`, {}, [LONG]],
  ['a default of one value', `$l: [Big] = ${LONG}`, {}, [LONG]],
  ['a value in place of its default', `$l: [Big] = [${LONG}]`, { l: 'a' }, ['a']],
  ['a null in place of its default', `$l: [Big] = [${LONG}]`, { l: null }, null],
])("a list variable in a scalar's literal keeps %s", async (_, declared, variables, k) => {
  const { send, upstream } = await startProxy({
    sdl: 'scalar JSON  scalar Big  type Query { echo(j: JSON, big: Big): JSON }',
    data: { echo: ({ j }) => j },
  });
  upstream.schema.getType('Big').parseLiteral = print;
  const response = await send(`query(${declared}) { echo(j: { k: $l }) }`, { variables });
  expect(response.data).toEqual({ echo: { k } });
});
