import { readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { readTextFile } from '../../src/node/config/files.ts';
import { formatProblem } from '../../src/text/problem.ts';
import { readTests } from '../../src/tools/test/read.ts';
import { runTest } from '../../src/tools/test/run.ts';
import { inspect, POLICY, SDL } from './harness.ts';

async function failuresOf(file, inspector) {
  const tests = readTests(file, inspector.rules, () => []);
  const results = await Promise.all(tests.map((each) => runTest(inspector, each)));
  return results.flatMap(({ failures }) => failures.map(formatProblem));
}

const run = (entry, policy = POLICY) =>
  failuresOf(
    { name: 't.yaml', text: `version: 1\ntests:\n  - { ${entry} }` },
    inspect(SDL, policy),
  );

const POLICIES = fileURLToPath(new URL('../../policies/', import.meta.url));
const names = readdirSync(POLICIES).flatMap((file) => /^([\w-]+)\.yaml$/.exec(file)?.[1] ?? []);

test.each(names)('policies/%s.yaml passes its tests', async (name) => {
  const read = (ending) => readTextFile(`${POLICIES}${name}.${ending}`);
  const inspector = inspect(read('graphql').text, read('yaml').text);
  expect(await failuresOf(read('test.yaml'), inspector)).toEqual([]);
});

test.each([
  ['anonymous: true, sees: [Query.orders]', 'Query.orders is hidden.'],
  ['roles: [customer], doesNotSee: [User.*]', 'User.id, User.name and User.email are visible.'],
  [
    'roles: [], runs: ["{ orders { id } }"]',
    'The operation is refused (GRAPHQL_VALIDATION_FAILED).',
  ],
  ['roles: [], doesNotRun: ["query A { products { name } }"]', 'A runs.'],
  [
    'roles: [customer], claims: { sub: a }, runs: ["{ user(id: 1) { id } }"]',
    'The operation runs only in part (FORBIDDEN).',
  ],
  [
    'roles: [], doesNotRun: [{ query: "{ me { id } }", code: FORBIDDEN }]',
    'The operation is refused (GRAPHQL_VALIDATION_FAILED), and not with FORBIDDEN.',
  ],
  [
    'roles: [customer], claims: { sub: a }, runs: [{ query: "{ orders { id } }", sends: { "Query.orders(userId:)": b } }]',
    'Query.orders(userId:) is not "b".',
  ],
  [
    'roles: [support], runs: [{ query: "{ orders { id } }", sends: { "Query.orders(userId:)": b } }]',
    'No preset fills in Query.orders(userId:).',
  ],
])('{ %s } fails', async (entry, cause) => {
  expect(await run(entry)).toEqual([`t.yaml:3: ${cause}`]);
});

test.each([
  [
    'roles: [], doesNotSee: [User.emial]',
    '"User.emial" matches nothing in the schema. Did you mean "User.email"?',
  ],
  ['roles: [], doesNotSee: ["*.secret"]', '"*.secret" matches nothing in the schema.'],
  [
    'roles: [suport], doesNotSee: [Query.me]',
    'No rule names the role "suport". Did you mean "support"?',
  ],
  ['roles: [], doesNotRun: ["{ ordres { id } }"]', 'The schema has no Query.ordres.'],
  ['roles: [], doesNotRun: ["{ products }"]', 'This is refused for a fault of its own'],
  ['roles: [], doesNotRun: ["{ products {"]', 'Syntax Error'],
  [
    'roles: [customer], doesNotRun: [{ query: "query ($id: ID!) { user(id: $id) { id } }", variables: { di: 1 } }]',
    'This is refused for a fault of its own',
  ],
  [
    'roles: [], runs: [a.graphql]',
    'Syntax Error: Unexpected Name "a". For a file, write { file: a.graphql }.',
  ],
  [
    'roles: [], runs: [{ query: "query A { __typename }", operationName: B }]',
    'There is no operation named "B"',
  ],
  ['roles: [], seees: [Query.me]', 'Unknown key "seees" in tests.0. Did you mean "sees"?'],
  ['roles: []', 'tests.0 must have sees, doesNotSee, runs, doesNotRun, gets or doesNotGet.'],
  ['sees: [Query]', 'tests.0 must have either roles or "anonymous: true".'],
])('{ %s } is an error, and never a pass', async (entry, cause) => {
  await expect(run(entry)).rejects.toThrow(`t.yaml:3: ${cause}`);
});

test('claims confer a role that has a condition, and scopes', async () => {
  expect(await run('roles: [support], claims: { amr: [otp] }, sees: [Mutation.refund]')).toEqual(
    [],
  );
  expect(
    await run('roles: [support], claims: { amr: [pwd] }, doesNotSee: [Mutation.refund]'),
  ).toEqual([]);
  const policy = { roles: { 'scope:read': { allow: ['*'] } } };
  expect(await run('roles: [], claims: { scope: read write }, sees: [Query.me]', policy)).toEqual(
    [],
  );
});

test('a number keeps every digit', async () => {
  const entry = (sent) =>
    `roles: [customer], claims: { sub: 9007199254740993 }, runs: [{ query: "{ orders { id } }", sends: { "Query.orders(userId:)": ${sent} } }]`;
  expect(await run(entry('9007199254740993'))).toEqual([]);
  expect(await run(entry('9007199254740992'))).toHaveLength(1);
});

test('a document is untrusted unless the test says otherwise', async () => {
  const query = 'query: "query ($id: ID!) { user(id: $id) { id } }"';
  const entry = `roles: [customer], runs: [{ ${query}, trusted: true }], doesNotRun: [{ ${query}, code: FORBIDDEN }]`;
  expect(await run(entry, `${POLICY}untrustedDocuments: support`)).toEqual([]);
});

test.each(['audit', 'nullify'])(
  'under onHidden: %s, an operation with a hidden field does not run',
  async (mode) => {
    const entry =
      'roles: [], doesNotSee: [Query.me], doesNotRun: ["{ products { name } me { id } }"]';
    expect(await run(entry, `${POLICY}onHidden: ${mode}`)).toEqual([]);
  },
);
