/** Debian's redis-server and nginx, on loopback, for as long as the test runs. */
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { rmSync, writeFileSync } from 'node:fs';
import { networkInterfaces } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { freePort } from './cli.ts';
import { folder } from './files.ts';
import { statusOf } from './operations.ts';

/** The loopback address of each family that this machine has, as a URL writes it. */
export const LOOPBACK_HOSTS = Object.values(networkInterfaces())
  .flat()
  .filter(({ address }) => address === '127.0.0.1' || address === '::1')
  .map(({ address, family }) => (family === 'IPv6' ? `[${address}]` : address));

const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin` };

async function launch(program, args) {
  const child = spawn(program, args, { env, stdio: ['ignore', 'ignore', 'inherit'] });
  await once(child, 'spawn');
  const exited = once(child, 'exit');
  async function kill() {
    child.kill('SIGKILL');
    await exited;
  }
  onTestFinished(kill);
  return { child, kill };
}

/**
 * `options` go to the server. `start` brings it back, empty, after `kill`. `cli` runs a command.
 */
export async function startRedis(...options) {
  const port = String(await freePort());
  const cli = (...words) =>
    execFileSync('redis-cli', ['-p', port, ...words], { encoding: 'utf8', stdio: 'pipe' }).trim();
  const redis = { url: `redis://127.0.0.1:${port}`, cli, start };
  async function start() {
    const args = ['--port', port, '--bind', '127.0.0.1', '--save', '', '--dir', folder()];
    Object.assign(redis, await launch('redis-server', [...args, ...options]));
    await expect.poll(() => cli('ping')).toBe('PONG');
  }
  await start();
  return redis;
}

/**
 * Balances over two replicas and never retries, so that it hides no lost request. `setInRotation`
 * does what an orchestrator does when a readiness probe changes.
 */
export async function startNginx(origins) {
  const port = await freePort();
  const root = folder();
  const [first, second] = origins.map((origin) => `server ${new URL(origin).host} max_fails=0;`);
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (kind) => `${kind}_temp_path ${kind};`,
  );
  writeFileSync(
    join(root, 'nginx.conf'),
    `daemon off; master_process off; pid nginx.pid; error_log stderr crit;
    events {}
    http {
      access_log off; ${temporary.join(' ')}
      upstream both { ${first} ${second} keepalive 16; }
      upstream first { ${first} keepalive 16; }
      upstream second { ${second} keepalive 16; }
      server {
        listen 127.0.0.1:${port};
        proxy_http_version 1.1;
        proxy_next_upstream off;
        proxy_set_header Connection "";
        proxy_set_header X-Forwarded-For $proxy_add_x_forwarded_for;
        add_header X-Replica $upstream_addr always;
        set $pool both;
        if (-f ${root}/out-0) { set $pool second; }
        if (-f ${root}/out-1) { set $pool first; }
        location / { proxy_pass http://$pool; }
      }
    }`,
  );
  await launch('nginx', ['-p', root, '-c', 'nginx.conf', '-e', 'stderr']);
  const origin = `http://127.0.0.1:${port}`;
  await expect.poll(() => statusOf(`${origin}/readyz`)).toBe(200);
  const marker = (index) => join(root, `out-${index}`);
  const setInRotation = (index, isIn) =>
    isIn ? rmSync(marker(index)) : writeFileSync(marker(index), '');
  return { url: `${origin}/graphql`, setInRotation };
}
