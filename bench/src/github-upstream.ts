/**
 * An upstream that can be introspected, with GitHub's schema. A request for `/deploy` gives it the
 * next version. Every response is written beforehand, since it shares its core with the load.
 */
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { schema as github } from '@octokit/graphql-schema';
import { buildClientSchema, graphqlSync, type IntrospectionQuery } from 'graphql';

const VIEWER = JSON.stringify({ data: { viewer: { login: 'l' } } });
const MARK = '(version)';

const schema = buildClientSchema(github.json as IntrospectionQuery);
const user = schema.getType('User');
if (user) {
  user.description = MARK;
}

/** By query, the bytes before and after the version. */
const results = new Map<string, Buffer[]>();
let version = 0;

function resultOf(source: string): Buffer {
  const halves =
    results.get(source) ??
    JSON.stringify(graphqlSync({ schema, source }))
      .split(MARK)
      .map((half) => Buffer.from(half));
  results.set(source, halves);
  const mark = Buffer.from(`Version ${version}`);
  return Buffer.concat(halves.flatMap((half, at) => (at === 0 ? [half] : [mark, half])));
}

createServer(async (request, response) => {
  if (request.url === '/deploy') {
    version++;
  }
  if (request.url !== '/graphql') {
    response.end();
    return;
  }
  const { query } = (await json(request)) as { query: string };
  response.setHeader('content-type', 'application/json');
  response.end(query.includes('__schema') ? resultOf(query) : VIEWER);
}).listen(Number(process.env.PORT), '127.0.0.1');
