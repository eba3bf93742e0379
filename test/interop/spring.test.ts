import {
  buildClientSchema,
  getIntrospectionQuery,
  lexicographicSortSchema,
  printSchema,
} from 'graphql';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { file } from '../support/files.ts';
import { ACCEPT } from '../support/parts.ts';
import { ALLOW_ALL } from '../support/policies.ts';
import { send, startProxy } from '../support/proxy.ts';
import { STREAM_CLIENTS } from './clients.ts';
import { SPRING_POLICY, SPRING_SCHEMA, startSpring } from './peer.ts';

let spring: Awaited<ReturnType<typeof startSpring>>;
beforeAll(async () => {
  spring = await startSpring();
});
afterAll(() => spring?.stop());

const start = (config) =>
  startProxy({
    upstream: spring,
    config: { policy: SPRING_POLICY, schema: [SPRING_SCHEMA], ...config },
  });
const as = (role, sub = 'u1') => ({ claims: { roles: [role], sub } });
const logged = (text) => spring.lines.filter((line) => line.includes(text));

let barcode = 100;
async function addBook(proxy, title) {
  const book = { barcode: ++barcode, title, authorId: 'austen' };
  const query = 'mutation ($book: NewBook!) { addBook(book: $book) { barcode } }';
  return (await proxy.send(query, { variables: { book }, ...as('librarian') })).data.addBook
    .barcode;
}

async function viewOf(proxy) {
  const claims = { roles: ['admin', 'librarian'] };
  const { data } = await proxy.send(getIntrospectionQuery(), { claims });
  return printTypes(data);
}

/** Leaves the directives out, since graphql-java adds some of its own that are in no file. */
function printTypes({ __schema }) {
  const schema = buildClientSchema({ __schema: { ...__schema, directives: [] } });
  return printSchema(lexicographicSortSchema(schema));
}

test.each([
  ['generated', ''],
  [
    'extended',
    `interface Counted { total: Int }
    extend type ShelfConnection implements Counted { total: Int }
    extend type ShelfEdge { rank: Int }
    extend type PageInfo { pages: Int }`,
  ],
  [
    'partly defined',
    `type ShelfEdge { node: Shelf }
    type PageInfo { hasNextPage: Boolean! }
    type AuthorConnection { nodes: [Author] }`,
  ],
])("connection types that are %s equal the server's own", async (_, more) => {
  const extra = file(
    'shelves.graphqls',
    `extend type Query { shelves(first: Int): ShelfConnection! }
    interface Tagged { tags: StringConnection }
    type Shelf implements Tagged { tags: StringConnection, authors: AuthorConnection }
    ${more}`,
  );
  const upstream = await startSpring(
    '--spring.graphql.schema.introspection.enabled=true',
    `--spring.graphql.schema.additional-files=file:${extra}`,
  );
  onTestFinished(() => upstream.stop());
  const proxy = await startProxy({ upstream, config: { schema: [SPRING_SCHEMA, extra] } });
  const { data } = await send(upstream.url, { query: getIntrospectionQuery() });
  expect(printTypes(data)).toContain('edges: [ShelfEdge]\n');
  expect(await viewOf(proxy)).toBe(printTypes(data));
});

test('introspection gives the types that the .graphqls files give, with a warning that @auth is unread', async () => {
  const upstream = await startSpring('--spring.graphql.schema.introspection.enabled=true');
  onTestFinished(() => upstream.stop());
  const introspected = await startProxy({ upstream });
  const fromFiles = await startProxy({
    upstream,
    policy: ALLOW_ALL,
    config: { schema: [SPRING_SCHEMA] },
  });
  expect(await viewOf(introspected)).toBe(await viewOf(fromFiles));
  expect((await introspected.send('{ book(barcode: 1) { title } }')).data).toEqual({
    book: { title: 'Emma' },
  });
  expect(JSON.stringify(introspected.logs)).toContain('The upstream declares @auth');

  // graphql-java declares @defer, and Spring answers it in one piece.
  const deferred = '{ book(barcode: 1) { ... @defer { title } } }';
  expect((await introspected.send(deferred, { headers: { accept: ACCEPT.paths } })).body).toEqual({
    data: { book: { title: 'Emma' } },
  });
});

test("with the server's introspection off, each role still gets its own", async () => {
  const query = '{ __type(name: "Book") { fields { name } } }';
  expect((await send(spring.url, { query })).text).toContain('Introspection has been disabled');
  const proxy = await start();
  expect((await proxy.send(query, { claims: null })).text).toContain('title');
  expect((await proxy.send(query, as('librarian'))).text).not.toContain('priceCents');
  expect((await proxy.send(query, as('admin'))).text).toContain('priceCents');
});

test('@auth hides fields, arguments and enum values', async () => {
  const proxy = await start();
  const withdrawn = '{ books(includeWithdrawn: true) { title } }';
  expect((await proxy.send(withdrawn, as('member'))).code).toBe('GRAPHQL_VALIDATION_FAILED');
  expect((await proxy.send(withdrawn, as('librarian'))).text).toContain('The Last Man');
  const status = '{ book(barcode: 3) { status } }';
  expect((await proxy.send(status, as('member'))).text).not.toContain('WITHDRAWN');
  expect((await proxy.send(status, as('librarian'))).data).toEqual({
    book: { status: 'WITHDRAWN' },
  });
  const price = '{ book(barcode: 1) { priceCents } }';
  expect((await proxy.send(price, as('librarian'))).code).toBe('GRAPHQL_VALIDATION_FAILED');
  expect((await proxy.send(price, as('admin'))).data).toEqual({ book: { priceCents: 899 } });
});

test('a Long keeps every digit, as a literal, a variable and a result', async () => {
  const query =
    'query ($n: Long!) { a: book(barcode: $n) { barcode status } b: book(barcode: 9007199254740993) { title } }';
  const { text } = await (await start()).send('', {
    raw: `{"query":"${query}","variables":{"n":9007199254740993}}`,
  });
  expect(text).toBe(
    '{"data":{"a":{"barcode":9007199254740993,"status":"AVAILABLE"},"b":{"title":"Frankenstein"}}}',
  );
});

test("a value that the custom scalar rejects is the caller's fault", async () => {
  const proxy = await start();
  expect((await proxy.send('{ book(barcode: "x") { title } }')).code).toBe('BAD_USER_INPUT');
  const variables = { n: 'x' };
  expect(
    (await proxy.send('query ($n: Long!) { book(barcode: $n) { title } }', { variables })).code,
  ).toBe('BAD_USER_INPUT');
});

test("a member borrows in their own name, and the server's error comes through", async () => {
  const proxy = await start();
  const borrow = `mutation { borrow(barcode: ${await addBook(proxy, 'Sanditon')}) { member } }`;
  expect((await proxy.send(borrow, as('member', 'm1'))).body).toEqual({
    data: { borrow: { member: 'm1' } },
  });
  expect((await proxy.send(borrow, as('member', 'm2'))).body).toMatchObject({
    data: { borrow: null },
    errors: [
      {
        message: 'That book is not available.',
        path: ['borrow'],
        extensions: { classification: 'BAD_REQUEST' },
      },
    ],
  });
  const loans = '{ loans { book { title } } }';
  expect((await proxy.send(loans, as('member', 'm1'))).data).toEqual({
    loans: [{ book: { title: 'Sanditon' } }],
  });
  expect((await proxy.send(loans, as('member', 'm2'))).data).toEqual({ loans: [] });
});

test('an error in a non-null field comes through beside data that is null', async () => {
  const query =
    'mutation { addBook(book: { barcode: 1, title: "Emma", authorId: "austen" }) { title } }';
  const { status, body } = await (await start()).send(query, as('librarian'));
  expect([status, body.data, body.errors[0].message]).toEqual([
    200,
    null,
    'That barcode is taken.',
  ]);
});

test('one request is still one batch load', async () => {
  const proxy = await start();
  const before = logged('Loading the authors').length;
  const { data } = await proxy.send('{ books { author { name } } }');
  // The log is in order, so once this load shows, all those of the first request have.
  await proxy.send('{ book(barcode: 3) { author { name } } }');
  const loads = () =>
    logged('Loading the authors')
      .slice(before)
      .map((line) => line.split(', ').length);
  await expect.poll(loads).toEqual([data.books.length, 1]);
  expect(data.books.length).toBeGreaterThan(2);
});

describe.each(['graphql-ws', 'graphql-sse'])('with %s to the server', (protocol) => {
  test.each(STREAM_CLIENTS)(
    "a %s client gets an event, and its leaving ends the server's work",
    async (_, connect) => {
      const proxy = await start({ upstreamSubscriptions: { protocol } });
      const count = logged('A subscription began').length + 1;
      const events = (await connect(proxy.url, {})).iterate({
        query: 'subscription { bookAdded { title author { name } } }',
      });
      const first = events.next();
      await expect.poll(() => logged('A subscription began')).toHaveLength(count);
      await addBook(proxy, 'Lady Susan');
      expect((await first).value).toEqual({
        data: { bookAdded: { title: 'Lady Susan', author: { name: 'Jane Austen' } } },
      });
      await events.return();
      await expect
        .poll(async () => {
          // A servlet learns that an event stream has closed only when it writes to it.
          if (protocol === 'graphql-sse') {
            await addBook(proxy, 'The Watsons');
          }
          return logged('A subscription ended');
        })
        .toHaveLength(count);
    },
  );
});
