/** The usual hand-made gateway: GraphQL Yoga over `wrapSchema`, with jose. */
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { buildHTTPExecutor } from '@graphql-tools/executor-http';
import { wrapSchema } from '@graphql-tools/wrap';
import { buildSchema } from 'graphql';
import { createYoga } from 'graphql-yoga';
import { importSPKI, jwtVerify } from 'jose';

const { UPSTREAM, SCHEMA, PUBLIC_KEY, ISSUER: issuer, AUDIENCE: audience, PORT } = process.env;
const key = await importSPKI(String(PUBLIC_KEY), 'RS256');
const executor = buildHTTPExecutor({
  endpoint: String(UPSTREAM),
  headers: (execution) => ({
    authorization: execution?.context?.request.headers.get('authorization'),
  }),
});

const yoga = createYoga({
  schema: wrapSchema({ schema: buildSchema(readFileSync(String(SCHEMA), 'utf8')), executor }),
  logging: false,
  context: async ({ request }) => {
    const token = request.headers.get('authorization')?.slice('Bearer '.length) ?? '';
    return { claims: (await jwtVerify(token, key, { issuer, audience })).payload };
  },
});
createServer(yoga).listen(Number(PORT), '127.0.0.1');
