import { expect, test } from 'vitest';
import { deployment, serve } from '../support/cli.ts';
import { statusOf } from '../support/operations.ts';
import { ADMIN, hide } from '../support/policies.ts';
import { send, startProxy } from '../support/proxy.ts';
import { LOOPBACK_HOSTS } from '../support/services.ts';
import { startUpstream } from '../support/upstream.ts';

const sdl = 'type Query { open: Int, secret: Int }';

test.each([1, 2])('with %i workers, "::" serves both ports on each family', async (workers) => {
  const upstream = await startUpstream(sdl);
  const config = { host: '::', adminHost: '::', adminPort: 0, workers };
  const { origin, adminUrl } = await serve(deployment({ upstream, sdl, config }));
  for (const host of LOOPBACK_HOSTS) {
    expect(await statusOf(`http://${host}:${new URL(origin).port}/readyz`)).toBe(200);
    expect(await statusOf(`http://${host}:${new URL(adminUrl).port}/metrics`)).toBe(200);
  }
});

test('on "::", an IPv4 peer is still matched and logged by its IPv4 address', async () => {
  const trustedHeaders = { from: ['127.0.0.0/8'], subject: 'x-user', roles: 'x-roles' };
  const { url, logs } = await startProxy({
    sdl,
    data: { secret: 1 },
    policy: hide('Query.secret'),
    config: { host: '::', accessLog: true, trustedHeaders },
  });
  const headers = { 'x-user': 'u1', 'x-roles': ADMIN.roles.join() };
  const { data } = await send(url, { query: '{ secret }', claims: null, headers });
  expect(data).toEqual({ secret: 1 });
  expect(logs.at(-1)).toMatchObject({ message: 'operation', address: '127.0.0.1' });
});
