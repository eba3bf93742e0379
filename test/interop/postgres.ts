import { spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  chownSync,
  closeSync,
  existsSync,
  mkdtempSync,
  openSync,
  readdirSync,
  readFileSync,
  rmSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { freePort } from '../support/cli.ts';
import { run } from '../support/programs.ts';

const DEBIAN_RELEASES = '/usr/lib/postgresql';

/** Debian keeps the server's programs off the PATH, in a folder for each release. */
function programPath(name) {
  const releases = existsSync(DEBIAN_RELEASES) ? readdirSync(DEBIAN_RELEASES) : [];
  const paths = releases
    .sort((a, b) => b - a)
    .map((release) => join(DEBIAN_RELEASES, release, 'bin', name));
  return paths.find(existsSync) ?? name;
}

/** PostgreSQL refuses to run as root, so root hands the folder and the server to `nobody`. */
async function ownerOf(folder) {
  if (process.getuid() !== 0) {
    return {};
  }
  const uid = Number(await run('id', ['-u', 'nobody']));
  const gid = Number(await run('id', ['-g', 'nobody']));
  chownSync(folder, uid, gid);
  return { uid, gid };
}

/** A new cluster on loopback. `sql` runs statements and gives the last one's rows, a line each. */
export async function startPostgres() {
  const home = mkdtempSync(join(tmpdir(), 'scrim-postgres-'));
  const remove = () => rmSync(home, { recursive: true, force: true });
  try {
    const { url, stop } = await startCluster(home);
    const flags = ['--no-psqlrc', '--quiet', '--tuples-only', '--no-align', `--dbname=${url}`];
    return {
      url,
      sql: (statements) => run(programPath('psql'), [...flags, '--command', statements]),
      stop: () => stop().finally(remove),
    };
  } catch (error) {
    remove();
    throw error;
  }
}

async function startCluster(home) {
  const options = { cwd: home, env: { PATH: process.env.PATH }, ...(await ownerOf(home)) };
  const flags = ['--username=postgres', '--auth=trust', '--encoding=UTF8', '--no-locale'];
  await run(programPath('initdb'), [...flags, '--no-sync', 'data'], options);

  const port = await freePort();
  const url = `postgres://postgres@127.0.0.1:${port}/postgres`;
  const settings = [
    `--port=${port}`,
    '--listen_addresses=127.0.0.1',
    '--unix_socket_directories=',
    '--fsync=off',
  ];
  const logPath = join(home, 'log');
  const log = openSync(logPath, 'w');
  const server = spawn(programPath('postgres'), ['-D', 'data', ...settings], {
    ...options,
    stdio: ['ignore', log, log],
  });
  closeSync(log);
  const exited = once(server, 'exit');

  while (!readFileSync(logPath, 'utf8').includes('ready to accept connections')) {
    if (await Promise.race([exited, sleep(50)])) {
      throw new Error(`PostgreSQL did not start:\n${readFileSync(logPath, 'utf8')}`);
    }
  }
  async function stop() {
    // This is PostgreSQL's fast shutdown, which does not wait for its clients.
    server.kill('SIGINT');
    await exited;
  }
  return { url, stop };
}
