import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { deployment, freePort, serve } from '../support/cli.ts';
import { save, statusOf } from '../support/operations.ts';
import { ALLOW_ALL, hide } from '../support/policies.ts';
import { send } from '../support/proxy.ts';
import { startNginx, startRedis } from '../support/services.ts';
import { startUpstream } from '../support/upstream.ts';

const sdl = 'type Query { open: Int, secret: String, even: Int, odd: Int }';
const data = { open: 1, secret: 'classified', even: 2, odd: 3 };

const CLIENTS = 8;
const MAX_REQUESTS = 400_000;
const MAX_LOAD_MS = 240_000;

async function startReplicas(policy, config) {
  const upstream = await startUpstream(sdl, data);
  const cwd = deployment({
    upstream,
    sdl,
    policy,
    config: { trustedProxies: ['127.0.0.1'], ...config },
  });
  const ports = [await freePort(), await freePort()];
  const start = (index) => serve(cwd, { args: ['--port', String(ports[index])] });
  const replicas = await Promise.all([0, 1].map(start));
  const nginx = await startNginx(replicas.map(({ origin }) => origin));
  return { upstream, cwd, replicas, nginx, start };
}

/** Asks for an allowed field, a hidden field and the schema, in turn, until `stop`. */
function startLoad(url) {
  const checks = [
    ['{ open }', ({ text }) => text === '{"data":{"open":1}}'],
    [
      '{ open secret }',
      ({ code, data }) => code === 'GRAPHQL_VALIDATION_FAILED' && data === undefined,
    ],
    [
      '{ __type(name: "Query") { fields { name } } }',
      ({ text }) => text.includes('open') && !text.includes('secret'),
    ],
  ];
  const load = { sent: 0, faults: [], stop };
  let deadline = Date.now() + MAX_LOAD_MS;
  const clients = Array.from({ length: CLIENTS }, async () => {
    while (Date.now() < deadline && load.sent < MAX_REQUESTS) {
      const [query, isRight] = checks[load.sent++ % checks.length];
      const answer = await send(url, { query }).catch((error) => ({ text: String(error) }));
      if (!isRight(answer)) {
        load.faults.push(`${query}: ${answer.text}`);
      }
    }
  });
  async function stop() {
    deadline = 0;
    await Promise.all(clients);
  }
  onTestFinished(stop);
  return load;
}

test('two replicas behind nginx share one rate limit and their persisted queries through Redis', async () => {
  const redis = await startRedis();
  const { nginx, replicas } = await startReplicas(
    { ...ALLOW_ALL, limits: { rate: '20/hour' } },
    { redis: redis.url },
  );
  for (const claims of [{ sub: 'a' }, null]) {
    const answers = await Promise.all(
      Array.from({ length: 50 }, () => send(nginx.url, { query: '{ open }', claims })),
    );
    expect(new Set(answers.map(({ headers }) => headers.get('x-replica'))).size).toBe(2);
    expect(answers.map(({ status }) => status).sort()).toEqual([
      ...Array(20).fill(200),
      ...Array(30).fill(429),
    ]);
  }

  const sha256Hash = createHash('sha256').update('{ odd }').digest('hex');
  const extensions = { persistedQuery: { version: 1, sha256Hash } };
  redis.cli('set', `scrim:document:${sha256Hash}`, '{ even }');
  expect((await replicas[1].send(undefined, { extensions })).code).toBe(
    'PERSISTED_QUERY_NOT_FOUND',
  );
  await replicas[0].send('{ odd }', { extensions });
  await expect.poll(() => redis.cli('get', `scrim:document:${sha256Hash}`)).toBe('{ odd }');
  expect((await replicas[1].send(undefined, { extensions })).data).toEqual({ odd: 3 });
  for (const key of redis.cli('keys', '*').split('\n')) {
    expect(Number(redis.cli('ttl', key))).toBeGreaterThan(0);
  }
});

test.each([
  { workers: 1, reloads: 50 },
  { workers: 2, reloads: 4 },
])(
  '$reloads reloads and a rolling restart of $workers-worker replicas lose no request and serve no hidden field',
  async ({ workers, reloads }) => {
    const settings = { workers, shutdownDelaySeconds: 1 };
    const { upstream, cwd, replicas, nginx, start } = await startReplicas(
      hide('Query.secret'),
      settings,
    );
    const untilAllServe = (replica) =>
      expect.poll(() => replica.logged('ready')).toHaveLength(workers);
    await Promise.all(replicas.map(untilAllServe));
    const load = startLoad(nginx.url);

    async function reload(policy, linesOf) {
      const counts = replicas.map((replica) => linesOf(replica).length);
      const { sent } = load;
      save(join(cwd, 'policy.yaml'), policy);
      for (const { child } of replicas) {
        child.kill('SIGHUP');
      }
      for (const [index, replica] of replicas.entries()) {
        await expect
          .poll(() => linesOf(replica).length)
          .toBeGreaterThanOrEqual(counts[index] + workers);
      }
      await expect.poll(() => load.sent).toBeGreaterThan(sent + CLIENTS);
    }

    for (let round = 0; round < reloads; round++) {
      if (round % 5 === 0) {
        await reload(hide('Query.secrte'), ({ logged }) => logged('reload failed'));
      }
      const [hidden, shown] = round % 2 ? ['odd', 'even'] : ['even', 'odd'];
      const loads = ({ logged }) => logged('reloaded').filter(({ result }) => result === 'loaded');
      await reload(hide('Query.secret', `Query.${hidden}`), loads);
      for (const replica of replicas) {
        expect((await replica.send(`{ ${hidden} }`)).code).toBe('GRAPHQL_VALIDATION_FAILED');
        expect((await replica.send(`{ ${shown} }`)).data).toEqual({ [shown]: data[shown] });
      }
    }

    for (const [index, { child, origin, exited }] of replicas.entries()) {
      child.kill('SIGTERM');
      await expect.poll(() => statusOf(`${origin}/readyz`)).toBe(503);
      nginx.setInRotation(index, false);
      expect((await exited).code).toBe(0);
      await untilAllServe(await start(index));
      nginx.setInRotation(index, true);
      const { sent } = load;
      await expect.poll(() => load.sent).toBeGreaterThan(sent + 100);
    }

    await load.stop();
    expect(load.faults).toEqual([]);
    expect(upstream.calls.filter(({ query }) => query.includes('secret'))).toEqual([]);
  },
);
