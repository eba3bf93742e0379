import { createHash } from 'node:crypto';
import { createServer } from 'node:http';
import { expect, test } from 'vitest';
import { deployment, serve } from '../support/cli.ts';
import { JWKS } from '../support/issuer.ts';
import { hold, scrape, statusOf, takeDown } from '../support/operations.ts';
import { ALLOW_ALL } from '../support/policies.ts';
import { startRedis } from '../support/services.ts';
import { listen, startUpstream } from '../support/upstream.ts';

const sdl = 'type Query { open: Int } type Mutation { save: Int }';
const data = { open: 1, save: 1 };

test('the upstream is down at the start, comes up, stalls, dies in a mutation, and comes back', async () => {
  const upstream = await startUpstream(sdl, data);
  let bringBack = await takeDown(upstream);
  const cwd = deployment({ upstream, config: { upstreamTimeoutSeconds: 2 } });
  const proxy = await serve(cwd, { until: 'listening' });
  const readiness = () => statusOf(`${proxy.origin}/readyz`);
  expect(await readiness()).toBe(503);
  expect((await proxy.send('{ open }')).code).toBe('UNAVAILABLE');
  await bringBack();
  await expect.poll(readiness).toBe(200);

  const { held } = hold(upstream);
  const stalled = await proxy.send('{ open }');
  expect(stalled).toMatchObject({ status: 504, code: 'UPSTREAM_TIMEOUT' });
  const mutation = proxy.send('mutation { save }');
  await expect.poll(() => held).toHaveLength(2);
  bringBack = await takeDown(upstream);
  const failed = [await mutation, await proxy.send('{ open }')];
  expect(failed).toMatchObject(Array(2).fill({ status: 502, code: 'UPSTREAM_FAILED' }));
  for (const { text } of [stalled, ...failed]) {
    expect(text).not.toMatch(/127\.0\.0\.1|ECONN|\d{4}/);
  }
  expect(
    (await proxy.send('{ __schema { queryType { name } } }')).data.__schema.queryType.name,
  ).toBe('Query');
  expect(await readiness()).toBe(200);

  upstream.respond = undefined;
  await bringBack();
  expect((await proxy.send('{ open }')).data).toEqual({ open: 1 });
  expect(upstream.calls.filter(({ query }) => query.includes('save'))).toHaveLength(1);
});

test('while the issuer is down, known keys serve for their grace, then the answer is 503 until it is back', async () => {
  const upstream = await startUpstream(sdl, data);
  const server = createServer((request, response) => {
    const body = request.url === '/keys' ? JWKS : { issuer, jwks_uri: `${issuer}/keys` };
    response.setHeader('content-type', 'application/json').end(JSON.stringify(body));
  });
  const issuer = await listen(server);
  const config = { issuer, jwks: undefined, keyRefreshSeconds: 0.5, keyGraceSeconds: 4 };
  const cwd = deployment({ upstream, sdl, config });
  const veteran = await serve(cwd);
  const statusAt = (proxy) => async () =>
    (await proxy.send('{ open }', { claims: { iss: issuer, jti: crypto.randomUUID() } })).status;
  expect(await statusAt(veteran)()).toBe(200);

  const bringBack = await takeDown({ server });
  const seen = [await statusAt(veteran)()];
  await expect.poll(async () => seen[seen.push(await statusAt(veteran)()) - 1]).toBe(503);
  expect([...new Set(seen)]).toEqual([200, 503]);
  const newcomer = await serve(cwd);
  expect(await statusAt(newcomer)()).toBe(503);
  expect((await newcomer.send('{ open }', { claims: null })).data).toEqual({ open: 1 });

  await bringBack();
  for (const proxy of [veteran, newcomer]) {
    await expect.poll(statusAt(proxy), { timeout: 40_000 }).toBe(200);
  }
});

test('while Redis is dead, frozen or full, each replica counts alone, and afterwards they share again', async () => {
  const redis = await startRedis();
  const upstream = await startUpstream(sdl, data);
  const policy = { ...ALLOW_ALL, limits: { rate: '2/hour' } };
  const cwd = deployment({ upstream, sdl, policy, config: { redis: redis.url, adminPort: 0 } });
  const replicas = await Promise.all([serve(cwd), serve(cwd)]);

  async function allowedForNewCaller() {
    const claims = { sub: crypto.randomUUID() };
    const statuses = [];
    for (let sent = 0; sent < 6; sent++) {
      statuses.push((await replicas[sent % 2].send('{ open }', { claims })).status);
    }
    expect(new Set(statuses)).toEqual(new Set([200, 429]));
    return statuses.filter((status) => status === 200).length;
  }
  async function untilRedisIs(up) {
    for (const { adminUrl } of replicas) {
      await expect.poll(() => scrape(adminUrl)).toMatchObject({ scrim_redis_up: up });
    }
  }

  expect(await allowedForNewCaller()).toBe(2);

  await redis.kill();
  expect(await allowedForNewCaller()).toBe(4);
  await untilRedisIs(0);
  const extensions = {
    persistedQuery: {
      version: 1,
      sha256Hash: createHash('sha256').update('{ open }').digest('hex'),
    },
  };
  await replicas[0].send('{ open }', { extensions });
  expect((await replicas[0].send(undefined, { extensions })).data).toEqual({ open: 1 });
  expect((await replicas[1].send(undefined, { extensions })).code).toBe(
    'PERSISTED_QUERY_NOT_FOUND',
  );
  expect(await statusOf(`${replicas[0].origin}/readyz`)).toBe(200);
  await redis.start();
  await untilRedisIs(1);
  expect(await allowedForNewCaller()).toBe(2);
  expect(replicas[0].logged('redis is down')).toHaveLength(1);

  redis.child.kill('SIGSTOP');
  expect(await allowedForNewCaller()).toBe(4);
  await untilRedisIs(0);
  redis.child.kill('SIGCONT');
  await untilRedisIs(1);
  expect(await allowedForNewCaller()).toBe(2);

  redis.cli('config', 'set', 'maxmemory', '1');
  expect(await allowedForNewCaller()).toBe(4);
  expect(replicas[0].logged('redis command failed')).toHaveLength(1);

  await redis.kill();
  replicas[0].child.kill('SIGTERM');
  expect(await replicas[0].exited).toMatchObject({ code: 0, stderr: '' });
});
