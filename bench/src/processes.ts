import {
  type ChildProcess,
  type ChildProcessWithoutNullStreams,
  execFileSync,
  spawn,
} from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

/** The proxy under test has one core. wrk and the upstream share the other. */
export const PROXY_CORE = '0';
export const LOAD_CORE = '1';

export const scratch = mkdtempSync(join(tmpdir(), 'scrim-bench-'));
// nginx's workers may run as another user.
chmodSync(scratch, 0o755);

const children = new Set<ChildProcess>();
process.on('exit', () => {
  for (const child of children) {
    child.kill();
  }
  rmSync(scratch, { recursive: true, force: true });
});
for (const signal of ['SIGINT', 'SIGTERM']) {
  process.on(signal, () => process.exit(1));
}

export function file(name: string, content: string | object): string {
  const path = join(scratch, name);
  writeFileSync(path, typeof content === 'string' ? content : JSON.stringify(content));
  return path;
}

/** Keeps the benchmark's own work off the proxy's core, until the returned function is called. */
export function leaveProxyCore(): () => void {
  const pin = (cores: string): void =>
    void execFileSync('taskset', ['-apc', cores, String(process.pid)]);
  pin(LOAD_CORE);
  return () => pin(`${PROXY_CORE},${LOAD_CORE}`);
}

export interface Service {
  readonly url: string;
  /** Resident memory now, in MB. */
  memory(): number;
  stop(): Promise<void>;
}

export function launch(
  core: string,
  command: readonly string[],
  env: object = {},
): ChildProcessWithoutNullStreams {
  const child = spawn('taskset', ['-c', core, ...command], {
    env: { ...process.env, NODE_ENV: 'production', ...env },
  });
  children.add(child);
  child.on('exit', () => children.delete(child));
  return child;
}

/** Starts `command(port)` on a free loopback port, and waits until it responds there. */
export async function serve(
  core: string,
  command: (port: string) => readonly string[],
  env: object = {},
): Promise<Service> {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const port = String((probe.address() as AddressInfo).port);
  await once(probe.close(), 'close');

  const child = launch(core, command(port), { ...env, PORT: port });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream.on('data', (chunk) => {
      output = (output + chunk).slice(-2000);
    });
  }
  const origin = `http://127.0.0.1:${port}`;
  for (let tries = 0; ; tries++) {
    const response = await fetch(`${origin}/readyz`).catch(() => undefined);
    if (response) {
      break;
    }
    if (child.exitCode !== null || tries > 1200) {
      throw new Error(`${command(port).join(' ')} did not start:\n${output}`);
    }
    await sleep(100);
  }
  return {
    url: `${origin}/graphql`,
    memory: () =>
      Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))?.[1]) / 1024,
    async stop() {
      child.kill();
      await once(child, 'exit');
    },
  };
}
