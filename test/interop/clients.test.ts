import { createHash } from 'node:crypto';
import { ApolloClient, gql, HttpLink, InMemoryCache } from '@apollo/client';
import { BatchHttpLink } from '@apollo/client/link/batch-http';
import { PersistedQueryLink } from '@apollo/client/link/persisted-queries';
import { GraphQLWsLink } from '@apollo/client/link/subscriptions';
import { Client, fetchExchange } from '@urql/core';
import { persistedExchange } from '@urql/exchange-persisted';
import { lastValueFrom, toArray } from 'rxjs';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { ADMIN, hide } from '../support/policies.ts';
import { startProxy } from '../support/proxy.ts';
import { bearer, wsClient } from './clients.ts';
import { startNodePeer } from './peer.ts';

let upstream: Awaited<ReturnType<typeof startNodePeer>>;
beforeAll(async () => {
  upstream = await startNodePeer('apollo');
});
afterAll(() => upstream?.stop());

const start = (config) => startProxy({ upstream, policy: hide('Note.secret'), config });
const sha256 = (text) => createHash('sha256').update(text).digest('hex');
const apollo = (link) => new ApolloClient({ link, cache: new InMemoryCache() });

const TEXT = 'query Text($id: ID!) { note(id: $id) { id text } }';
const SECRET = 'query Secret { note(id: 1) { secret } }';
const HIDDEN = 'Cannot query field "secret" on type "Note".';

/** A `fetch` that notes the method of each request, and whether it has the document's text. */
function recorder() {
  const sent = [];
  const record = (url, init) => {
    sent.push(
      `${init.method} ${/\bquery=|"query":/.test(`${url} ${init.body}`) ? 'text' : 'hash'}`,
    );
    return fetch(url, init);
  };
  return { sent, fetch: record };
}

describe('Apollo Client', () => {
  test("queries, mutates, and gets a refusal as GraphQL's errors", async () => {
    const client = apollo(new HttpLink({ uri: (await start()).url, headers: await bearer() }));
    const { data } = await client.query({ query: gql(TEXT), variables: { id: 1 } });
    expect(data).toEqual({ note: { __typename: 'Note', id: '1', text: 'Note 1' } });
    const saved = await client.mutate({ mutation: gql('mutation { save(text: "a") { text } }') });
    expect(saved.data.save.text).toBe('a');
    await expect(client.query({ query: gql(SECRET) })).rejects.toMatchObject({
      errors: [{ message: HIDDEN }],
    });
  });

  test.each([
    ['POST', false],
    ['GET', true],
  ])(
    'sends the text of a persisted query once, and then its hash by %s',
    async (method, useGETForHashedQueries) => {
      const { sent, fetch } = recorder();
      const http = new HttpLink({ uri: (await start()).url, headers: await bearer(), fetch });
      const client = apollo(
        new PersistedQueryLink({ sha256, useGETForHashedQueries }).concat(http),
      );
      for (const id of ['1', '2']) {
        expect((await client.query({ query: gql(TEXT), variables: { id } })).data.note.id).toBe(id);
      }
      expect(sent).toEqual([`${method} hash`, 'POST text', `${method} hash`]);
    },
  );

  test("cannot run another caller's persisted query", async () => {
    const { url } = await start();
    const { sent, fetch } = recorder();
    const ask = async (claims) => {
      const http = new HttpLink({ uri: url, headers: await bearer(claims), fetch });
      return apollo(new PersistedQueryLink({ sha256 }).concat(http)).query({ query: gql(SECRET) });
    };
    expect((await ask(ADMIN)).data.note.secret).toBe('classified');
    await expect(ask({})).rejects.toMatchObject({ errors: [{ message: HIDDEN }] });
    expect(sent).toEqual(['POST hash', 'POST text', 'POST hash', 'POST text']);
  });

  test('gets an answer for each entry of a batch', async () => {
    const { sent, fetch } = recorder();
    const client = apollo(
      new BatchHttpLink({
        uri: (await start({ batches: true })).url,
        headers: await bearer(),
        fetch,
      }),
    );
    const asked = [
      client.query({ query: gql(TEXT), variables: { id: 1 } }),
      client.query({ query: gql(SECRET) }),
    ];
    expect(await Promise.allSettled(asked)).toMatchObject([
      { value: { data: { note: { id: '1' } } } },
      { reason: { errors: [{ message: HIDDEN }] } },
    ]);
    expect(sent).toHaveLength(1);
  });

  test('subscribes over a WebSocket', async () => {
    const client = apollo(new GraphQLWsLink(await wsClient((await start()).url)));
    const events = client.subscribe({ query: gql('subscription { notes(count: 2) { id } }') });
    expect((await lastValueFrom(events.pipe(toArray()))).map(({ data }) => data.notes.id)).toEqual([
      '1',
      '2',
    ]);
  });
});

describe('urql', () => {
  async function urql(exchanges, options) {
    const fetchOptions = { headers: await bearer() };
    return new Client({
      url: (await start()).url,
      exchanges: [...exchanges, fetchExchange],
      fetchOptions,
      ...options,
    });
  }

  test("queries, and gets a refusal as GraphQL's errors", async () => {
    const client = await urql([]);
    expect((await client.query(TEXT, { id: 1 })).data).toEqual({
      note: { id: '1', text: 'Note 1' },
    });
    expect((await client.query(SECRET, {})).error.graphQLErrors).toMatchObject([
      { message: HIDDEN },
    ]);
  });

  test('sends the text of a persisted query once', async () => {
    const { sent, fetch } = recorder();
    const client = await urql([persistedExchange({ generateHash: async (text) => sha256(text) })], {
      fetch,
    });
    for (const id of ['1', '2']) {
      expect((await client.query(TEXT, { id })).data.note.id).toBe(id);
    }
    expect(sent.map((request) => request.split(' ')[1])).toEqual(['hash', 'text', 'hash']);
  });

  test('subscribes over fetch', async () => {
    const client = await urql([], { fetchSubscriptions: true });
    const ids = new Set();
    client
      .subscription('subscription { notes(count: 2) { id } }', {})
      .subscribe(({ data, error }) => ids.add(error ?? data.notes.id));
    await expect.poll(() => [...ids]).toEqual(['1', '2']);
  });
});
