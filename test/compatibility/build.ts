/** The build under test, reached only as a user reaches it: by its command and its package name. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import { onTestFinished } from 'vitest';
import { CHECKOUT } from '../support/programs.ts';

const ROOT = resolve(process.env.RECORD_FROM ?? CHECKOUT);

/** Loads a package as the build does. Vitest's own loader is left out. */
export const load = createRequire(join(ROOT, 'package.json'));
export const manifest = load('./package.json');
export const COMMAND = join(ROOT, manifest.bin.scrim);
export const readBuilt = (path) => readFileSync(join(ROOT, path), 'utf8');

/** Starts Node, which sees no variable but those in `env`, and ends it with the test. */
export function spawnNode(args, { cwd = undefined, env = {} } = {}) {
  const child = spawn(process.execPath, args, { cwd, env });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) {
    child[name].setEncoding('utf8').on('data', (text) => {
      output[name] += text;
    });
  }
  const exited = once(child, 'close').then(([exitCode]) => ({ exitCode, ...output }));
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await exited;
  });
  return { child, output, exited };
}
