import { buildSchema, introspectionFromSchema } from 'graphql';
import { expect, test } from 'vitest';
import { scrim, spawnScrim } from '../support/cli.ts';
import { folder } from '../support/files.ts';
import { takeDown } from '../support/operations.ts';
import { ALLOW_ALL, hide } from '../support/policies.ts';
import { startUpstream } from '../support/upstream.ts';

const SDL = 'type Query { open: Int, secret: Int }';
const FILES = { 'schema.graphql': SDL, 'policy.yaml': hide('Query.secret') };
const FROM_FILES = ['schema', '--policy', 'policy.yaml', '--schema', 'schema.graphql'];

const fieldsOf = ({ stdout }) => Object.keys(buildSchema(stdout).getQueryType().getFields());

test('it prints the view of the roles, or of an anonymous caller', async () => {
  const cwd = folder(FILES);
  const admin = await scrim([...FROM_FILES, '--roles', 'admn, admin'], { cwd });
  expect(admin).toMatchObject({
    code: 0,
    stderr: 'warning: No rule names the role "admn". Did you mean "admin"?\n',
  });
  expect(fieldsOf(admin)).toEqual(['open', 'secret']);
  const anonymous = await scrim([...FROM_FILES, '--anonymous'], {
    cwd,
    env: { SCRIM_ROLES: 'admin' },
  });
  expect(anonymous).toMatchObject({ code: 0, stderr: '' });
  expect(fieldsOf(anonymous)).toEqual(['open']);
});

test('it joins files and folders, and keeps warnings off standard output', async () => {
  const cwd = folder({ ...FILES, 'a/b/more.gql': 'extend type Query { more: Int @unheardOf }' });
  const result = await scrim([...FROM_FILES, '--schema', 'a', '--roles', ''], { cwd });
  expect(fieldsOf(result).sort()).toEqual(['more', 'open']);
  expect(result.stderr).toMatch(/^warning: .*unheardOf/);
});

test("it reads introspection JSON named by a server's config file", async () => {
  const cwd = folder({
    'etc/scrim.yaml': 'policy: ../policy.yaml\nschema: schema.json\nport: 80',
    'etc/schema.json': { data: introspectionFromSchema(buildSchema(SDL)) },
    ...FILES,
  });
  const env = { SCRIM_CONFIG: 'etc/scrim.yaml', SCRIM_ANONYMOUS: 'true' };
  expect(fieldsOf(await scrim(['schema'], { cwd, env }))).toEqual(['open']);
});

test('it introspects the upstream with schemaHeaders, and says so when that is down', async () => {
  const upstream = await startUpstream(SDL);
  const args = ['schema', '--policy', 'policy.yaml', '--upstream', upstream.url, '--anonymous'];
  const options = {
    cwd: folder(FILES),
    env: { SCRIM_SCHEMA_HEADERS: '{x-key: {env: KEY}}', KEY: 'k' },
  };
  expect(fieldsOf(await scrim(args, options))).toEqual(['open']);
  expect(upstream.calls[0].headers['x-key']).toBe('k');
  await takeDown(upstream);
  const { code, stderr } = await scrim(args, options);
  expect(code).toBe(2);
  expect(stderr).toMatch(/^error: http:.*ECONNREFUSED.*--schema\.\n$/);
});

test('large output reaches a pipe whole, and a reader that leaves early causes no error', async () => {
  const fields = Array.from(
    { length: 1000 },
    (_, index) => `"${'text '.repeat(200)}" f${index}: Int`,
  );
  const cwd = folder({
    'schema.graphql': `type Query { ${fields.join('\n')} }`,
    'policy.yaml': ALLOW_ALL,
  });
  expect(fieldsOf(await scrim([...FROM_FILES, '--anonymous'], { cwd }))).toHaveLength(1000);
  const { child, exited } = spawnScrim([...FROM_FILES, '--anonymous'], { cwd });
  child.stdout.once('data', () => child.stdout.destroy());
  expect(await exited).toMatchObject({ code: 0, stderr: '' });
});

test('a caller who sees nothing gets no SDL, and a word on why', async () => {
  const cwd = folder({
    ...FILES,
    'policy.yaml': { version: 1, roles: { admin: { allow: ['*'] } } },
  });
  const result = await scrim([...FROM_FILES, '--anonymous'], { cwd });
  expect(result).toMatchObject({
    code: 0,
    stdout: '',
    stderr: expect.stringContaining('sees no field'),
  });
});

test.each([
  [FROM_FILES, 'No caller is given. Pass --roles a,b or --anonymous.'],
  [[...FROM_FILES, '--roles', 'a', '--anonymous'], 'not both'],
  [
    ['schema', '--anonymous', '--policy', 'policy.yaml'],
    'No schema is given. Pass --schema or --upstream.',
  ],
  [['shema'], 'Did you mean schema?'],
  [[], 'Usage: scrim'],
])('%j exits 2 and says why', async (args, message) => {
  const result = await scrim(args, { cwd: folder(FILES) });
  expect(result).toMatchObject({ code: 2, stdout: '', stderr: expect.stringContaining(message) });
});

test("every command's help has an example", async () => {
  const { code, stdout } = await scrim(['--help']);
  expect(code).toBe(0);
  const names = [
    ...stdout
      .split('Commands:')[1]
      .split('Example')[0]
      .matchAll(/^ {2}(?!help)(\w+)/gm),
  ];
  expect(names.length).toBeGreaterThan(1);
  for (const [, name] of names) {
    expect((await scrim(['help', name])).stdout).toMatch(/Examples?:\n.*scrim /s);
  }
});
