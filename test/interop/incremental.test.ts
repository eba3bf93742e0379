/** Real clients and real servers of `@defer` and `@stream`, with scrim between them. */
import { ApolloClient, gql, HttpLink, InMemoryCache } from '@apollo/client';
import { Defer20220824Handler, GraphQL17Alpha9Handler } from '@apollo/client/incremental';
import { Client, fetchExchange } from '@urql/core';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { ACCEPT, merged, partsIn } from '../support/parts.ts';
import { hide } from '../support/policies.ts';
import { startProxy } from '../support/proxy.ts';
import { bearer, resultsOf, STREAM_CLIENTS } from './clients.ts';
import { startNodePeer, startPeer } from './peer.ts';

const HANDLERS = { paths: Defer20220824Handler, ids: GraphQL17Alpha9Handler };
const policy = { ...hide('Book.price'), objects: { Book: 'self.owner == claims.sub' } };

const DEFERRED = 'query Shelf { books { id ... @defer { review } } }';
const STREAMED = 'query Shelf { books @stream(initialCount: 1) { id review } }';
const BOOKS = ['1', '3'].map((id) => ({ id, review: `Review ${id}` }));

describe.each([
  ["Yoga's plugin", () => startNodePeer('yoga-defer'), 'paths'],
  ['graphql 17', () => startNodePeer('graphql17'), 'ids'],
  ['Apollo Server', () => startNodePeer('incremental/apollo'), 'ids'],
  ['Strawberry', () => startPeer('target/venv/bin/python', 'peers/strawberry_shelf.py'), 'ids'],
])('in front of %s', (_, startServer, format) => {
  let upstream: Awaited<ReturnType<typeof startPeer>>;
  beforeAll(async () => {
    upstream = await startServer();
  });
  afterAll(() => upstream?.stop());
  const start = () => startProxy({ upstream, policy });

  /** Each state of a query that has data, up to the complete one. */
  async function statesInApollo(query, Handler) {
    const link = new HttpLink({ uri: (await start()).url, headers: await bearer() });
    const client = new ApolloClient({
      link,
      cache: new InMemoryCache(),
      incrementalHandler: new Handler(),
    });
    const states = [];
    const watching = client
      .watchQuery({ query: gql(query) })
      .subscribe((state) => states.push(state));
    onTestFinished(() => watching.unsubscribe());
    await expect.poll(() => states.at(-1)?.loading).toBe(false);
    expect(states.at(-1).error).toBeUndefined();
    return states.flatMap(({ data }) =>
      data ? [data.books.map(({ id, review }) => ({ id, review }))] : [],
    );
  }

  test('Apollo Client shows a deferred query before its slow fields', async () => {
    const states = await statesInApollo(DEFERRED, HANDLERS[format]);
    expect([states[0], states.at(-1)]).toEqual([[{ id: '1' }, { id: '3' }], BOOKS]);
  });

  test('Apollo Client shows a streamed list as it grows', async () => {
    const states = await statesInApollo(STREAMED, HANDLERS[format]);
    expect([states[0], states.at(-1)]).toEqual([BOOKS.slice(0, 1), BOOKS]);
  });

  test.each([DEFERRED, STREAMED])(
    'Apollo Client of the other format gets %s whole',
    async (query) => {
      const Handler = HANDLERS[format === 'ids' ? 'paths' : 'ids'];
      expect(await statesInApollo(query, Handler)).toEqual([BOOKS]);
    },
  );

  test('urql puts the parts together', async () => {
    const fetchOptions = { headers: await bearer() };
    const client = new Client({
      url: (await start()).url,
      exchanges: [fetchExchange],
      fetchOptions,
    });
    const results = [];
    client.query(DEFERRED, {}).subscribe((result) => results.push(result));
    await expect.poll(() => results.at(-1)?.hasNext).toBe(false);
    expect([results.length > 1, results.at(-1).data]).toEqual([true, { books: BOOKS }]);
  });

  test.each(STREAM_CLIENTS)('the stock %s client gets the parts', async (_, connect) => {
    const results = await resultsOf(await connect((await start()).url), { query: DEFERRED });
    expect([results[0].hasNext, merged(results).data]).toEqual([true, { books: BOOKS }]);
  });

  test.each(Object.values(ACCEPT))(
    'a mutation defers a field for a client that accepts %s',
    async (accept) => {
      const query =
        'mutation { a: lend(id: 1) { id ... @defer { review } } b: lend(id: 2) { ... @defer { review } } }';
      const headers = { 'content-type': 'application/json', accept, ...(await bearer()) };
      const response = await fetch((await start()).url, {
        method: 'POST',
        headers,
        body: JSON.stringify({ query }),
      });
      const parts = partsIn(response.headers.get('content-type'), await response.text());
      expect([parts.length > 1, merged(parts).data]).toEqual([
        accept === ACCEPT[format],
        { a: BOOKS[0], b: null },
      ]);
    },
  );

  test('a client of plain JSON gets one response, and a hidden field is refused in a fragment too', async () => {
    const { send } = await start();
    expect((await send(DEFERRED)).body).toEqual({ data: { books: BOOKS } });
    expect((await send('{ books { ... @defer { price } } }')).code).toBe(
      'GRAPHQL_VALIDATION_FAILED',
    );
  });
});
