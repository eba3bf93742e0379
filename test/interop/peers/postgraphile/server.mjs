/** PostGraphile with filters and aggregates, for the database whose URL is the first argument. */
import { createServer } from 'node:http';
import aggregates from '@graphile/pg-aggregates';
import { postgraphile } from 'postgraphile';
import connectionFilter from 'postgraphile-plugin-connection-filter';

const handler = postgraphile(process.argv[2], 'public', {
  appendPlugins: [connectionFilter, aggregates.default],
  graphileBuildOptions: { connectionFilterRelations: true },
  disableQueryLog: true,
  extendedErrors: ['hint', 'detail', 'errcode'],
});
await handler.getGraphQLSchema();

const server = createServer(handler).listen(0, '127.0.0.1', () => {
  console.log(`Listening on port ${server.address().port}`);
});
