import { describe, expect, test } from 'vitest';
import { createDocuments } from '../../src/gateway/documents/documents.ts';
import { createMemoryStore } from '../../src/gateway/documents/store.ts';
import { file } from '../support/files.ts';
import { assumeHeap } from '../support/heap.ts';
import { ADMIN, hide } from '../support/policies.ts';
import { startProxy } from '../support/proxy.ts';
import { persisted, sha256, TRANSPORTS } from './clients.ts';

const [HELLO, SECRET] = ['{ hello }', '{ secret }'];
const HI = { data: { hello: 'hi' } };
const NOT_FOUND =
  '{"errors":[{"message":"PersistedQueryNotFound","extensions":{"code":"PERSISTED_QUERY_NOT_FOUND"}}]}';

async function start(config = {}, rules = {}) {
  const proxy = await startProxy({
    sdl: 'type Query { hello: String secret: String }',
    data: { hello: 'hi', secret: 's' },
    policy: { ...hide('Query.secret'), ...rules },
    config,
  });
  return {
    ...proxy,
    register: (query, claims) =>
      proxy.send(query, { extensions: persisted(sha256(query)), claims }),
    recall: (query, claims) =>
      proxy.send(undefined, { extensions: persisted(sha256(query)), claims }),
  };
}

describe('automatic persisted queries', () => {
  test('a hash is unknown until its text has come once, and then works on every transport', async () => {
    const { url, register, recall, upstream } = await start();
    expect(await recall(HELLO)).toMatchObject({ status: 200, text: NOT_FOUND });
    expect((await register(HELLO)).body).toEqual(HI);
    const extensions = persisted(sha256(HELLO));
    for (const name of ['POST', 'GET', 'SSE']) {
      expect(await TRANSPORTS[name](url, { extensions })).toEqual(HI);
    }
    expect(await TRANSPORTS.WebSocket(url, { query: '', extensions })).toEqual(HI);
    expect(upstream.calls.map(({ text }) => text).join()).not.toContain('persistedQuery');
  });

  test('a text is not stored under the hash of another', async () => {
    const { send, recall } = await start();
    const { status, body } = await send('{ __typename }', { extensions: persisted(sha256(HELLO)) });
    expect([status, body.errors[0].message]).toEqual([400, 'provided sha does not match query']);
    expect((await recall(HELLO)).text).toBe(NOT_FOUND);
  });

  test('a document that was refused is not stored', async () => {
    const { register, recall } = await start();
    expect((await register(SECRET)).code).toBe('GRAPHQL_VALIDATION_FAILED');
    expect((await recall(SECRET, ADMIN)).text).toBe(NOT_FOUND);
  });

  test("a stored document that does not fit the caller's view answers as an unknown hash", async () => {
    const { register, recall } = await start();
    await register(SECRET, ADMIN);
    expect((await recall(SECRET, ADMIN)).data).toEqual({ secret: 's' });
    expect(await recall(SECRET)).toMatchObject({ status: 200, text: NOT_FOUND });
  });

  test("under nullify too, since the answer's keys would name the hidden field; a manifest's document runs", async () => {
    const trustedDocuments = [file('ids.json', { listed: '{ hello secret }' })];
    const { send, register, recall } = await start({ trustedDocuments }, { onHidden: 'nullify' });
    await register(SECRET, ADMIN);
    expect((await recall(SECRET)).text).toBe(NOT_FOUND);
    expect((await send(undefined, { documentId: 'listed' })).data).toEqual({
      hello: 'hi',
      secret: null,
    });
  });

  test('a malformed extension is a bad request', async () => {
    const { send } = await start();
    for (const persistedQuery of [
      { version: 2, sha256Hash: sha256(HELLO) },
      { version: 1 },
      'abc',
    ]) {
      expect(await send(HELLO, { extensions: { persistedQuery } })).toMatchObject({
        status: 400,
        code: 'BAD_REQUEST',
      });
    }
  });

  test('when they are off, a text still runs and a hash tells the client to stop trying', async () => {
    const { register, recall } = await start({ persistedQueries: false });
    expect((await register(HELLO)).body).toEqual(HI);
    expect((await recall(HELLO)).body.errors).toEqual([
      {
        message: 'PersistedQueryNotSupported',
        extensions: { code: 'PERSISTED_QUERY_NOT_SUPPORTED' },
      },
    ]);
  });

  test('a store that is given is asked only about hashes', async () => {
    const asked = [];
    const store = {
      get: async (hash) => asked.push(hash) && HELLO,
      set: (...entry) => asked.push(entry),
    };
    const find = createDocuments({ persistedQueries: true }, { manifests: [], store });
    (await find({ query: HELLO, documentId: `sha256:${sha256(HELLO)}` })).keep();
    expect(await find({ documentId: sha256(HELLO).toUpperCase() })).toEqual({
      text: HELLO,
      trusted: false,
      stored: true,
    });
    await expect(find({ documentId: 'rate:u1' })).rejects.toThrow('PersistedQueryNotFound');
    expect(asked).toEqual([[sha256(HELLO), HELLO], sha256(HELLO)]);
  });

  test.each([
    ['count', 10_001, HELLO],
    ['size', 17, HELLO.padEnd(1024 * 1024)],
  ])('the store in memory is bounded by %s', async (_, count, text) => {
    assumeHeap();
    const store = createMemoryStore();
    for (let key = 1; key <= count; key++) {
      store.set(`${key}`, text);
    }
    expect([await store.get('1'), await store.get(`${count}`)]).toEqual([undefined, text]);
  });
});

describe('trusted documents', () => {
  const apollo = {
    format: 'apollo-persisted-query-manifest',
    version: 1,
    operations: [{ id: 'apollo-1', name: 'A', type: 'query', body: 'query A { hello }' }],
  };
  const manifests = () => [
    file('apollo.json', apollo),
    file('relay.json', { '9e107d9d372bb6826bd81d3542a419d6': 'query R { hello }', secret: SECRET }),
    file('persisted-documents.json', { [`sha256:${sha256(HELLO)}`]: HELLO }),
  ];
  const startLimited = (config) =>
    start({ trustedDocuments: manifests(), ...config }, { untrustedDocuments: 'admin' });

  test("each client's request form finds its manifest's document, by POST and by GET", async () => {
    const { url } = await startLimited();
    const forms = [
      { extensions: persisted('apollo-1'), operationName: 'A' },
      { extensions: persisted('apollo-1'), query: 'query A { hello }' },
      { doc_id: '9e107d9d372bb6826bd81d3542a419d6' },
      { id: '9e107d9d372bb6826bd81d3542a419d6' },
      { id: 'R', query: 'query R { hello }' },
      { documentId: `sha256:${sha256(HELLO)}` },
      { documentId: sha256(HELLO) },
      { extensions: persisted(`sha256:${sha256(HELLO)}`) },
      { query: HELLO },
    ];
    for (const form of forms) {
      expect(
        [await TRANSPORTS.POST(url, form), await TRANSPORTS.GET(url, form)],
        JSON.stringify(form),
      ).toEqual([HI, HI]);
    }
  });

  test('a role that is limited to them cannot run another text, even one that someone else stored', async () => {
    const { send, register, recall, upstream } = await startLimited();
    const other = '{ other: hello }';
    expect((await register(other, ADMIN)).data).toEqual({ other: 'hi' });
    upstream.calls.length = 0;
    expect((await send(other)).code).toBe('FORBIDDEN');
    expect((await register(other)).code).toBe('FORBIDDEN');
    expect((await recall(other)).text).toBe((await recall('{ never: hello }')).text);
    expect((await send(other, { documentId: 'apollo-1' })).code).toBe('BAD_REQUEST');
    expect(upstream.calls).toEqual([]);
  });

  test("a role that is limited to them cannot learn that a manifest has a text which does not fit the role's view", async () => {
    const { send } = await startLimited();
    expect((await send(SECRET)).text).toBe((await send('{ nonesuch }')).text);
  });

  test.each([true, false])(
    "one that does not fit the caller's view answers as an unknown id (persistedQueries: %s)",
    async (persistedQueries) => {
      const { send } = await startLimited({ persistedQueries });
      for (const documentId of ['secret', 'unknown', 'constructor', '__proto__']) {
        expect((await send(undefined, { documentId })).text).toBe(NOT_FOUND);
      }
      expect((await send(undefined, { documentId: 'secret', claims: ADMIN })).data).toEqual({
        secret: 's',
      });
    },
  );

  test.each([
    ['{\n"a": "{ a }"\n"b": "{ b }"}', 'm.json:3: This is not JSON'],
    ['[]', 'm.json: This is not a JSON object.'],
    ['{\n"a": {"body": "{ a }"}}', 'm.json:2: "a" has no document.'],
    [
      '{"a": "{ a }",\n"sha256:a": "{ b }"}',
      'm.json:2: "sha256:a" is the id of two different documents.',
    ],
    [JSON.stringify({ ...apollo, version: 2 }), 'm.json:1: "version" must be 1.'],
    [JSON.stringify({ ...apollo, operations: {} }), '"operations" must be a list.'],
    [JSON.stringify({ ...apollo, operations: [null] }), 'An operation has no "id".'],
  ])('the manifest %j is refused with its place and its cause', (text, message) => {
    expect(() => createDocuments({}, { manifests: [{ name: 'm.json', text }] })).toThrow(message);
  });
});
