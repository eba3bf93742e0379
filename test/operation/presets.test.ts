import { describe, expect, test } from 'vitest';
import { ADMIN, ALLOW_ALL } from '../support/policies.ts';
import { startProxy } from '../support/proxy.ts';

const sdl = `scalar Big
  type Query {
    orders(owner: ID!, first: Int): String  groups(ids: [ID!], n: Big): String  shops: [Shop]
    find(where: Where): String  many(all: [Where!]): String  wrapped(input: Wrapper): String
    rows(where: Exp = { size: { _gt: 1 } }): String
  }
  input Where { text: String tenant: String or: [Where!] not: Where }  input Wrapper { where: Where = { text: "d" } }
  input Exp { _or: [Exp!] _not: Exp shop: Cmp size: Cmp }  input Cmp { _eq: Int _gt: Int }
  interface Shop { sales(owner: ID): Sales }  type Sales { args: String n: Int }
  type Stall implements Shop { sales(owner: ID): Sales! }  type Mall implements Shop { sales(owner: ID): Sales }`;
const echo = (args) => JSON.stringify(args);
const sales = (args) => ({ args: echo(args), n: 1 });
const data = {
  ...Object.fromEntries(
    ['orders', 'groups', 'find', 'many', 'wrapped', 'rows'].map((name) => [name, echo]),
  ),
  shops: [
    { __typename: 'Stall', sales },
    { __typename: 'Mall', sales },
  ],
};
const start = (presets) => startProxy({ sdl, data, policy: { ...ALLOW_ALL, presets } });

/** The arguments that the resolver of the one field got. */
async function received({ send }, query, options) {
  const { body } = await send(query, options);
  expect(body.errors).toBeUndefined();
  return JSON.parse(Object.values(body.data)[0]);
}

describe('a preset on an argument', () => {
  const presets = { 'Query.orders(owner:)': { claim: 'sub', unless: 'admin' } };

  test("has each caller's own claim, and travels as a variable", async () => {
    const proxy = await start(presets);
    const hostile = '") { salary } #';
    expect(await received(proxy, '{ orders(first: 1) }')).toEqual({ owner: 'u1', first: 1 });
    expect(await received(proxy, '{ orders(first: 1) }', { claims: { sub: hostile } })).toEqual({
      owner: hostile,
      first: 1,
    });
    expect(proxy.upstream.calls[1].query).not.toContain('salary');
  });

  test('cannot be overridden, except by who is exempt', async () => {
    const proxy = await start(presets);
    expect((await proxy.send('{ orders(owner: "u2") }')).code).toBe('GRAPHQL_VALIDATION_FAILED');
    expect(await received(proxy, '{ orders }', { variables: { _scrim_0: 'u2' } })).toEqual({
      owner: 'u1',
    });
    expect(
      await received(proxy, 'query ($_scrim_0: Int) { orders(first: $_scrim_0) }', {
        variables: { _scrim_0: 2 },
      }),
    ).toEqual({ owner: 'u1', first: 2 });
    expect(await received(proxy, '{ orders(owner: "u2") }', { claims: ADMIN })).toEqual({
      owner: 'u2',
    });
  });

  test('leaves repeated selections able to merge', async () => {
    expect(
      await received(await start(presets), '{ orders ...F } fragment F on Query { orders }'),
    ).toEqual({
      owner: 'u1',
    });
  });

  test.each([
    ['org.ids', { org: { ids: ['a', 'b'] } }],
    ['https://example.com/ids', { 'https://example.com/ids': ['a', 'b'] }],
    [['a.b', 'ids'], { 'a.b': { ids: ['a', 'b'] } }],
  ])('reads the claim %j', async (claim, claims) => {
    expect(
      await received(await start({ 'Query.groups(ids:)': { claim } }), '{ groups }', { claims }),
    ).toEqual({
      ids: ['a', 'b'],
    });
  });

  test('keeps every digit of a fixed value', async () => {
    const policy =
      'version: 1\nroles: { everyone: { allow: ["*"] } }\npresets:\n  Query.groups(n:): { value: 9007199254740993 }';
    const { send, upstream } = await startProxy({ sdl, policy });
    await send('{ groups }');
    expect(upstream.calls[0].text).toContain(':9007199254740993}');
  });

  test.each([
    ['missing', {}],
    ['null', { ids: null }],
    ['of another type', { ids: { a: 1 } }],
  ])('is FORBIDDEN when the claim is %s, without naming the argument', async (_, claims) => {
    const { send, upstream } = await start({ 'Query.groups(ids:)': { claim: 'ids' } });
    const { status, code, text } = await send('{ groups }', { claims });
    expect([status, code, upstream.calls]).toEqual([403, 'FORBIDDEN', []]);
    expect(text).not.toContain('ids');
  });

  test('holds through an interface, for the implementers that have it', async () => {
    const { send } = await start({ 'Stall.sales(owner:)': { claim: 'sub' } });
    const { body } = await send('{ shops { sales { args } ... on Mall { sales { n } } } }');
    expect(body).toEqual({
      data: { shops: [{ sales: { args: '{"owner":"u1"}' } }, { sales: { args: '{}', n: 1 } }] },
    });
  });
});

describe('a preset on an input field', () => {
  const tenant = 'acme';

  test.each([
    ['an omitted argument', '{ find }', {}, { where: { tenant } }],
    ['a null argument', '{ find(where: null) }', {}, { where: { tenant } }],
    [
      'a variable that is not given',
      'query ($w: Where) { find(where: $w) }',
      {},
      { where: { tenant } },
    ],
    [
      "a variable's default",
      'query ($w: Where = { text: "t" }) { find(where: $w) }',
      {},
      { where: { text: 't', tenant } },
    ],
    [
      'literals and variables at any depth',
      'query ($w: Where) { find(where: { or: [{ not: $w }] }) }',
      { w: {} },
      { where: { tenant, or: [{ tenant, not: { tenant } }] } },
    ],
    [
      'a lone value for a list',
      '{ many(all: { text: "t" }) }',
      {},
      { all: [{ text: 't', tenant }] },
    ],
    [
      "the schema's default for an input",
      '{ wrapped(input: {}) }',
      {},
      { input: { where: { text: 'd', tenant } } },
    ],
  ])('fills %s', async (_, query, variables, args) => {
    expect(
      await received(await start({ 'Where.tenant': { claim: 'org' } }), query, {
        variables,
        claims: { org: tenant },
      }),
    ).toEqual(args);
  });
});

describe('a preset with a path', () => {
  const presets = { 'Query.rows(where:)': { path: 'shop._eq', claim: 'shop', unless: 'admin' } };
  const shop = { _eq: 7 };

  test.each([
    ['is added to the default', '{ rows }', { size: { _gt: 1 }, shop }],
    ['creates each parent', '{ rows(where: null) }', { shop }],
    ['replaces a null parent', '{ rows(where: { shop: null }) }', { shop }],
    [
      "beats the caller's value",
      '{ rows(where: { shop: { _eq: 8, _gt: 0 } }) }',
      { shop: { _eq: 7, _gt: 0 } },
    ],
    [
      'stays outside _or and _not',
      '{ rows(where: { _or: [{ shop: { _eq: 8 } }], _not: {} }) }',
      { _or: [{ shop: { _eq: 8 } }], _not: {}, shop },
    ],
  ])('%s', async (_, query, where) => {
    expect(await received(await start(presets), query, { claims: { shop: 7 } })).toEqual({ where });
  });

  test('still applies after an exempt caller with the same view has sent the same document', async () => {
    const proxy = await start(presets);
    expect(await received(proxy, '{ rows(where: {}) }', { claims: ADMIN })).toEqual({ where: {} });
    expect(await received(proxy, '{ rows(where: {}) }', { claims: { shop: 7 } })).toEqual({
      where: { shop },
    });
  });

  test('can be one of several on an argument', async () => {
    const proxy = await start({
      'Query.rows(where:)': [
        { path: 'shop._eq', value: 7 },
        { path: 'size._eq', value: 2 },
      ],
    });
    expect(await received(proxy, '{ rows(where: {}) }')).toEqual({
      where: { shop, size: { _eq: 2 } },
    });
  });
});

test.each([
  ['int', '42', 42],
  ['int', '-7', -7],
  ['ints', ['1', 2], [1, 2]],
  ['text', 42, '42'],
  ['where', '42', { owner: 42 }],
  ...['042', '4e1', '', ' 42', '+4', '-0', '4.0', '4294967338'].map((id) => ['int', id, undefined]),
  ['text', 4.5, undefined],
  ['float', '42', undefined],
])('the argument %s gets the claim %j as %j', async (argument, id, sent) => {
  const path = argument === 'where' ? 'owner' : undefined;
  const { send, upstream } = await startProxy({
    sdl: 'type Query { f(int: Int, ints: [Int!], text: String, float: Float, where: W): Int } input W { owner: Int }',
    policy: { ...ALLOW_ALL, presets: { [`Query.f(${argument}:)`]: { claim: 'id', path } } },
  });
  const { code } = await send('{ f }', { claims: { id } });
  expect(code).toBe(sent === undefined ? 'FORBIDDEN' : undefined);
  expect(upstream.calls[0]?.variables._scrim_0).toEqual(sent);
});
