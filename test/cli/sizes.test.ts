import { execFile } from 'node:child_process';
import { truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { deployment, scrim, serve } from '../support/cli.ts';
import { folder } from '../support/files.ts';
import { ALLOW_ALL } from '../support/policies.ts';
import { startUpstream } from '../support/upstream.ts';

const MIB = 1024 * 1024;
const MAIN = join(import.meta.dirname, '../../dist/cli/main.js');
const sdl = 'type Query { a: Int }';

test.each([
  ['check --policy large', 'a policy is 64 MiB'],
  ['schema --anonymous --policy large', 'a policy is 64 MiB'],
  ['diff --policy policy.json --base-policy large', 'a policy is 64 MiB'],
  ['learn --operations a=a.graphql --policy large', 'a policy is 64 MiB'],
  ['diff --policy policy.json --base-schema large', 'a schema is 256 MiB'],
])('scrim %s names the file, its size and the limit', async (command, limit) => {
  const cwd = folder({ large: '', 'policy.json': ALLOW_ALL, 'schema.graphql': sdl });
  truncateSync(join(cwd, 'large'), 300 * MIB);
  const { stderr } = await scrim([...command.split(' '), '--schema', 'schema.graphql'], { cwd });
  expect(stderr).toContain(`large: This file has 300 MiB. The limit for ${limit}.`);
});

test('a policy and a schema may come from process substitution', async () => {
  const script = '"$0" "$1" schema --anonymous --policy <(echo "$2") --schema <(echo "$3")';
  const values = [process.execPath, MAIN, JSON.stringify(ALLOW_ALL), sdl];
  const { stdout } = await promisify(execFile)('bash', ['-c', script, ...values]);
  expect(stdout).toContain('a: Int');
});

test.each([
  ['policy.yaml', 65, 'The limit for a policy is 64 MiB.'],
  ['schema.graphql', 257, 'The limit for a schema is 256 MiB.'],
])('when %s grows to %d MiB, the last good inputs go on serving', async (name, size, limit) => {
  const upstream = await startUpstream(sdl, { a: 1 });
  const cwd = deployment({ upstream, sdl });
  const running = await serve(cwd);
  writeFileSync(join(cwd, name), '##');
  truncateSync(join(cwd, name), size * MIB);
  const reloads = () => JSON.stringify(running.logged('reload failed'));
  await expect.poll(reloads).toContain(`has ${size} MiB. ${limit}`);
  expect((await running.send('{ a }')).body).toEqual({ data: { a: 1 } });
});
