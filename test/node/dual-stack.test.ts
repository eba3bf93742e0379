import { expect, test } from 'vitest';
import { deployment, serve } from '../support/cli.ts';
import { file } from '../support/files.ts';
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

/** Makes each bind to an IPv6 address fail, as it does on a kernel without IPv6. */
const WITHOUT_IPV6 = `
  const { EAFNOSUPPORT } = require('node:os').constants.errno;
  process.binding('tcp_wrap').TCP.prototype.bind6 = () => -EAFNOSUPPORT;`;

test.each([1, 2])(
  'with %i workers and no IPv6, "::" serves both ports on IPv4',
  async (workers) => {
    const upstream = await startUpstream(sdl);
    const config = { host: '::', adminHost: '::', adminPort: 0, workers };
    const env = { NODE_OPTIONS: `--require "${file('without-ipv6.cjs', WITHOUT_IPV6)}"` };
    const { origin, adminUrl } = await serve(deployment({ upstream, sdl, config }), { env });
    for (const { hostname, port } of [new URL(origin), new URL(adminUrl)]) {
      expect(hostname).toBe('0.0.0.0');
      expect(await statusOf(`http://127.0.0.1:${port}/readyz`)).toBe(200);
    }
  },
);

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
