import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { deployment, scrim, serve } from '../support/cli.ts';
import { hold, save, scrape, statusOf, takeDown } from '../support/operations.ts';
import { ADMIN, ALLOW_ALL, hide } from '../support/policies.ts';
import { startUpstream } from '../support/upstream.ts';

const sdl = 'type Query { open: Int, secret: Int }';
const data = { open: 1, secret: 2 };
const SERVE = ['serve', '--config', 'scrim.json'];

/** Workers share out connections, so each request needs its own. */
const APART = { headers: { connection: 'close' } };

test('it serves each caller their view, logs JSON, and warns on standard error', async () => {
  const upstream = await startUpstream(sdl, data);
  const odd = `${sdl} extend type Query { odd: Int @unheardOf }`;
  const proxy = await serve(deployment({ upstream, sdl: odd, policy: hide('Query.secret') }));
  expect((await proxy.send('{ secret }', { claims: ADMIN })).data).toEqual({ secret: 2 });
  expect((await proxy.send('{ secret }')).code).toBe('GRAPHQL_VALIDATION_FAILED');
  expect(proxy.logged('listening')).toMatchObject([
    { level: 'info', time: expect.stringMatching(/^\d{4}-.*Z$/) },
  ]);
  expect(proxy.output.stderr).toMatch(/^warning: .*unheardOf/);
});

test('a missing setting names its flag, its variable and its key', async () => {
  expect(await scrim(['serve', '--policy', 'p.yaml'])).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(
      /^error: No upstream is given.*--upstream.*SCRIM_UPSTREAM.*"upstream".*\n$/,
    ),
  });
});

test('a port that is taken exits 2', async () => {
  const upstream = await startUpstream(sdl);
  const cwd = deployment({ upstream, sdl, config: { adminPort: 0 } });
  const { code, stderr } = await scrim([...SERVE, '--port', new URL(upstream.url).port], { cwd });
  expect(code).toBe(2);
  expect(stderr).toMatch(/^error: Cannot listen .* it is in use\. .* --port\.\n$/);
});

test('a policy that is bad in itself exits 2 without waiting for the upstream', async () => {
  const upstream = await startUpstream(sdl);
  await takeDown(upstream);
  const { code, stderr } = await scrim(SERVE, {
    cwd: deployment({ upstream, policy: 'version: 1\nrolse: {}' }),
  });
  expect(code).toBe(2);
  expect(stderr).toContain('policy.yaml:2: Unknown key "rolse"');
  expect(stderr).not.toContain('    at ');
});

test('SIGINT ends the wait for an upstream that is down', async () => {
  const upstream = await startUpstream(sdl);
  await takeDown(upstream);
  const proxy = await serve(deployment({ upstream }), { until: 'waiting for the upstream' });
  proxy.child.kill('SIGINT');
  expect(await proxy.exited).toMatchObject({ code: 0, stderr: '' });
});

describe.each([1, 2])('with %i worker(s)', (workers) => {
  test('a policy that does not fit the introspected schema exits 2, and is reported once', async () => {
    const upstream = await startUpstream(sdl);
    const cwd = deployment({ upstream, policy: hide('Query.secrte'), config: { workers } });
    const { code, stderr } = await scrim(SERVE, { cwd });
    expect(code).toBe(2);
    expect(stderr.match(/policy.yaml:1: .*Query.secrte/g)).toHaveLength(1);
  });

  test('SIGHUP reloads, and SIGTERM lets a request finish and exits 0', async () => {
    const upstream = await startUpstream(sdl, data);
    const proxy = await serve(deployment({ upstream, config: { workers } }));
    await expect.poll(() => proxy.logged('ready')).toHaveLength(workers);
    proxy.child.kill('SIGHUP');
    await expect
      .poll(() => proxy.logged('reloaded'))
      .toMatchObject(Array(workers).fill({ trigger: 'signal' }));

    const { held, release } = hold(upstream, { open: 1 });
    const response = proxy.send('{ open }');
    await expect.poll(() => held).toHaveLength(1);
    proxy.child.kill('SIGTERM');
    await expect.poll(() => proxy.logged('stopping')).toHaveLength(workers);
    release();
    expect((await response).data).toEqual({ open: 1 });
    expect(await proxy.exited).toMatchObject({ code: 0, stderr: '' });
  });
});

test('workers share a rate limit and their metrics, and one that dies is replaced with no count lost', async () => {
  const upstream = await startUpstream(sdl, data);
  const policy = { ...ALLOW_ALL, limits: { rate: '4/hour' } };
  const cwd = deployment({ upstream, sdl, policy });
  const proxy = await serve(cwd, { args: ['--workers', '2', '--admin-port', '0', '--access-log'] });
  await expect.poll(() => proxy.logged('ready')).toHaveLength(2);
  const statuses = [];
  for (let sent = 0; sent < 6; sent++) {
    statuses.push((await proxy.send('{ open }', APART)).status);
  }
  expect(statuses).toEqual([200, 200, 200, 200, 429, 429]);
  await expect.poll(() => new Set(proxy.logged('operation').map(({ pid }) => pid)).size).toBe(2);
  const counts = {
    'scrim_operations_total{outcome="OK"}': 4,
    'scrim_refusals_total{code="RATE_LIMITED"}': 2,
    scrim_operation_duration_seconds_count: 6,
    scrim_ready: 1,
  };
  expect(await scrape(proxy.adminUrl)).toMatchObject(counts);

  // The first replacements meet a bad policy, which the worker that is left outlives.
  save(join(cwd, 'policy.yaml'), 'version: [');
  process.kill(proxy.logged('ready')[0].pid, 'SIGKILL');
  await expect.poll(() => proxy.logged('worker exited').map(({ code }) => code)).toContain(2);
  await expect.poll(() => statusOf(`${proxy.origin}/readyz`)).toBe(200);
  save(join(cwd, 'policy.yaml'), policy);
  await expect.poll(() => proxy.logged('ready')).toHaveLength(3);
  await expect.poll(() => scrape(proxy.adminUrl)).toMatchObject(counts);
  expect((await proxy.send('{ open }', APART)).status).toBe(429);
});
