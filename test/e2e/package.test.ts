import { cpSync, existsSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test, vi } from 'vitest';
import { deployment, freePort } from '../support/cli.ts';
import { readWelcome, WELCOME_END } from '../support/demo.ts';
import { folder } from '../support/files.ts';
import { ADMIN, hide } from '../support/policies.ts';
import { CHECKOUT, run, runWhenIdle, startUntil } from '../support/programs.ts';
import { send } from '../support/proxy.ts';
import { startUpstream } from '../support/upstream.ts';

// An install from git installs and builds all of scrim, so it gets as long as the image's build.
vi.setConfig({ testTimeout: 1_200_000 });

/**
 * The working tree as it is now, with nothing built. Packing builds anew, which other tests must
 * not notice.
 */
async function sources() {
  const cwd = folder();
  const listed = await run('git', ['ls-files', '--cached', '--others', '--exclude-standard'], {
    cwd: CHECKOUT,
  });
  for (const path of listed.split('\n')) {
    if (existsSync(join(CHECKOUT, path))) {
      cpSync(join(CHECKOUT, path), join(cwd, path));
    }
  }
  return cwd;
}

async function tarball() {
  const [cwd, destination] = [await sources(), folder()];
  symlinkSync(join(CHECKOUT, 'node_modules'), join(cwd, 'node_modules'));
  await runWhenIdle('npm', ['pack', '--pack-destination', destination], { cwd });
  return join(destination, readdirSync(destination)[0]);
}

async function gitUrl() {
  const cwd = await sources();
  const settings = ['user.name=test', 'user.email=test@scrim.test', 'commit.gpgsign=false'].flatMap(
    (one) => ['-c', one],
  );
  for (const args of [['init'], ['add', '.'], [...settings, 'commit', '-m', 'Test']]) {
    await run('git', args, { cwd });
  }
  return `git+${pathToFileURL(cwd)}`;
}

test.each([
  ['npm pack', tarball],
  ['a git URL', gitUrl],
])('installed from %s, the demo, the proxy and the library run', async (_, source) => {
  const cwd = folder({ 'package.json': { private: true } });
  // The variable also reaches the install that npm runs inside a git dependency.
  const env = { ...process.env, npm_config_prefer_offline: 'true' };
  await runWhenIdle('npm', ['install', '--no-audit', '--no-fund', await source()], { cwd, env });
  const installed = readdirSync(join(cwd, 'node_modules'));
  expect(installed.filter((name) => /react|monaco|vite|typescript|graphiql/.test(name))).toEqual(
    [],
  );
  const scrim = join(cwd, 'node_modules/.bin/scrim');

  const demo = readWelcome(await startUntil(WELCOME_END, scrim, ['demo', '--port', '0'], { cwd }));
  for (const { curl } of demo.callers) {
    expect(JSON.parse(await run('sh', ['-c', curl])), curl).toEqual({ data: expect.any(Object) });
  }
  const [, script] = /src="([^"]+)"/.exec(await (await fetch(demo.graphiql)).text());
  expect((await fetch(new URL(script, demo.graphiql))).status).toBe(200);

  const upstream = await startUpstream('type Query { open: Int, secret: Int }', { secret: 7 });
  const port = await freePort();
  const config = join(
    deployment({ upstream, policy: hide('Query.secret'), config: { port } }),
    'scrim.json',
  );
  await startUntil('"ready"', scrim, ['serve', '--config', config], { cwd });
  const ask = (claims) => send(`http://127.0.0.1:${port}/graphql`, { query: '{ secret }', claims });
  expect((await ask(ADMIN)).data).toEqual({ secret: 7 });
  expect((await ask({})).code).toBe('GRAPHQL_VALIDATION_FAILED');

  const program =
    "import('graphql-scrim').then((library) => console.log(Object.keys(library).join()))";
  expect((await run('node', ['-e', program], { cwd })).split(',')).toEqual(
    expect.arrayContaining(['createScrim', 'createView']),
  );
  expect(existsSync(join(cwd, 'node_modules/graphql-scrim/dist/index.d.ts'))).toBe(true);
});
