/** PostGraphile with its own login. The arguments are the URL of the database and the JWT secret. */
import { createServer } from 'node:http';
import { postgraphile } from 'postgraphile';

const handler = postgraphile(process.argv[2], 'public', {
  jwtSecret: process.argv[3],
  jwtPgTypeIdentifier: 'public.token',
  pgDefaultRole: 'visitor',
  enableQueryBatching: true,
  disableQueryLog: true,
  extendedErrors: ['hint', 'detail', 'errcode'],
});
await handler.getGraphQLSchema();

const server = createServer(handler).listen(0, '127.0.0.1', () => {
  console.log(`Listening on port ${server.address().port}`);
});
