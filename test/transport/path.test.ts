import { expect, test } from 'vitest';
import { parseConfig } from '../../src/node/config/config.ts';
import { startProxy } from '../support/proxy.ts';
import { openSocket, TRANSPORTS } from './clients.ts';

const start = (config) =>
  startProxy({ sdl: 'type Query { hello: String }', data: { hello: 'hi' }, config });

test('every transport and GraphiQL follow the path, and /graphql is gone', async () => {
  const { url, server } = await start({ path: '/shop-api', graphiql: true });
  for (const name of ['POST', 'WebSocket', 'SSE']) {
    const result = await TRANSPORTS[name](url, { query: '{ hello }' }, {});
    expect(result.data, name).toEqual({ hello: 'hi' });
  }
  expect(await (await fetch(`${server.url}/graphiql`)).text()).toContain('{"path":"/shop-api"}');
  expect((await fetch(`${server.url}/graphql`)).status).toBe(404);
  await expect(openSocket(`${server.url}/graphql`)).rejects.toThrow('404');
});

test.each([
  ['/', { '/': 401, '/graphql': 404, '/healthz': 200 }],
  ['/api/gql/', { '/api/gql': 401, '/api/gql/': 401, '/api': 404, '/api/gql/x': 404 }],
  ['/v1.0/(a)+*', { '/v1.0/(a)+*': 401, '/v1x0/(a)+*': 404, '/v1.0/aa': 404 }],
  ['/:name', { '/:name': 401, '/other': 404 }],
])('the path %s is matched as text', async (path, statuses) => {
  const { server } = await start({ path });
  // Only the GraphQL endpoint refuses a bad token.
  const headers = { authorization: 'Bearer bad' };
  for (const [target, status] of Object.entries(statuses)) {
    expect((await fetch(`${server.url}${target}?a=/`, { headers })).status, target).toBe(status);
  }
});

test.each([
  ...[
    '',
    'graphql',
    'https://a.test/graphql',
    '//a',
    '/a//b',
    '/a?b',
    '/a#b',
    '/a b',
    '/é',
    '/a/../b',
    '/.',
  ].map((path) => [path, 'path must be a plain path that starts with "/"']),
  ...['/healthz', '/readyz/', '/graphiql', '/graphiql/api'].map((path) => [
    path,
    'routes of their own',
  ]),
])('the path "%s" is refused', (path, cause) => {
  expect(() => parseConfig({ upstream: 'http://127.0.0.1:1', policy: 'p', path })).toThrow(cause);
});
