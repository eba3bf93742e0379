import { buildSchema, getIntrospectionQuery, graphqlSync, introspectionFromSchema } from 'graphql';
import { describe, expect, test } from 'vitest';
import { readSchema } from '../../src/schema/read.ts';
import { ALLOW_ALL } from '../support/policies.ts';
import { startProxy } from '../support/proxy.ts';
import { startUpstream } from '../support/upstream.ts';
import { expectView, viewOf } from '../support/views.ts';

describe('SDL that real servers accept', () => {
  test.each([
    [
      'an undeclared directive',
      'type Query { a: Int @cached }',
      'type Query { a: Int }',
      '@cached',
    ],
    [
      'extend with no base type',
      'extend type Query { a: Int }',
      'type Query { a: Int }',
      'never defined',
    ],
    [
      'a field declared twice alike',
      'type Query { a: Int } extend type Query { a: Int }',
      'type Query { a: Int }',
      'Query.a is declared twice',
    ],
    [
      'a deprecated required argument',
      'type Query { a(x: Int! @deprecated): Int }',
      'type Query { a(x: Int!): Int }',
      'required and deprecated',
    ],
    [
      'a default that does not fit',
      'type Query { a(x: Int = "one"): Int }',
      'type Query { a(x: Int): Int }',
      'does not fit its type',
    ],
    [
      'an operation among the types',
      'type Query { a: Int } query Q { a }',
      'type Query { a: Int }',
      'are skipped',
    ],
    [
      "Spring's connection types",
      'type Query { books: BookConnection } type Book { id: ID }',
      `type Query { books: BookConnection } type Book { id: ID } type BookEdge { cursor: String! node: Book! }
      type BookConnection { edges: [BookEdge] pageInfo: PageInfo! }
      type PageInfo { hasPreviousPage: Boolean! hasNextPage: Boolean! startCursor: String endCursor: String }`,
      'as Spring for GraphQL does',
    ],
  ])('%s loads, with a warning', async (_, sdl, view, warning) => {
    expectView(sdl, ALLOW_ALL, view);
    const { logs } = await startProxy({ sdl, upstream: await startUpstream(view) });
    expect(JSON.stringify(logs)).toContain(warning);
  });

  test('extensions add to the generated connection types', () => {
    expectView(
      `type Query { books: BookConnection! } type Book { id: ID }
      extend type BookConnection { total: Int } extend type BookEdge { rank: Int }
      extend type PageInfo { pages: Int }`,
      ALLOW_ALL,
      `type Query { books: BookConnection! } type Book { id: ID }
      type BookConnection { edges: [BookEdge] pageInfo: PageInfo! total: Int }
      type BookEdge { cursor: String! node: Book! rank: Int }
      type PageInfo {
        hasPreviousPage: Boolean! hasNextPage: Boolean! startCursor: String endCursor: String pages: Int
      }`,
    );
  });

  test.each([
    'type BookConnection { edges: [Book!]! }',
    'interface BookConnection { total: Int } type Shelf implements BookConnection { total: Int }',
  ])('an extension that Spring would refuse is the whole type: extend %s', (type) => {
    const rest = 'type Query { books: BookConnection, book: Book } type Book { id: ID }';
    expectView(`${rest} extend ${type}`, ALLOW_ALL, `${rest} ${type}`);
  });

  test.each([
    ['its item', 'input Book { id: ID }', 'Book'],
    ['its edge', 'type Book { id: ID } input BookEdge { id: ID }', 'BookEdge'],
    ['PageInfo', 'type Book { id: ID } input PageInfo { page: Int }', 'PageInfo'],
  ])('an extended connection is the whole type where %s is an input', (_, types, input) => {
    const rest = `type Query { books(by: ${input}): BookConnection } ${types}`;
    const type = 'type BookConnection { total: Int }';
    const { schema } = readSchema([{ name: 'schema.graphql', text: `${rest} extend ${type}` }]);
    expect(Object.keys(schema.getType('BookConnection').getFields())).toEqual(['total']);
  });

  test.each([
    ['key', ''],
    ['federation__key', 'extend schema @link(url: "https://specs.apollo.dev/federation/v2.3")'],
    [
      'entity',
      `extend schema @link(url: "https://specs.apollo.dev/federation/v2.3",
        import: [{ name: "@key", as: "@entity" }])`,
    ],
  ])("another subgraph's entity with @%s is no connection, whatever its name", (key, link) => {
    const text = `${link} type Query { bank: Bank } type Bank { link: BankConnection }
      extend type BankConnection @${key}(fields: "id") { id: ID! }`;
    const { schema } = readSchema([{ name: 'schema.graphql', text }]);
    expect(Object.keys(schema.getType('BankConnection').getFields())).toEqual(['id']);
    expect(schema.getType('BankEdge')).toBeUndefined();
  });

  test('an empty type can be extended', () => {
    expectView(
      'type Query {\n # by module\n}\nextend type Query { a: Int }',
      ALLOW_ALL,
      'type Query { a: Int }',
    );
  });

  test('roots keep their own names', () => {
    const sdl = 'schema { query: Root } type Root { a: Mutation } type Mutation { b: Int }';
    expectView(sdl, ALLOW_ALL, sdl);
  });
});

test.each([
  ['type Query {\n a: Int\n b Int }', /^schema:3: Syntax Error: Expected ":"/],
  [
    'type Query {\n a: Usr }\ntype User { id: ID }',
    'schema:2: The type Usr is not defined. Did you mean "User"?',
  ],
  [
    'type Query { a: Int }\nextend type Query { a: ID }',
    'schema:2: Query.a is declared differently at schema:1.',
  ],
  [
    'interface I { a: Int }\ntype Query implements I { b: Int }',
    /^schema:1: Interface field I.a expected/,
  ],
  ['type A { a: Int }', 'Query root type must be provided.'],
  ['{ "errors": [] }', 'This is not the result of an introspection query: it has no "__schema".'],
])('the schema %j is refused with its cause', (sdl, message) => {
  expect(() => viewOf(sdl, ALLOW_ALL)).toThrow(message);
});

test('introspection JSON is read with or without its data wrapper', () => {
  const sdl = 'type Query { a(x: Int = 1, old: Int @deprecated): Int }';
  const result = introspectionFromSchema(buildSchema(sdl));
  for (const json of [result, { data: result }]) {
    expectView(JSON.stringify(json), ALLOW_ALL, sdl);
  }
});

describe('an introspected upstream', () => {
  const sdl =
    'type Query { find(old: Int @deprecated, by: Pick): Int } input Pick @oneOf { a: Int b: Int }';

  test('keeps its deprecated arguments and @oneOf', async () => {
    const { send } = await startProxy({ sdl, data: { find: 1 }, introspect: true });
    expect((await send('{ find(old: 1) }')).data).toEqual({ find: 1 });
    expect((await send('{ find(by: { a: 1, b: 2 }) }')).code).toBe('GRAPHQL_VALIDATION_FAILED');
  });

  test('is asked only for what its own introspection types offer', async () => {
    const upstream = await startUpstream(sdl);
    const asked = [];
    upstream.respond = ({ query }, response) => {
      asked.push(query);
      const { data } = graphqlSync({ schema: upstream.schema, source: getIntrospectionQuery() });
      const isNew = ({ name }) =>
        ['isOneOf', 'specifiedByURL', 'isRepeatable', 'isDeprecated'].includes(name);
      for (const type of data.__schema.types) {
        type.fields &&= type.fields.filter((field) => !isNew(field));
      }
      response.setHeader('content-type', 'application/json').end(JSON.stringify({ data }));
    };
    await startProxy({ upstream });
    expect(asked.at(-1)).toContain('IntrospectionQuery');
    expect(asked.at(-1)).not.toMatch(/isOneOf|specifiedByURL|isRepeatable|args\(includeDeprecated/);
  });

  test('gets each query under a name, the one without isOneOf too', async () => {
    const upstream = await startUpstream(sdl);
    const names = [];
    upstream.respond = ({ query: source, operationName }, response) => {
      names.push(operationName);
      if (source.includes('isOneOf')) {
        return response.writeHead(400).end('{"errors":[{"message":"Unknown field isOneOf."}]}');
      }
      response.end(JSON.stringify(graphqlSync({ schema: upstream.schema, source, operationName })));
    };
    await startProxy({ upstream });
    expect(names).toEqual(['ScrimSchemaProbe', 'IntrospectionQuery', 'IntrospectionQuery']);
  });

  test('that refuses introspection stops the start, with the mend', async () => {
    const upstream = await startUpstream(sdl);
    upstream.respond = (_, response) =>
      response.end('{"errors":[{"message":"Introspection is disabled"}]}');
    await expect(startProxy({ upstream })).rejects.toThrow(
      /"Introspection is disabled"\. Give the schema with --schema/,
    );
  });
});
