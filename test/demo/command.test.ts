import { createServer } from 'node:http';
import { expect, test } from 'vitest';
import { startDemo } from '../../src/demo/demo.ts';
import { deployment, scrim, serve, spawnScrim } from '../support/cli.ts';
import { openDemo, readWelcome, WELCOME_END } from '../support/demo.ts';
import { listen, startUpstream } from '../support/upstream.ts';

async function runDemo(args, env = {}) {
  const running = spawnScrim(['demo', ...args], { env });
  await expect.poll(() => running.output.stdout + running.output.stderr).toContain(WELCOME_END);
  return { ...running, ...readWelcome(running.output.stdout) };
}

test('it prints a working request for each role, and ends quietly on Ctrl-C', async () => {
  const demo = await runDemo(['--port', '0']);
  expect(demo.url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/graphql$/);
  expect(demo.callers.map(({ name }) => name)).toEqual([
    'visitor',
    'buyer',
    'seller',
    'support',
    'admin',
  ]);
  for (const { name, query } of demo.callers) {
    expect((await demo.as(name, query)).body, name).toEqual({ data: expect.any(Object) });
  }
  demo.child.kill('SIGINT');
  expect(await demo.exited).toMatchObject({ code: 0, stderr: '' });
});

test('it takes its address from the environment, and no other setting', async () => {
  const upstream = await startUpstream('type Query { secret: String }');
  const demo = await runDemo([], {
    SCRIM_PORT: '0',
    SCRIM_PATH: '/shop-api',
    SCRIM_UPSTREAM: upstream.url,
    SCRIM_CONFIG: 'missing.yaml',
  });
  expect(demo.url).not.toContain(':4000/');
  expect(demo.url).toMatch(/\/shop-api$/);
  expect(demo.callers[0].curl).toContain(demo.url);
  expect(await (await fetch(demo.graphiql)).text()).toContain('"path":"/shop-api"');
  expect((await demo.as('admin', '{ auditLog { id } }')).data.auditLog).toHaveLength(1);
  expect(upstream.calls).toEqual([]);
});

test('a port that is in use is reported with its mend', async () => {
  const { port } = new URL(await listen(createServer()));
  expect(await scrim(['demo', '--port', port])).toMatchObject({
    code: 2,
    stdout: '',
    stderr: `error: Cannot listen on 127.0.0.1, port ${port}: it is in use. Stop what uses it, or pass another --port.\n`,
  });
});

test("a path that would hide the demo's explorer is refused", async () => {
  const start = startDemo({ host: '127.0.0.1', port: 0, path: '/explorer' });
  await expect(start).rejects.toThrow('must not be at /explorer');
});

test('a port that is not a number is refused', async () => {
  expect(await scrim(['demo', '--port', 'http'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('--port'),
  });
});

test("scrim serve hands out no token, and takes none of the demo's", async () => {
  const sdl = 'type Query { a: Int }';
  const served = await serve(deployment({ upstream: await startUpstream(sdl), sdl }), {
    args: ['--graphiql'],
  });
  const page = await (await fetch(`${served.origin}/graphiql`)).text();
  expect(page).toContain(
    '<script type="application/json" id="options">{"path":"/graphql"}</script>',
  );

  const { token } = (await openDemo()).callers.at(-1);
  const response = await served.send('{ a }', { headers: { authorization: `Bearer ${token}` } });
  expect(response.status).toBe(401);
});

test("one demo refuses another's tokens", async () => {
  const [first, second] = await Promise.all([openDemo(), openDemo()]);
  const headers = { authorization: `Bearer ${first.callers.at(-1).token}` };
  const statusAt = async ({ url }) =>
    (await fetch(`${url}/graphql?query={__typename}`, { headers })).status;
  expect([await statusAt(first), await statusAt(second)]).toEqual([200, 401]);
});
