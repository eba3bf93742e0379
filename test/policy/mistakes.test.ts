import { expect, test } from 'vitest';
import { startProxy } from '../support/proxy.ts';
import { viewOf } from '../support/views.ts';

const sdl = `type Query { salary(where: Where, all: [Where], n: Int): Int item: Item } interface Item { id: ID }
  input Where { tenant: Cmp not: Where } input Cmp { eq: ID }`;

test.each([
  ['restrct: {}', 'policy:2: Unknown key "restrct". Did you mean "restrict"?'],
  ['roles:\n  a:\n    alow: []', 'policy:4: Unknown key "alow" in roles.a. Did you mean "allow"?'],
  [
    'restrict:\n  Query.salary: a\n  Query.salary: b',
    'policy:4: The key "Query.salary" is given twice.',
  ],
  ['roles:\n  a:\n    allow: [*]', /^policy:4: .* Put the text in quotes/],
  ['restrict:\n  *.salary: a', /^policy:3: .* Put the text in quotes/],
  [
    'roles:\n  a:\n    allow: [*.id]',
    'policy:4: *.id reads as a YAML alias. Put it in quotes: "*.id".',
  ],
  ['roles:\n\ta: {}', /^policy:3: .* Indent with spaces, not tabs\.$/],
  ['roles:\n  a:\n    allow: Query.salary', 'policy:4: roles.a.allow must be a list.'],
  [
    'roles:\n  a:\n    allow:\n      - Query.salary\n      - Query.salary(n)',
    'policy:6: "Query.salary(n)" is not a pattern.',
  ],
  [
    'roles:\n  staff: {}\n  a: { inherits: [staf] }',
    'policy:4: The role "a" inherits "staf", which is not declared. Did you mean "staff"?',
  ],
  [
    'roles:\n  a: { inherits: [b] }\n  b: { inherits: [a] }',
    'policy:4: Roles inherit in a circle: a -> b -> a.',
  ],
  ['roles:\n  a: { inherits: [anonymous] }', 'which is held only without a credential'],
  [
    'roles:\n  mfa: { when: "true" }\n  a: { inherits: [mfa] }',
    'which is held only when its condition is true',
  ],
  ['roles:\n  a: { when: "claims.x ==" }', 'policy:3: The condition "claims.x ==" cannot be read'],
  ['roles:\n  a: { when: "args.id == 1" }', 'is not valid: Unknown variable: args'],
  ['guards: { Query.salary: "1 + 1" }', 'The condition "1 + 1" gives int.'],
  [
    'restrict:\n  Query.salery: a',
    'policy:3: "Query.salery" under restrict matches nothing. Did you mean "Query.salary"?',
  ],
  [
    'restrict:\n  Query.salary:',
    'policy:3: restrict.Query.salary must be text or a list or a mapping.',
  ],
  ['restrict:\n  Query.salary: { all: [] }', 'restrict.Query.salary.all must not be empty'],
  ['restrict:\n  "tag:secret": a', '"tag:secret" under restrict matches nothing.'],
  ['roles:\n  a: { except: [Query.salery] }', 'under except matches nothing'],
  ['roles:\n  a: { except: [Item.id] }', 'except speaks only of the fields of object types'],
  ['guards: { Query.salery: "true" }', 'under guards matches nothing'],
  ['guards: { Query: "true" }', 'A guard is for a field'],
  ['presets:\n  Query.salary(m:): { value: 1 }', 'under presets matches nothing'],
  ['presets:\n  Query.salary: { value: 1 }', 'A preset is for an argument'],
  ['presets:\n  Query.salary(n:): { value: 1, claim: x }', 'must have either claim or value'],
  [
    'presets:\n  Query.salary(n:): { value: one }',
    'policy:3: The preset value for Query.salary(n:) does not fit Int.',
  ],
  ['presets:\n  Cmp.eq: { value: 007 }', 'YAML reads 007 as the number 7. Put it in quotes'],
  [
    'presets:\n  Query.salary(where:): { path: tenant.qe, claim: x }',
    'Cmp has no field "qe". Did you mean "eq"?',
  ],
  [
    'presets:\n  Query.salary(all:): { path: tenant.eq, claim: x }',
    '[Where] is not an input object.',
  ],
  ['presets:\n  Where.not: { path: tenant.eq, claim: x }', 'a path is for an argument'],
  [
    'presets:\n  Cmp.eq: { claim: x }\n  Cmp.*: { claim: y }',
    'policy:4: Cmp.eq already has a preset, at policy:3.',
  ],
  ['```\nroles: {}', /^policy:2: .* Remove the Markdown fence\.$/],
  ['onHidden:\u00a0reject\nroles: {}', /^policy:2: .* Replace the no-break space/],
  ['roles:\n\u00a0\u00a0a: {}', /^policy:3: .* Replace the no-break space/],
  ['// who sees what\nroles: {}', /^policy:2: .* Start a comment with "#"/],
  ['roles: {\n  // staff\n  "a": {} }', /^policy:3: .* Start a comment with "#"/],
  ['guards: { Query.salary: "1\u00a0== 1" }', 'Replace the no-break space'],
  ['limits: { depth: 0 }', 'limits.depth must be 1 or more.'],
  ['limits: { rate: 5/week }', 'limits.rate must be a count per second, minute, hour or day'],
  ['onHidden: ignore', 'onHidden must be "reject" or "nullify" or "audit".'],
])('%j stops the start', (text, message) => {
  expect(() => viewOf(sdl, `version: 1\n${text}\n`)).toThrow(message);
});

test('a policy needs its version', () => {
  expect(() => viewOf(sdl, '')).toThrow('policy: The policy is empty.');
  expect(() => viewOf(sdl, 'roles: {}')).toThrow('version must be 1.');
  expect(() => viewOf(sdl, 'version: "1"')).toThrow('version must be 1, without quotes.');
  expect(() => viewOf(sdl, 'version: 2')).toThrow('policy:1: version must be 1.');
});

test.each([
  ['a wildcard', 'restrict: { "*.secret": a }'],
  ['an allow', 'roles: { a: { allow: [Query.salery] } }'],
  ['an exact coordinate under unmatched: warn', 'restrict: { Query.salery: a }\nunmatched: warn'],
])('%s that matches nothing only warns', async (_, text) => {
  const { logs } = await startProxy({ sdl, policy: `version: 1\n${text}` });
  expect(JSON.stringify(logs.filter(({ level }) => level === 'warn'))).toMatch(
    /policy\.yaml:2: .* matches nothing/,
  );
});

const POLICY = 'version: 1\r\nroles:\r\n  café:\r\n    allow: [Query.a]\r\n';
const utf16 = (text) => Buffer.from(text, 'utf16le');

test.each([
  ['UTF-8 with a byte-order mark', Buffer.from(`\uFEFF${POLICY}`)],
  ['UTF-16LE', utf16(`\uFEFF${POLICY}`)],
  ['UTF-16BE', utf16(`\uFEFF${POLICY}`).swap16()],
  ['UTF-16 without a mark', utf16(POLICY)],
])('a policy saved as %s with CRLF is read', async (_, policy) => {
  const { send } = await startProxy({ sdl: 'type Query { a: Int }', data: { a: 1 }, policy });
  expect((await send('{ a }', { claims: { roles: ['café'] } })).data).toEqual({ a: 1 });
});

test('a policy in another encoding is refused at its line', async () => {
  await expect(startProxy({ sdl, policy: Buffer.from(POLICY, 'latin1') })).rejects.toThrow(
    ':3: This line is not UTF-8 text. Save the file as UTF-8.',
  );
});
