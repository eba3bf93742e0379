import { chmodSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { deployment, freePort } from '../support/cli.ts';
import { buildImage } from '../support/containers.ts';
import { fieldNames, QUERY_FIELDS, readWelcome, WELCOME_END } from '../support/demo.ts';
import { statusOf } from '../support/operations.ts';
import { ADMIN, hide } from '../support/policies.ts';
import { run, startUntil } from '../support/programs.ts';
import { send } from '../support/proxy.ts';
import { LOOPBACK_HOSTS } from '../support/services.ts';
import { startUpstream } from '../support/upstream.ts';

const SDL = 'type Query { open: Int, secret: Int }';

let image: Awaited<ReturnType<typeof buildImage>>;

beforeAll(async () => {
  image = await buildImage();
  return image.remove;
});

const scrim = (args, options) => image.command([...image.config.Entrypoint, ...args], options);

async function mountedDeployment() {
  const files = deployment({
    upstream: await startUpstream(SDL),
    sdl: SDL,
    policy: hide('Query.secret'),
  });
  chmodSync(files, 0o755);
  return `${files}:/etc/scrim`;
}

test('it serves on every address, prunes introspection by role and reports its health', async () => {
  const env = { SCRIM_CONFIG: 'scrim.json', SCRIM_PORT: await freePort() };
  const checkHealth = () => run(...image.command(image.config.Healthcheck.Test.slice(1), { env }));
  await expect(checkHealth()).rejects.toMatchObject({ code: 1 });

  const log = await startUntil(
    '"listening"',
    ...scrim(image.config.Cmd, { env, volume: await mountedDeployment() }),
  );
  expect(log).toMatch(/http:\/\/(\[::\]|0\.0\.0\.0):/);
  for (const host of LOOPBACK_HOSTS) {
    expect(await statusOf(`http://${host}:${env.SCRIM_PORT}/healthz`)).toBe(200);
  }
  const url = `http://127.0.0.1:${env.SCRIM_PORT}/graphql`;
  expect(fieldNames(await send(url, { query: QUERY_FIELDS }))).toEqual(['open']);
  expect(fieldNames(await send(url, { query: QUERY_FIELDS, claims: ADMIN }))).toEqual([
    'open',
    'secret',
  ]);
  await expect(checkHealth()).resolves.toBe('');
});

test('it runs the other commands on mounted files', async () => {
  const args = ['schema', '--policy', 'policy.yaml', '--schema', 'schema.graphql', '--anonymous'];
  expect(await run(...scrim(args, { volume: await mountedDeployment() }))).toBe(
    'type Query {\n  open: Int\n}',
  );
});

test('it runs the demo, with GraphiQL', async () => {
  const demo = readWelcome(await startUntil(WELCOME_END, ...scrim(['demo', '--port', '0'])));
  expect(demo.url).toContain('//127.0.0.1:');
  expect(fieldNames(await demo.as('visitor', QUERY_FIELDS))).toEqual(['products', 'search']);
  expect((await fetch(demo.graphiql)).status).toBe(200);
});

test('it runs as a user who is not root and cannot change scrim, with no build tools', async () => {
  const shell = (script) => run(...image.command(['sh', '-c', script]));
  expect(await shell('id -u')).toBe('1000');
  expect(await shell('find /opt/scrim -writable')).toBe('');
  const packages = (
    await shell('cd /opt/scrim/node_modules && ls */package.json @*/*/package.json')
  ).split('\n');
  expect(packages).toContain('graphql/package.json');
  expect(
    packages.filter((name) => /react|monaco|vite|typescript|workerd|playwright/.test(name)),
  ).toEqual([]);
});
