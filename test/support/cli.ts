import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished } from 'vitest';
import { folder } from './files.ts';
import { AUDIENCE, ISSUER, JWKS } from './issuer.ts';
import { ALLOW_ALL } from './policies.ts';
import { send } from './proxy.ts';

const MAIN = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

/** Node reads the machine's extra authorities at each start, which is slow and of no use on loopback. */
const isInherited = ([name]) => !name.startsWith('SCRIM_') && name !== 'NODE_EXTRA_CA_CERTS';

/** Starts the built command, which sees no `SCRIM_*` variable but those in `env`, and ends it with the test. */
export function spawnScrim(args, { env = {}, cwd = undefined } = {}) {
  const inherited = Object.entries(process.env).filter(isInherited);
  const child = spawn(process.execPath, [MAIN, ...args], {
    cwd,
    env: { ...Object.fromEntries(inherited), ...env },
  });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) {
    child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  }
  const exited = once(child, 'close').then(([code, signal]) => ({ code, signal, ...output }));
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await exited;
  });
  return { child, output, exited };
}

/** Runs the built command to its end, and gives `{ code, stdout, stderr }`. */
export const scrim = (args, options) => spawnScrim(args, options).exited;

/** A folder with `scrim.json` and the files that it names. Without `sdl`, the upstream is to be introspected. */
export function deployment({ upstream, sdl, policy = ALLOW_ALL, config = {} }) {
  const identity = { issuer: ISSUER, audience: AUDIENCE, jwks: 'jwks.json' };
  const schema = sdl && 'schema.graphql';
  return folder({
    'scrim.json': {
      upstream: upstream.url,
      policy: 'policy.yaml',
      schema,
      port: 0,
      ...identity,
      ...config,
    },
    'policy.yaml': policy,
    'jwks.json': JWKS,
    ...(sdl && { [schema]: sdl }),
  });
}

/** Runs `scrim serve` in a `deployment` until it logs `until`. `logged(message)` gives the lines with that message. */
export async function serve(cwd, { args = [], env = {}, until = 'ready' } = {}) {
  const running = spawnScrim(['serve', '--config', 'scrim.json', ...args], { cwd, env });
  const logs = [];
  createInterface(running.child.stdout).on('line', (line) => logs.push(JSON.parse(line)));
  const logged = (message) => logs.filter(({ msg }) => msg === message);
  await expect.poll(() => logged(until).length > 0 || running.child.exitCode !== null).toBe(true);
  expect(logged(until), running.output.stderr).not.toEqual([]);
  const [{ url: origin, path, adminUrl }] = logged('listening');
  const url = origin + path;
  return {
    ...running,
    origin,
    url,
    adminUrl,
    logged,
    send: (query, options) => send(url, { query, ...options }),
  };
}

/** A loopback port that was free a moment ago, for a server that must come back where it was. */
export async function freePort() {
  const probe = createServer();
  await once(probe.listen(0, '127.0.0.1'), 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  return port;
}
