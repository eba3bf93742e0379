import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scrim, serve, spawnScrim } from '../support/cli.ts';
import { folder } from '../support/files.ts';
import { startUpstream } from '../support/upstream.ts';
import { POLICY, SDL, SHOP_POLICY, SHOP_SDL } from '../tools/harness.ts';

/** Gives a function that runs a command line in a folder with a schema, a policy and `files`. */
function project(files = {}) {
  const cwd = folder({ 'schema.graphql': SDL, 'policy.yaml': POLICY, ...files });
  const env = { SCRIM_SCHEMA: 'schema.graphql', SCRIM_POLICY: 'policy.yaml', FORCE_COLOR: '1' };
  const run = (line, ...more) => scrim([...line.split(' '), ...more], { cwd, env });
  return Object.assign(run, { cwd, env });
}

test('each command has help with an example and a JSON format', async () => {
  for (const name of ['init', 'check', 'explain', 'diff', 'test', 'learn', 'token']) {
    const { stdout } = await scrim([name, '--help']);
    expect(stdout).toMatch(new RegExp(`--format.*"json".*Examples?:.*scrim ${name} `, 's'));
  }
});

test('init, token and serve take a new user from an upstream to a response', async () => {
  const upstream = await startUpstream(SDL, { products: [{ name: 'Lamp' }] });
  const cwd = folder({ 'scrim.json': { upstream: upstream.url, policy: 'policy.yaml', port: 0 } });
  writeFileSync(
    join(cwd, 'policy.yaml'),
    (await scrim(['init', '--upstream', upstream.url])).stdout,
  );
  const [admin, other] = await Promise.all(
    ['admin', ''].map((roles) => scrim(['token', '--roles', roles], { cwd })),
  );
  const args = /--issuer.*/.exec(admin.stderr + other.stderr)[0].split(' ');
  const { send, adminUrl } = await serve(cwd, { args: [...args, '--admin-port', '0'] });
  const as = ({ stdout }) =>
    send('{ products { name } }', { headers: { authorization: `Bearer ${stdout.trim()}` } });

  expect((await as(admin)).data).toEqual({ products: [{ name: 'Lamp' }] });
  expect((await as(other)).status).toBe(403);
  expect(statSync(join(cwd, '.scrim/private-key.json')).mode & 0o777).toBe(0o600);
  expect(readFileSync(join(cwd, '.scrim/.gitignore'), 'utf8')).toBe('*\n');
  expect((await (await fetch(`${adminUrl}/explorer/matrix`)).json()).roles).toEqual(['admin']);
});

test('check fails on a warning only under --strict, and prints no colour into a pipe', async () => {
  const run = project({ 'policy.yaml': POLICY.replace('HELD: support', 'HELD: suport') });
  expect(await run('check')).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(
      /^warning: policy.yaml:13: The role "suport".* \[role-typo\]\n0 errors, 1 warning.\n$/,
    ),
  });
  const strict = await run('check --strict --format json');
  expect([strict.code, JSON.parse(strict.stdout).findings[0].place]).toEqual([
    1,
    { file: 'policy.yaml', line: 13 },
  ]);
  expect((await run('check --strict --ignore role-typo')).code).toBe(0);
});

test('check fails on an operation that would be refused, and says when the policy is not enforced', async () => {
  const run = project({
    'policy.yaml': `${POLICY}onHidden: audit`,
    'web/a.graphql': '{ orders { id } }',
  });
  expect((await run('check --operations web --roles customer')).code).toBe(0);
  expect(await run('check --operations web --anonymous')).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/^note: .*audit.*web.a.graphql:1.*0 of 1 operation would run/s),
  });
});

test('explain verifies a token as serve would, and never prints it', async () => {
  const run = project();
  const made = await run(
    'token --roles support --roles-claim realm.roles --claims',
    '{"amr": ["otp"]}',
  );
  const token = made.stdout.trim();
  const flags = '--issuer scrim-dev --jwks .scrim/jwks.json --roles-claim realm.roles --audience';
  const { stdout } = await run(`explain Mutation.refund --token ${token} ${flags} scrim-dev`);
  expect(stdout).toMatch(
    /^The token holds:.*mfa: its condition is true.*Mutation.refund is visible to this token/s,
  );
  const refused = await run(`explain --token ${token} ${flags} other`);
  expect(refused).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('401. The token\'s "aud" is "scrim-dev"'),
  });
  expect(stdout + refused.stderr).not.toContain(token.split('.')[2]);

  const piped = spawnScrim(['explain', '--token', '-', '--format', 'json'], run);
  piped.child.stdin.end(`Bearer ${token}\n`);
  expect(JSON.parse((await piped.exited).stdout).notes).toEqual([
    expect.stringContaining('not verified'),
    expect.stringContaining('set --roles-claim'),
  ]);
});

test('explain takes an operation with its variables and claims', async () => {
  const run = project({
    'a.graphql': 'query One($id: ID!) { user(id: $id) { name } }',
    'v.json': { id: 'b' },
  });
  const { stdout } = await run(
    'explain --operation a.graphql --roles customer --variables v.json --claims {"sub":"a"}',
  );
  expect(stdout).toMatch(
    /^a.graphql:1: One runs only in part \(FORBIDDEN\) for customer.\n {2}policy.yaml:18: The guard/,
  );
});

test('explain lists the rules that a role set meets, and what an operation fetches', async () => {
  const run = project({
    'schema.graphql': SHOP_SDL,
    'policy.yaml': SHOP_POLICY,
    'a.graphql': 'mutation Cancel { cancel(id: "o1") { id } }',
  });
  const { rules } = JSON.parse((await run('explain --roles customer --format json')).stdout);
  expect(rules[0]).toEqual({
    text: 'Objects of Order are given only where self.buyer.id == claims.sub',
    place: { file: 'policy.yaml', line: 8 },
    reads: ['self.buyer.id'],
    unless: 'support',
  });
  const { stdout } = await run('explain --operation a.graphql --roles customer');
  expect(stdout).toMatch(
    /^a.graphql:1: Cancel depends on the data for customer.\n.*first gets .* with {"f0_id":"o1"}/s,
  );
});

test('the line that check proposes can be pasted as it is printed', async () => {
  const policy = POLICY.replace('Query.user,', 'Query.user, Query.node,').replace(
    /presets:\n.*\n/,
    '',
  );
  const run = project({ 'policy.yaml': `${policy}mirrors: { infer: true }\n` });
  const before = await run('check --strict');
  const [line] = /^ {2}User: .*/m.exec(before.stdout);
  writeFileSync(join(run.cwd, 'policy.yaml'), `objects:\n${line}\n`, { flag: 'a' });
  expect([before.code, (await run('check --strict')).stdout]).toEqual([
    1,
    '0 errors, 0 warnings.\n',
  ]);
});

test('diff exits with 1 only when someone gains, also where the base names a field that is gone', async () => {
  const run = project({ 'old.yaml': POLICY.replace('HELD: support', 'HELD: []\n  User.gone: []') });
  expect(await run('diff --base-policy old.yaml --format markdown')).toMatchObject({
    code: 1,
    stdout: expect.stringContaining(
      '#### `support`: 1 gain, 0 losses\n\n```diff\n+ Status.HELD\n```',
    ),
  });
  expect(await run('diff --base-schema schema.graphql')).toMatchObject({
    code: 0,
    stdout: 'Nothing changes.\n',
  });
});

test('test finds the file beside the policy, reads operations from there, and exits with 1 on a failure', async () => {
  const tests = [
    {
      name: 'visitors browse',
      anonymous: true,
      runs: [{ file: ['ops/a.graphql', 'ops/f.graphql'] }],
    },
    { roles: ['customer'], sees: ['Status.HELD'] },
  ];
  const run = project({
    'sub/p.yaml': POLICY,
    'sub/p.test.yaml': { version: 1, tests },
    'sub/ops/a.graphql': '{ products { ...F } }',
    'sub/ops/f.graphql': 'fragment F on Product { name }',
  });
  expect(await run('test --policy sub/p.yaml')).toMatchObject({
    code: 1,
    stdout: `ok   visitors browse
FAIL customer
  sub/p.test.yaml:1: Status.HELD is hidden.
    Status.HELD is hidden because "Status.HELD" is restricted to support (sub/p.yaml:13)
1 of 2 tests passed.
`,
  });
});

test('learn joins operations and a log, also one that PowerShell saved', async () => {
  const line = JSON.stringify({
    msg: 'audit',
    roles: ['everyone', 'anonymous'],
    uses: ['Query.me', 'User.id'],
  });
  const log = Buffer.from(`\uFEFFnoise "audit"\r\n${line}\r\n`, 'utf16le');
  const run = project({
    'policy.yaml': 'version: 1',
    'web/a.gql': '{ me { name } }',
    'a.log': log,
  });
  const { stdout } = await run('learn --log a.log --operations user=web --format json');
  expect(JSON.parse(stdout).roles).toEqual({
    anonymous: { allow: ['Query.me', 'User.id'] },
    user: { allow: ['Query.me', 'User.name'] },
  });
});

test.each([
  ['check --operations a.graphql', 'No caller is given.'],
  ['explain Query.orders --roles customer --claims [', '--claims: This is not a JSON object.'],
  ['explain', 'There is nothing to explain.'],
  ['diff', 'There is nothing to compare with.'],
  ['test', 'policy.test.yaml: There is no such file.'],
  ['learn --log policy.yaml', 'policy.yaml: There is no audit line here.'],
  ['learn --operations web', '--operations web names no role.'],
  ['token --keys keys', 'jwks.json: This is not the key set of'],
])('%s is bad input', async (line, cause) => {
  const run = project({ 'a.graphql': '{ me { id } }', 'keys/jwks.json': { keys: [] } });
  expect(await run(line)).toMatchObject({
    code: 2,
    stdout: '',
    stderr: expect.stringContaining(cause),
  });
});

test('token, explain and serve agree on a token with no issuer, whose roles are keys', async () => {
  const upstream = await startUpstream(SDL, { products: [{ name: 'Lamp' }] });
  const cwd = folder({
    'scrim.json': {
      upstream: upstream.url,
      policy: 'policy.yaml',
      port: 0,
      rolesClaim: { path: 'urn:roles', keys: true },
    },
    'policy.yaml': 'version: 1\nroles: { admin: { allow: ["*"] } }',
  });
  const made = await scrim(
    ['token', '--config', 'scrim.json', '--roles', 'admin', '--issuer', 'false'],
    { cwd },
  );
  const signed = made.stdout.trim();
  const args = /--issuer false.*/.exec(made.stderr)[0].split(' ');
  const query = '{ products { name } }';
  const [{ send }, explained] = await Promise.all([
    serve(cwd, { args: args.slice(2), env: { SCRIM_ISSUER: 'false' } }),
    scrim(['explain', 'Query.products', '--config', 'scrim.json', '--token', signed, ...args], {
      cwd,
    }),
  ]);

  const response = await send(query, { headers: { authorization: `Bearer ${signed}` } });
  expect(response.data).toEqual({ products: [{ name: 'Lamp' }] });
  expect(explained).toMatchObject({ code: 0, stdout: expect.stringContaining('admin') });
});
