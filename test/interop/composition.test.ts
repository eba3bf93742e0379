import { gql } from '@apollo/client';
import { composeServices } from '@apollo/composition';
import fc from 'fast-check';
import { print } from 'graphql';
import { describe, expect, test } from 'vitest';
import { drawn, runs } from '../properties/dice.ts';
import { coordinatesIn, GRAPHS, LINK, sdlThroughScrim } from '../support/subgraphs.ts';

function compose(subgraphs) {
  const services = Object.entries(subgraphs).map(([name, sdl]) => ({
    name,
    url: `http://${name}.invalid`,
    typeDefs: gql(sdl),
  }));
  const { errors = [], schema } = composeServices(services);
  const api = schema && coordinatesIn(print(schema.toAPISchema().toAST())).sort();
  return { errors: errors.map(({ extensions, message }) => `${extensions.code}: ${message}`), api };
}

async function composeThroughScrim(subgraphs, hidden) {
  const given = {};
  for (const [name, sdl] of Object.entries(subgraphs)) {
    given[name] = await sdlThroughScrim(sdl, hidden);
  }
  return compose(given);
}

describe.each(Object.entries(GRAPHS))('%s', (_, { subgraphs, needed }) => {
  const coordinates = [...new Set(Object.values(subgraphs).flatMap(coordinatesIn))];
  const candidates = coordinates.filter((at) => at !== 'Query' && !needed.includes(at));

  test('with nothing hidden, clients get the schema that they get without scrim', async () => {
    const direct = compose(subgraphs);
    expect(direct.errors).toEqual([]);
    expect(await composeThroughScrim(subgraphs, [])).toEqual(direct);
  });

  async function expectComposition(hidden) {
    const { errors, api } = await composeThroughScrim(subgraphs, hidden);
    expect(errors).toEqual([]);
    expect(api.filter((coordinate) => hidden.includes(coordinate))).toEqual([]);
  }

  test.each(candidates)('composes without %s', (coordinate) => expectComposition([coordinate]));

  test('composes without several elements', async () => {
    const cases = drawn(({ times, pick }) => times(2, 6, () => pick(candidates)));
    await fc.assert(fc.asyncProperty(cases, expectComposition), runs(30));
  });
});

test('an interface object does not compose when its interface has no visible implementer', async () => {
  const { subgraphs } = GRAPHS['Federation 2'];
  const { errors } = await composeThroughScrim(subgraphs, ['Book', 'Film']);
  expect(errors[0]).toMatch(/^INTERFACE_OBJECT_USAGE_ERROR/);
  expect((await composeThroughScrim(subgraphs, ['Book', 'Film', 'Media'])).errors).toEqual([]);
});

describe('a type that loses its last key', () => {
  const products = `${LINK} type Query { products: [Product] }
    type Product @key(fields: "id") { id: ID! name: String }`;
  const reviews = `${LINK} type Product @key(fields: "id") { id: ID! stars: Int }`;

  test('loses the fields of a subgraph that does not return it', async () => {
    expect(await composeThroughScrim({ products, reviews }, ['Product.id'])).toEqual({
      errors: [],
      api: ['Product', 'Product.name', 'Query', 'Query.products'],
    });
  });

  test('does not compose if two subgraphs return it with different fields', async () => {
    const returning = `${reviews} type Query { best: Product }`;
    const { errors } = await composeThroughScrim({ products, reviews: returning }, ['Product.id']);
    expect(errors[0]).toMatch(/^SATISFIABILITY_ERROR/);
  });
});

test.each([
  [
    '@oneOf',
    'directive @oneOf on INPUT_OBJECT input By @oneOf { id: ID } type Query { a(by: By): Int }',
  ],
  [
    '@defer and @stream',
    `directive @defer(if: Boolean! = true, label: String) on FRAGMENT_SPREAD | INLINE_FRAGMENT
    directive @stream(if: Boolean! = true, label: String, initialCount: Int = 0) on FIELD
    type Query { a: [Int] }`,
  ],
  ['an executable directive', 'directive @upper on FIELD type Query { a: String }'],
  ['a payload that returns Query', 'type Query { a: Int } type Mutation { b: Query }'],
])('a subgraph with %s composes', async (_, types) => {
  const { errors, api } = await composeThroughScrim({ tested: `${LINK} ${types}` }, []);
  expect(errors).toEqual([]);
  expect(api).toContain('Query.a');
});
