/** The same rules hold however an operation arrives. */
import { describe, expect, test } from 'vitest';
import { DIRECTIVES } from '../support/parts.ts';
import { ADMIN, ALLOW_ALL, hide } from '../support/policies.ts';
import { startProxy } from '../support/proxy.ts';
import { bearer, codeOf, connect, postForm, searchOf, TRANSPORTS, uploadForm } from './clients.ts';

const schemaWith = (field) => `
  ${DIRECTIVES}
  scalar Big
  type Query { hello(name: String): String ${field} orders(owner: ID): String user(id: ID!): ID items: [Item!]! big(n: Big): Big node: Node }
  type Node { next: Node id: ID }
  union Item = Book | Memo
  type Book { title: String }
  type Memo { text: String }`;
const sdl = schemaWith('salary: Int');
const data = {
  hello: 'hi',
  salary: 7,
  orders: ({ owner }) => `orders of ${owner}`,
  user: ({ id }) => id,
  items: [{ __typename: 'Memo' }, { __typename: 'Book', title: 'Emma' }],
};
const policy = {
  ...hide('Query.salary', 'Memo'),
  presets: { 'Query.orders(owner:)': { claim: 'sub' } },
  guards: { 'Query.user': 'args.id == claims.sub' },
  limits: { depth: 3 },
};
const config = { batches: true, uploads: true };

describe.each(Object.entries(TRANSPORTS))('over %s', (_, ask) => {
  test('a hidden field is refused as a POST refuses one that never existed', async () => {
    const proxy = await startProxy({ sdl, data, policy, config });
    const without = await startProxy({ sdl: schemaWith(''), policy: ALLOW_ALL });
    for (const query of ['{ salary }', '{ salar }']) {
      const { body, code } = await without.send(query);
      expect(code).toBe('GRAPHQL_VALIDATION_FAILED');
      expect(JSON.stringify(await ask(proxy.url, { query }))).toBe(JSON.stringify(body));
    }
    expect(proxy.upstream.calls).toEqual([]);
    expect(await ask(proxy.url, { query: '{ salary }' }, ADMIN)).toEqual({ data: { salary: 7 } });
  });

  test('introspection, presets, guards, limits and the response filter hold', async () => {
    const { url, upstream } = await startProxy({ sdl, data, policy, config });
    const run = (query, variables) => ask(url, { query, variables });

    expect(await run('{ __type(name: "Memo") { name } }')).toEqual({ data: { __type: null } });
    expect(codeOf(await run('{ orders(owner: "u2") }'))).toBe('GRAPHQL_VALIDATION_FAILED');
    expect(codeOf(await run('query($n: String) { hello(name: $n) }', { n: 1 }))).toBe(
      'BAD_USER_INPUT',
    );
    expect(codeOf(await run('{ node { next { next { next { id } } } } }'))).toBe('LIMIT_EXCEEDED');
    expect(upstream.calls).toEqual([]);

    expect(await run('{ orders }')).toEqual({ data: { orders: 'orders of u1' } });
    expect(
      await run('query($id: ID!) { own: user(id: "u1") other: user(id: $id) }', { id: 'u2' }),
    ).toMatchObject({
      data: { own: 'u1', other: null },
      errors: [{ path: ['other'], extensions: { code: 'FORBIDDEN' } }],
    });
    expect(await run('{ items { __typename } }')).toEqual({
      data: { items: [{ __typename: 'Book' }] },
    });
  });

  test('@defer and @stream are accepted, and a server that ignores them gives one result', async () => {
    const { url } = await startProxy({ sdl, data, policy, config });
    const query = '{ ... @defer { hello } items @stream { __typename } }';
    expect(await ask(url, { query })).toEqual({
      data: { hello: 'hi', items: [{ __typename: 'Book' }] },
    });
  });
});

test('numbers keep every digit, there and back, on every transport', async () => {
  const { url, upstream } = await startProxy({ sdl, config });
  const [query, variables] = ['query($n: Big) { big(n: $n) }', '{"n":[9007199254740993,1.10]}'];
  const request = `{"query":"${query}","variables":${variables}}`;
  upstream.respond = (_, response) =>
    response
      .setHeader('content-type', 'application/json')
      .end('{\r\n"data":\n{"big":9007199254740995}}\n');
  const post = async (body, accept = '*/*') =>
    (
      await fetch(url, {
        method: 'POST',
        headers: { 'content-type': 'application/json', accept },
        body,
      })
    ).text();

  const socket = await connect(url, await bearer());
  socket.send(`{"id":"1","type":"subscribe","payload":${request}}`);
  const answers = [
    await socket.nextText(),
    await post(request),
    await post(`[${request}]`),
    await (await fetch(url + searchOf({ query, variables }))).text(),
  ];
  for (const answer of answers) {
    expect(answer).toContain('{"big":9007199254740995}');
  }
  expect(await post(request, 'text/event-stream')).toContain(
    '\ndata: {"data":{"big":9007199254740995}}\n\n',
  );
  await postForm(url, uploadForm(request));
  expect(upstream.calls.map(({ text }) => text.includes(variables))).toEqual(Array(6).fill(true));
});
