import { mkdirSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSchema, graphql, graphqlSync } from 'graphql';
import { expect, onTestFinished, test, vi } from 'vitest';
import { watchFiles } from '../../src/node/reload/watch.ts';
import { file, folder } from '../support/files.ts';
import { hold, save, scrape, takeDown } from '../support/operations.ts';
import { ALLOW_ALL, hide } from '../support/policies.ts';
import { startProxy } from '../support/proxy.ts';

const sdl = 'type Query { open: Int, secret: Int }';
const data = { open: 1, secret: 2 };
const HIDDEN = 'GRAPHQL_VALIDATION_FAILED';
const POLLED = { sdl, data, introspect: true, config: { schemaPollSeconds: 0.05, adminPort: 0 } };

const codeOf = (proxy, query) => async () => (await proxy.send(query)).code;
const logged = (proxy, message) => proxy.logs.filter((line) => line.message === message);

function redeploy(upstream, newSdl) {
  const schema = buildSchema(newSdl);
  upstream.respond = async ({ query: source }, response) =>
    response
      .setHeader('content-type', 'application/json')
      .end(JSON.stringify(await graphql({ schema, source })));
}

test('a policy that an editor renames into place takes effect', async () => {
  const proxy = await startProxy({ sdl, data });
  expect((await proxy.send('{ secret }')).data).toEqual({ secret: 2 });
  save(proxy.settings.policy, hide('Query.secret'));
  await expect.poll(codeOf(proxy, '{ secret }')).toBe(HIDDEN);
});

test('a ConfigMap swap changes the policy and the schema together', async () => {
  const root = folder({
    '..1/policy.yaml': ALLOW_ALL,
    '..1/schema.graphql': 'type Query { open: Int }',
  });
  symlinkSync('..1', join(root, '..data'));
  for (const name of ['policy.yaml', 'schema.graphql']) {
    symlinkSync(`..data/${name}`, join(root, name));
  }
  const proxy = await startProxy({
    sdl,
    data,
    config: { policy: join(root, 'policy.yaml'), schema: root },
  });

  mkdirSync(join(root, '..2'));
  save(join(root, '..2/policy.yaml'), hide('Query.open'));
  save(join(root, '..2/schema.graphql'), sdl);
  symlinkSync('..2', join(root, '..data_tmp'));
  renameSync(join(root, '..data_tmp'), join(root, '..data'));
  rmSync(join(root, '..1'), { recursive: true });
  await expect.poll(codeOf(proxy, '{ secret }')).toBeUndefined();
  expect((await proxy.send('{ open }')).code).toBe(HIDDEN);
});

test('a file that is added to a schema folder takes effect', async () => {
  const root = folder({ 'a.graphql': 'type Query { open: Int }' });
  const proxy = await startProxy({ sdl, data, config: { schema: root } });
  save(join(root, 'b.graphql'), 'extend type Query { secret: Int }');
  await expect.poll(codeOf(proxy, '{ secret }')).toBeUndefined();
});

test('a file that is still being written is not announced until it rests', () => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const path = file('policy.yaml', '');
  const onChange = vi.fn();
  watchFiles(() => [path], onChange, new AbortController().signal);
  for (const text of ['a', 'ab', 'abc']) {
    writeFileSync(path, text);
    vi.advanceTimersToNextTimer();
  }
  expect(onChange).not.toHaveBeenCalled();
  vi.advanceTimersByTime(10_000);
  expect(onChange).toHaveBeenCalledOnce();
});

test.each([
  ['is not YAML', ({ policy }) => save(policy, 'version: 1\nroles: ['), 'policy.yaml:2'],
  ['is empty', ({ policy }) => save(policy, ''), 'policy.yaml'],
  ['is gone', ({ policy }) => rmSync(policy), 'There is no such file'],
  ['names no field', ({ policy }) => save(policy, hide('Query.secrte')), 'Query.secrte'],
  [
    'has a broken schema beside it',
    ({ schema }) => save(schema[0], 'type Query {'),
    'schema.graphql:1',
  ],
])(
  'when the policy %s, the last good one serves, with a log line and a metric',
  async (_, spoil, reason) => {
    const proxy = await startProxy({
      sdl,
      data,
      policy: hide('Query.secret'),
      config: { adminPort: 0 },
    });
    spoil(proxy.settings);
    await proxy.server.reload();
    expect(logged(proxy, 'reload failed')[0]).toMatchObject({
      level: 'error',
      reason: expect.stringContaining(reason),
    });
    expect((await proxy.send('{ open }')).data).toEqual({ open: 1 });
    expect((await proxy.send('{ secret }')).code).toBe(HIDDEN);
    const metrics = await scrape(proxy.server.adminUrl);
    expect(metrics).toMatchObject({ scrim_reload_failing: 1, scrim_ready: 1 });
    expect(metrics['scrim_reloads_total{result="failed"}']).toBeGreaterThan(0);

    save(proxy.settings.policy, hide('Query.secret'));
    save(proxy.settings.schema[0], sdl);
    await proxy.server.reload();
    expect((await scrape(proxy.server.adminUrl)).scrim_reload_failing).toBe(0);
  },
);

test('a manifest of trusted documents reloads, but not beside a bad policy', async () => {
  const manifest = file('manifest.json', { one: '{ open }' });
  const proxy = await startProxy({ sdl, data, config: { trustedDocuments: [manifest] } });
  const run = (documentId) => proxy.send(undefined, { documentId });
  save(manifest, { two: '{ secret }' });
  await expect.poll(async () => (await run('two')).data).toEqual({ secret: 2 });
  expect((await run('one')).code).toBe('PERSISTED_QUERY_NOT_FOUND');

  save(manifest, { one: '{ open }' });
  save(proxy.settings.policy, hide('Query.secrte'));
  await proxy.server.reload();
  expect((await run('one')).code).toBe('PERSISTED_QUERY_NOT_FOUND');
});

test('an introspected schema is polled, and reloads only when it has changed', async () => {
  const proxy = await startProxy(POLLED);
  await expect.poll(() => proxy.upstream.calls.length).toBeGreaterThan(4);
  expect(logged(proxy, 'reloaded')).toEqual([]);
  redeploy(proxy.upstream, 'type Query { open: Int, added: Int }');
  await expect.poll(codeOf(proxy, '{ added }')).toBeUndefined();
  expect(logged(proxy, 'reloaded')).toMatchObject([{ trigger: 'poll', result: 'loaded' }]);
});

test('a policy that is ahead of the upstream loads with the schema that it waits for', async () => {
  const proxy = await startProxy(POLLED);
  save(proxy.settings.policy, hide('Query.added'));
  await proxy.server.reload();
  expect(logged(proxy, 'reload failed')).not.toEqual([]);
  redeploy(proxy.upstream, 'type Query { open: Int, added: Int, also: Int }');
  await expect.poll(codeOf(proxy, '{ also }')).toBeUndefined();
  expect((await proxy.send('{ added }')).code).toBe(HIDDEN);
});

test('a new schema is not served under the old policy while the new policy is unreadable', async () => {
  const proxy = await startProxy(POLLED);
  save(proxy.settings.policy, 'restrict: [');
  await proxy.server.reload();
  redeploy(proxy.upstream, 'type Query { open: Int, added: Int }');
  await expect
    .poll(() => logged(proxy, 'reload failed').map(({ trigger }) => trigger))
    .toContain('poll');
  expect((await proxy.send('{ added }')).code).toBe(HIDDEN);
});

test('while the upstream is down, polls fail, introspection goes on and the policy still reloads', async () => {
  const proxy = await startProxy(POLLED);
  await takeDown(proxy.upstream);
  save(proxy.settings.policy, hide('Query.secret'));
  await proxy.server.reload();
  const { data: view } = await proxy.send('{ __type(name: "Query") { fields { name } } }');
  expect(view.__type.fields).toEqual([{ name: 'open' }]);
  const metrics = await scrape(proxy.server.adminUrl);
  expect(metrics).toMatchObject({ scrim_ready: 1, scrim_reload_failing: 0 });
  expect(metrics['scrim_reloads_total{result="unreachable"}']).toBeGreaterThan(0);
});

test('a poll that hangs holds up no policy', async () => {
  const proxy = await startProxy(POLLED);
  const { held } = hold(proxy.upstream);
  await expect.poll(() => held).toHaveLength(1);
  save(proxy.settings.policy, hide('Query.secret'));
  await expect
    .poll(() => logged(proxy, 'reloaded'))
    .toMatchObject([{ trigger: 'file', result: 'loaded' }]);
});

test('the old schema serves while a large one loads', async () => {
  const proxy = await startProxy({ sdl, data });
  const types = Array.from(
    { length: 3000 },
    (_, at) => `type T${at} { next: T${(at + 1) % 3000} }`,
  );
  save(proxy.settings.schema[0], `type Query { open: Int, added: T0 } ${types.join(' ')}`);
  let isLoaded = false;
  const reloading = proxy.server.reload().then(() => {
    isLoaded = true;
  });
  expect((await proxy.send('{ secret }')).data).toEqual({ secret: 2 });
  expect(isLoaded).toBe(false);
  await reloading;
  expect((await proxy.send('{ secret }')).code).toBe(HIDDEN);
});

test('a schema that was fetched earlier does not replace one that was fetched later', async () => {
  const proxy = await startProxy({ sdl, data, introspect: true, config: { schemaPollSeconds: 0 } });
  const { upstream } = proxy;
  const held = [];
  upstream.respond = ({ query: source, operationName }, response) => {
    const end = () =>
      response.end(JSON.stringify(graphqlSync({ schema: upstream.schema, source })));
    return operationName === 'IntrospectionQuery' ? held.push(end) : end();
  };
  const earlier = proxy.server.reload();
  await expect.poll(() => held).toHaveLength(1);
  redeploy(upstream, 'type Query { open: Int, added: Int }');
  await proxy.server.reload();
  held[0]();
  await earlier;
  expect((await proxy.send('{ added }')).code).toBeUndefined();
});
