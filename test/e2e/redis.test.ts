import { once } from 'node:events';
import { connect } from 'node:net';
import { pipeline } from 'node:stream';
import { createServer } from 'node:tls';
import { generate } from 'selfsigned';
import { describe, expect, onTestFinished, test } from 'vitest';
import { deployment, freePort, serve } from '../support/cli.ts';
import { file } from '../support/files.ts';
import { scrape } from '../support/operations.ts';
import { ALLOW_ALL } from '../support/policies.ts';
import { startRedis } from '../support/services.ts';
import { startUpstream } from '../support/upstream.ts';

const sdl = 'type Query { open: Int }';
const policy = { ...ALLOW_ALL, limits: { rate: '1/hour' } };

async function startScrim(redis, env = {}) {
  const upstream = await startUpstream(sdl, { open: 1 });
  const config = { redis, adminPort: 0 };
  const proxy = await serve(deployment({ upstream, sdl, policy, config }), { env });
  const reasons = () => proxy.logged('redis is down').map(({ reason }) => reason);
  /** Sends two requests for a new caller, and expects the rate limit to refuse the second. */
  async function expectLimit() {
    const claims = { sub: crypto.randomUUID() };
    expect((await proxy.send('{ open }', { claims })).status).toBe(200);
    expect((await proxy.send('{ open }', { claims })).status).toBe(429);
  }
  const untilUp = (count = 1) => expect.poll(() => proxy.logged('redis is up')).toHaveLength(count);
  return { ...proxy, reasons, expectLimit, untilUp };
}

const databasesInUse = (redis) => redis.cli('info', 'keyspace').match(/^db\d+/gm) ?? [];

describe('the database', () => {
  test.each([
    ['', 'db0'],
    ['/2', 'db2'],
    ['?db=3', 'db3'],
  ])('of the URL with %j is %s, also after a restart', async (suffix, database) => {
    const redis = await startRedis();
    const proxy = await startScrim(redis.url + suffix);
    await proxy.untilUp();
    await redis.kill();
    await redis.start();
    await proxy.untilUp(2);
    await proxy.expectLimit();
    expect(databasesInUse(redis)).toEqual([database]);
  });

  test.each([
    ['/99', /Database 99 cannot be selected \(ERR DB index is out of range\)/],
    ['/shop', /not a number/],
  ])('%s is not replaced by 0, and the log says why', async (suffix, reason) => {
    const redis = await startRedis();
    const proxy = await startScrim(redis.url + suffix);
    await expect.poll(proxy.reasons).toEqual([expect.stringMatching(reason)]);
    await proxy.expectLimit();
    expect(databasesInUse(redis)).toEqual([]);
    expect(await scrape(proxy.adminUrl)).toMatchObject({ scrim_redis_up: 0 });
  });

  test('is left alone while an ACL forbids SELECT, and used once it allows it', async () => {
    const redis = await startRedis();
    const proxy = await startScrim(`${redis.url}/2`);
    await proxy.untilUp();
    redis.cli('acl', 'setuser', 'default', '-select');
    redis.cli('client', 'kill', 'type', 'normal');
    await expect.poll(() => proxy.reasons().at(-1)).toMatch(/Database 2 .*NOPERM/);
    await proxy.expectLimit();
    expect(databasesInUse(redis)).toEqual([]);

    redis.cli('acl', 'setuser', 'default', '+select');
    await proxy.untilUp(2);
    await proxy.expectLimit();
    expect(databasesInUse(redis)).toEqual(['db2']);
  });
});

describe('TLS', () => {
  async function certificate() {
    const altNames = [
      { type: 2, value: 'localhost' },
      { type: 7, ip: '127.0.0.1' },
    ];
    const { cert, private: key } = await generate([{ name: 'commonName', value: 'localhost' }], {
      algorithm: 'sha256',
      extensions: [{ name: 'subjectAltName', altNames }],
    });
    return { cert, key, env: { NODE_EXTRA_CA_CERTS: file('ca.pem', cert) } };
  }

  async function startTlsRedis() {
    const { cert, key, env } = await certificate();
    const port = String(await freePort());
    const redis = await startRedis(
      ...['--tls-port', port, '--tls-auth-clients', 'no'],
      ...['--tls-cert-file', file('cert.pem', cert), '--tls-key-file', file('key.pem', key)],
    );
    return { redis, port, env };
  }

  test.each([
    'rediss://localhost:PORT/1',
    'REDISS://localhost:PORT/1',
    'Rediss://127.0.0.1:PORT/1',
    'rediss://localhost:PORT/1?tls=',
    'redis://localhost:PORT/1?tls=true',
  ])('is used for %s', async (url) => {
    const { redis, port, env } = await startTlsRedis();
    const proxy = await startScrim(url.replace('PORT', port), env);
    await proxy.untilUp();
    await proxy.expectLimit();
    expect(databasesInUse(redis)).toEqual(['db1']);
    expect(proxy.output.stderr).toBe('');
  });

  test('refuses a certificate that no known authority signed', async () => {
    const { redis, port } = await startTlsRedis();
    const proxy = await startScrim(`rediss://localhost:${port}`);
    await expect.poll(proxy.reasons).toEqual([expect.stringMatching(/self.signed/)]);
    await proxy.expectLimit();
    expect(databasesInUse(redis)).toEqual([]);
  });

  test('names the server, for a service that routes by that name', async () => {
    const redis = await startRedis();
    const { cert, key, env } = await certificate();
    const router = createServer({ cert, key }, (socket) => {
      if (socket.servername === 'localhost') {
        pipeline(socket, connect(Number(new URL(redis.url).port), '127.0.0.1'), socket, () => {});
      } else {
        socket.destroy();
      }
    });
    await once(router.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void router.close());
    const proxy = await startScrim(`rediss://localhost:${router.address().port}`, env);
    await proxy.untilUp();
    await proxy.expectLimit();
    expect(databasesInUse(redis)).toEqual(['db0']);
  });
});
