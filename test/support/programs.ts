import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, onTestFinished } from 'vitest';

export const CHECKOUT = fileURLToPath(new URL('../../', import.meta.url));

/** Runs a program to its end, and gives what it printed. Its failure fails the test. */
export async function run(program, args, options = {}) {
  const { stdout } = await promisify(execFile)(program, args, { maxBuffer: 2 ** 26, ...options });
  return stdout.trim();
}

/** Like `run`, for a long build. It yields the cores to the tests that run beside it. */
export const runWhenIdle = (program, args, options = {}) =>
  run('nice', [program, ...args], options);

/** Starts a program, and gives its output once that has `text` in it. It and its children end with the test. */
export async function startUntil(text, program, args, options = {}) {
  const child = spawn(program, args, { ...options, detached: true });
  const closed = once(child, 'close');
  const hasEnded = () => child.exitCode !== null || child.signalCode !== null;
  let output = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding('utf8').on('data', (part) => (output += part));
  }
  onTestFinished(async () => {
    if (!hasEnded()) {
      process.kill(-child.pid, 'SIGTERM');
    }
    await closed;
  });
  await expect.poll(() => output.includes(text) || hasEnded(), { timeout: 60_000 }).toBe(true);
  expect(output).toContain(text);
  return output;
}
