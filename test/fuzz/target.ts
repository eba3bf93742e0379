/** A real `scrim serve` with a small heap, and an upstream that takes anything. */
import { createServer } from 'node:http';
import { expect } from 'vitest';
import { deployment, serve } from '../support/cli.ts';
import { listen } from '../support/upstream.ts';
import { many } from './inputs.ts';

export const HEAP_MB = 384;
/** Far above what any input takes on a busy machine, and far below what a quadratic or exponential step takes. */
export const HANG_MS = 30_000;

const NODE = 'id: ID peer: Node next(where: Filter): Node text(like: String): String';
export const SDL = `
  scalar Json
  scalar Upload
  enum Stage { OPEN HELD }
  input Filter { and: [Filter!] not: Filter name: String stage: Stage tenant: ID constructor: Int }
  interface Node { ${NODE} }
  ${many(60, (at) => `type T${at} implements Node { ${NODE} }`)}
  type Query {
    a: Int  self: Query  node: Node  stage(is: Stage): Stage  echo(json: Json, ids: [[Int]]): Json
    find(where: Filter, first: Int): [Node!]  guarded(ids: [ID], first: Int): Int  secret: Int
  }
  type Mutation { upload(file: Upload, files: [Upload!]): Int }
  type Subscription { ticks(where: Filter): Stage }`;

const POLICY = {
  version: 1,
  roles: { everyone: { allow: ['*'] }, authenticated: { limits: { cost: 1e12 } } },
  restrict: { 'Query.secret': [], T0: [], 'Stage.HELD': [] },
  presets: { 'Filter.tenant': { value: 'ours' } },
  guards: { 'Query.guarded': 'args.first < 500', 'Node.text': 'true' },
  costs: { 'Filter.name': 1 },
  introspection: 'authenticated',
};

export const REQUESTS = [
  { query: '{ a self { stage(is: OPEN) secret } echo(json: {a: [1.10, "b"]}, ids: [[1]]) }' },
  {
    query: `query Q($w: Filter = {name: """x"""}, $s: Boolean!) { find(where: {not: $w}, first: 2) { ...F @skip(if: $s) } }
      fragment F on Node { id ... on T1 { k: next { text } } }  query Other { __typename }`,
    operationName: 'Q',
    variables: { w: { and: [{ stage: 'OPEN' }], constructor: 1 }, s: false },
  },
  {
    query: 'query($i: [ID], $j: Json) { guarded(ids: $i, first: 1) echo(json: $j) }',
    variables: { i: [1], j: {} },
  },
  {
    query: '{ __type(name: "Node") { fields { name } } __schema { queryType { name } } }',
    extensions: {},
  },
  { query: 'mutation { upload }', documentId: null },
  { query: 'subscription { ticks(where: {name: "a"}) }' },
  { extensions: { persistedQuery: { version: 1, sha256Hash: 'ab'.repeat(32) } } },
];

/** `more` has further keys of the config. Once `upstream.reply` is set, it is what the upstream sends. */
export async function startTarget(onHidden = 'reject', more = {}) {
  const upstream = { reply: undefined };
  const server = createServer({ keepAliveTimeout: 0 }, (request, response) => {
    const isStream = request.headers.accept === 'text/event-stream';
    const { status = 200, text: result = '{"data":{"a":1,"ticks":"OPEN"}}' } = upstream.reply ?? {};
    response.statusCode = status;
    request.resume().on('end', () => {
      response.setHeader('content-type', isStream ? 'text/event-stream' : 'application/json');
      response.end(
        isStream ? `event: next\ndata: ${result}\n\nevent: complete\ndata:\n\n` : result,
      );
    });
  });
  const config = {
    batches: true,
    uploads: { maxFileBytes: 1000 },
    upstreamSubscriptions: { protocol: 'graphql-sse' },
    ...more,
  };
  const cwd = deployment({
    upstream: { url: await listen(server) },
    sdl: SDL,
    policy: { ...POLICY, onHidden },
    config,
  });
  const scrim = await serve(cwd, {
    env: { NODE_ENV: 'production', NODE_OPTIONS: `--max-old-space-size=${HEAP_MB}` },
  });

  /** Fails on a crash, a hang, or an answer that blames scrim or the upstream. */
  async function survives({ search = '', method = 'POST', headers = {}, body = undefined }) {
    const init = {
      method,
      body,
      headers: { 'content-type': 'application/json', ...headers },
      duplex: 'half',
    };
    const response = await fetch(scrim.url + search, {
      ...init,
      signal: AbortSignal.timeout(HANG_MS),
    });
    const text = await response.text();
    expect(response.status, text).toBeLessThan(500);
    expect(text).not.toMatch(/"code":"(INTERNAL_SERVER_ERROR|UPSTREAM_)/);
    return { status: response.status, text, code: /"code":"(\w+)"/.exec(text)?.[1] ?? 'answered' };
  }
  return { ...scrim, upstream, survives };
}
