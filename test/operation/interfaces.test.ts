/** Presets and guards on the implementers of an interface. */
import { schema as github } from '@octokit/graphql-schema';
import { graphqlSync } from 'graphql';
import { expect, test } from 'vitest';
import { withSortedKeys } from '../properties/servers.ts';
import { ALLOW_ALL } from '../support/policies.ts';
import { startProxy } from '../support/proxy.ts';

test("a guard on GitHub's Node.id leaves the document valid upstream, whether or not it holds", async () => {
  const nodes = [
    { __typename: 'User', id: 'u' },
    { __typename: 'Issue', id: 'i' },
  ];
  const { send, upstream } = await startProxy({
    sdl: github.idl,
    data: { nodes },
    policy: {
      ...ALLOW_ALL,
      guards: { 'Node.id': 'claims.level > 0', 'Issue.id': 'claims.level > 1' },
    },
  });
  const names = Array.from({ length: 80 }, (_, at) => `F${at}`);
  const query = `query{nodes(ids:[]){__typename ${names.map((name) => `...${name}`).join(' ')}}} ${names
    .map((name) => `fragment ${name} on Node{id}`)
    .join(' ')}`;
  const nodesAt = async (level) => (await send(query, { claims: { level } })).data.nodes;

  expect(await nodesAt(2)).toEqual(nodes);
  expect(upstream.calls[0].query).toBe(query);
  expect(await nodesAt(1)).toEqual([nodes[0], null]);
  expect(await nodesAt(0)).toEqual([null, null]);
});

const sdl = (org) => `interface Item { size: Int }
  type Box implements Item { size${org}: Int! }  type Bag implements Item { size: Int }
  type Query { items: [Item]  bag: Bag }`;
const items = ['Box', 'Bag'].map((__typename) => ({ __typename, size: 1 }));
const PRESET = { ...ALLOW_ALL, presets: { 'Box.size(org:)': { claim: 'org' } } };

test.each([
  '{ items { size A: size z: size sizes: size } }',
  '{ items { a00: size a: size a0: __typename a01: size a1: __typename } }',
  '{ items { k0: size k: __typename k00: __typename k000: size } }',
])('where the upstream sorts keys, their order does not show a preset: %s', async (query) => {
  async function textOf(sdl, policy) {
    const { send, upstream } = await startProxy({ sdl, policy });
    upstream.respond = ({ query: source, variables: variableValues }, response) => {
      const { schema } = upstream;
      const result = graphqlSync({ schema, source, variableValues, rootValue: { items } });
      response.end(JSON.stringify(withSortedKeys(result), null, 2));
    };
    return (await send(query, { claims: { org: 'o' } })).text;
  }
  const text = await textOf(sdl('(org: ID)'), PRESET);
  expect(JSON.parse(text).data.items).toHaveLength(2);
  expect(text).toBe(await textOf(sdl(''), ALLOW_ALL));
});

test('an implementer that cannot occur there needs no claim', async () => {
  const { send } = await startProxy({
    sdl: sdl('(org: ID)'),
    data: { bag: items[1] },
    policy: PRESET,
  });
  expect((await send('{ bag { ... on Item { size } } }')).body).toEqual({
    data: { bag: { size: 1 } },
  });
  expect((await send('{ items { size } }')).code).toBe('FORBIDDEN');
});

test('an interface without implementers needs no claim, even for a required argument', async () => {
  const { send } = await startProxy({
    sdl: 'interface Item { size(org: ID!): Int } type Query { item: Item }',
    policy: { ...ALLOW_ALL, presets: { 'Item.size(org:)': { claim: 'org' } } },
  });
  expect((await send('{ item { size } }')).body).toEqual({ data: { item: null } });
});

test('the zeros in aliases count toward expandedBytes', async () => {
  const { send, upstream } = await startProxy({ sdl: sdl('(org: ID)'), policy: PRESET });
  const boxes = Array.from({ length: 300 }, (_, at) => `b${at}: items { ... on Box { size } }`);
  const { body } = await send(
    `{ a${'0'.repeat(20_000)}: __typename items { size } ${boxes.join(' ')} }`,
  );
  expect([body.errors[0].extensions.limit, upstream.calls]).toEqual(['expandedBytes', []]);
});

test('one key may stand for two fields with presets, whose types differ on an implementer', async () => {
  const { send } = await startProxy({
    sdl: `interface N { a(org: ID): Int  b(org: ID): Int }  type Box implements N { a(org: ID): Int!  b(org: ID): Int }
      type X { n: N }  type Y { n: N }  union U = X | Y  type Query { u: U }`,
    data: { u: { __typename: 'Y', n: { __typename: 'Box', a: 1, b: 2 } } },
    policy: { ...ALLOW_ALL, presets: { 'Box.*(org:)': { claim: 'sub' } } },
  });
  const { body } = await send('{ u { ... on X { n { v: a } } ... on Y { n { v: b } } } }');
  expect(body).toEqual({ data: { u: { n: { v: 2 } } } });
});
