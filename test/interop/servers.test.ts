import { ApolloClient, gql, HttpLink, InMemoryCache } from '@apollo/client';
import { WebSocketLink } from '@apollo/client/link/ws';
import { lastValueFrom, toArray } from 'rxjs';
import { SubscriptionClient } from 'subscriptions-transport-ws';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { WebSocket } from 'ws';
import { ADMIN, hide } from '../support/policies.ts';
import { send, startProxy } from '../support/proxy.ts';
import { bearer, resultsOf, STREAM_CLIENTS } from './clients.ts';
import { startNodePeer, startPeer } from './peer.ts';

describe.each([
  ['Apollo Server', () => startNodePeer('apollo'), 'graphql-ws'],
  ['GraphQL Yoga', () => startNodePeer('yoga'), 'graphql-sse'],
  [
    'Strawberry',
    () => startPeer('target/venv/bin/python', 'peers/strawberry_server.py'),
    'graphql-ws',
  ],
  ['subscriptions-transport-ws', () => startNodePeer('older-socket'), 'subscriptions-transport-ws'],
])('in front of %s', (name, startServer, protocol) => {
  let upstream: Awaited<ReturnType<typeof startPeer>>;
  beforeAll(async () => {
    upstream = await startServer();
  });
  afterAll(() => upstream?.stop());

  const config = { uploads: true, upstreamSubscriptions: { protocol } };
  const start = () => startProxy({ upstream, policy: hide('Note.secret'), config });

  test('the introspected schema is pruned for each caller', async () => {
    const proxy = await start();
    const query = '{ __type(name: "Note") { fields { name } } }';
    const fieldsFor = async (claims) =>
      (await proxy.send(query, { claims })).data.__type.fields.map(({ name }) => name);
    expect(await fieldsFor({})).toEqual(['id', 'text']);
    expect(await fieldsFor(ADMIN)).toEqual(['id', 'text', 'secret']);
  });

  test('a restricted field is refused to one caller and served to another', async () => {
    const proxy = await start();
    const query = '{ note(id: 1) { secret } }';
    expect((await proxy.send(query)).code).toBe('GRAPHQL_VALIDATION_FAILED');
    expect((await proxy.send(query, { claims: ADMIN })).body).toEqual({
      data: { note: { secret: 'classified' } },
    });
  });

  test('a mutation gets its variables', async () => {
    const variables = { text: 'Grüße "🙂"' };
    const answer = await (await start()).send(
      'mutation Save($text: String!) { save(text: $text) { text } }',
      {
        variables,
      },
    );
    expect(answer.body).toEqual({ data: { save: variables } });
  });

  test("the server gets the caller's token", async () => {
    const headers = await bearer();
    expect((await (await start()).send('{ authorization }', { headers })).data).toEqual(headers);
  });

  test("a field's error comes with the rest of the data", async () => {
    const { status, body } = await (await start()).send('{ broken note(id: 1) { id } }');
    expect(status).toBe(200);
    expect(body).toMatchObject({
      data: { broken: null, note: { id: '1' } },
      errors: [{ message: 'It broke.', path: ['broken'] }],
    });
  });

  test("the server's validation error, which suggests a hidden name, stays behind", async () => {
    const sdl = 'type Query { note(id: ID!): Note } type Note { secrets: String }';
    const query = '{ note(id: 1) { secrets } }';
    expect((await send(upstream.url, { query })).text).toContain('Did you mean');
    const answer = await (await startProxy({ upstream, sdl })).send(query);
    expect(answer.code).toBe('UPSTREAM_FAILED');
    expect(answer.text).not.toContain('secret');
  });

  test('uploaded files arrive', async () => {
    const body = new FormData();
    const query = 'mutation ($files: [Upload!]!) { attach(files: $files) }';
    body.set('operations', JSON.stringify({ query, variables: { files: [null, null] } }));
    body.set('map', JSON.stringify({ a: ['variables.files.0'], b: ['variables.files.1'] }));
    const long = 'x'.repeat(300_000);
    body.set('a', new File(['Alpha'], 'a.txt'));
    body.set('b', new File([long], 'b c.txt'));
    const headers = { ...(await bearer()), 'apollo-require-preflight': 'true' };
    const response = await fetch((await start()).url, { method: 'POST', headers, body });
    expect(await response.json()).toEqual({
      data: { attach: ['a.txt: Alpha', `b c.txt: ${long}`] },
    });
  });

  test.each(STREAM_CLIENTS)(
    'the stock %s client gets the events that its view allows',
    async (_, connect) => {
      const { url } = await start();
      const request = {
        query: 'subscription ($count: Int!) { notes(count: $count) { id secret } }',
        variables: { count: 2 },
      };
      expect(await resultsOf(await connect(url, ADMIN), request)).toEqual(
        ['1', '2'].map((id) => ({ data: { notes: { id, secret: 'classified' } } })),
      );
      expect(await resultsOf(await connect(url, {}), request)).toMatchObject([
        { errors: [{ message: 'Cannot query field "secret" on type "Note".' }] },
      ]);
    },
  );

  test.each(
    name === 'Strawberry' ? [protocol, 'multipart', 'subscriptions-transport-ws'] : [protocol],
  )(
    'Apollo Client subscribes by multipart and by the older socket, with %s to the server',
    async (protocol) => {
      const config = { upstreamSubscriptions: { protocol } };
      const { url } = await startProxy({ upstream, policy: hide('Note.secret'), config });
      const headers = await bearer();
      const older = new SubscriptionClient(
        url.replace('http', 'ws'),
        { connectionParams: headers },
        WebSocket,
      );
      onTestFinished(() => older.close());
      for (const link of [new HttpLink({ uri: url, headers }), new WebSocketLink(older)]) {
        const client = new ApolloClient({ link, cache: new InMemoryCache() });
        const eventsOf = (field) =>
          lastValueFrom(
            client
              .subscribe({ query: gql(`subscription { notes(count: 2) { ${field} } }`) })
              .pipe(toArray()),
          );
        expect((await eventsOf('id')).map(({ data }) => data.notes.id)).toEqual(['1', '2']);
        expect(await eventsOf('secret')).toMatchObject([
          { error: { errors: [{ message: 'Cannot query field "secret" on type "Note".' }] } },
        ]);
      }
    },
  );
});
