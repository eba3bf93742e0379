/** Mistakes that do not stop the start. Each warns, is an error in `check`, and opens nothing. */
import { describe, expect, test } from 'vitest';
import { formatProblem } from '../../src/text/problem.ts';
import { readYaml } from '../../src/text/yaml.ts';
import { checkPolicy } from '../../src/tools/check/check.ts';
import { startProxy } from '../support/proxy.ts';
import { queryFields } from '../support/views.ts';
import { policyFile, schemaOf } from '../tools/harness.ts';

const SDL = `type Query { a(owner: ID): ID b: ID find(by: By, only: Only, json: Json): ID }
  input By @oneOf { id: ID owner: ID } input Only @oneOf { id: ID } scalar Json`;
const OPEN = 'roles:\n  everyone: { allow: ["*"] }\n';

function reported(text, level = 'error', sdl = SDL) {
  const { findings, inspector } = checkPolicy(policyFile(`version: 1\n${text}`), schemaOf(sdl));
  expect(inspector.rules.warnings).toEqual(expect.arrayContaining(inspector.rules.mistakes));
  return findings.filter((finding) => finding.level === level).map(formatProblem);
}
const seen = (text, roles) => queryFields(SDL, `version: 1\n${text}`, roles);
const start = (text) =>
  startProxy({ sdl: SDL, data: { a: ({ owner }) => owner, b: 1 }, policy: `version: 1\n${text}` });

describe('a key that YAML reads as something else', () => {
  test.each([
    ['007', '7'],
    ['1.0', '1'],
    ['0x10', '16'],
    ['1e3', '1000'],
    ['+1', '1'],
    ['True', 'true'],
    ['null', 'null'],
    ['~', 'null'],
    ['.inf', 'Infinity'],
    ['123456789012345678', '123456789012345680'],
  ])('the role %s adds nothing, under either name', (key, reading) => {
    const text = `roles:\n  ${key}: { allow: [Query.a] }`;
    expect(reported(text)).toEqual([
      `policy.yaml:3: The role ${key} is not in quotes, and YAML reads it as ${reading}, so it adds nothing. Write "${key}".`,
    ]);
    expect(seen(text, [key, reading, ''])).toEqual([]);
  });

  test.each(['"007"', '7', 'true', '1.5'])('the role %s is what it says', (key) => {
    const text = `roles:\n  ${key}: { allow: [Query.a] }`;
    expect([reported(text), seen(text, [key.replaceAll('"', '')])]).toEqual([[], ['a']]);
  });

  test('a policy that inherits the other name still starts', () => {
    const text = 'roles:\n  007: { allow: [Query.a] }\n  x: { inherits: ["7"], allow: [Query.b] }';
    expect(seen(text, ['x'])).toEqual(['b']);
  });

  test('no claim stands in for its condition', async () => {
    const { send } = await start(
      `${OPEN}  007: { when: "true" }\nrestrict: { Query.b: ["007", "7"] }`,
    );
    const { code } = await send('{ b }', { claims: { roles: ['007', '7'] } });
    expect(code).toBe('GRAPHQL_VALIDATION_FAILED');
  });

  test('any other key is read as typed, with a warning in a policy', () => {
    expect(readYaml({ name: 'config', text: 'map: { 007: a, 7: b, null: c }' }).value).toEqual({
      map: { '007': 'a', 7: 'b', null: 'c' },
    });
    expect(
      reported(`${OPEN}presets:\n  Query.find(json:): { value: [{ 01: a }] }`, 'warning'),
    ).toEqual([expect.stringContaining('policy.yaml:5: The key 01 is read as text')]);
  });
});

describe('several roles in one name', () => {
  const ROLES = `${OPEN}  a: {}\n  b: {}\n`;

  test.each([
    'restrict:\n  Query.b: a, b',
    'restrict:\n  Query.b: { all: ["a,b"] }',
    'restrict:\n  Query.b: "[a, b]"',
    'restrict:\n  Query.b: a or b',
    'restrict:\n  Query.b: a | b',
    'presets:\n  Query.a(owner:):\n    claim: sub\n    unless: a, b',
    'introspection: a, b',
    'untrustedDocuments: a, b',
  ])('%j is reported', (text) => {
    expect(reported(ROLES + text)).toEqual([
      expect.stringMatching(/is read as one role.* Write a list: \[a, b\]/),
    ]);
  });

  test.each([
    ['@auth(role: "a, b")', ''],
    ['@requiresScopes(scopes: "a,b")', ''],
    ['@mine', 'directives: { mine: { requires: "a, b" } }'],
  ])('%s in the SDL is reported', (directive, mapping) => {
    expect(reported(ROLES + mapping, 'error', `type Query { a: ID ${directive} }`)).toEqual([
      expect.stringContaining('is read as one role'),
    ]);
  });

  test('holders of the listed roles get nothing', () => {
    expect(seen(`${ROLES}restrict:\n  Query.b: a, b`, ['a', 'b'])).not.toContain('b');
  });

  test('a key declares nothing', () => {
    const text = 'roles:\n  a, b:\n    allow: [Query.a]';
    expect(reported(text)).toEqual([expect.stringContaining('declares one role and not several')]);
    expect(seen(text, ['a', 'b', 'a, b'])).toEqual([]);
  });

  test('a condition that tests one is false', async () => {
    const text = `${OPEN}guards:\n  Query.b: '!("a, b" in roles)'`;
    expect(reported(text)).toEqual([expect.stringContaining('it tests "a, b" as one role')]);
    expect((await (await start(text)).send('{ b }')).code).toBe('FORBIDDEN');
  });

  test.each([
    ['CN=Admins,OU=Groups,DC=corp', ''],
    ['Research and Development', ''],
    ['auth0|7', ''],
    ['Sales, EMEA', '  "Sales, EMEA": {}\n'],
  ])('%s is one name', (name, declaration) => {
    const text = `${OPEN}${declaration}restrict:\n  Query.b: ${name}`;
    expect(reported(text)).toEqual([]);
    expect(seen(text, [name])).toContain('b');
  });

  test('a key in quotes, as JSON has them all, draws a warning from check', () => {
    expect(reported(`${OPEN}  "a, b": {}`, 'warning')).toEqual([
      expect.stringContaining('The key "a, b" declares one role.'),
    ]);
  });
});

test.each([
  ['!("suspended" in roles)', 'FORBIDDEN'],
  ['!("watched" in roles)', 'FORBIDDEN'],
  ['!roles.exists(role, role.startsWith("susp"))', 'FORBIDDEN'],
  ['"suspended" in roles ? false : true', 'FORBIDDEN'],
  ['!("other" in roles)', undefined],
  ['"suspended" in roles || roles.exists(role, role == "everyone")', undefined],
])('when a mistake takes a role away, the guard %s gives %s', async (guard, code) => {
  const { send } = await start(`${OPEN}  watched: {}
  suspended: { when: 'claims.sub.matches("^(?!ok)")', inherits: [watched] }
guards: { Query.b: '${guard}' }`);
  expect((await send('{ b }')).code).toBe(code);
});

describe('a preset', () => {
  const preset = (text) => `${OPEN}presets:\n  Query.a(owner:):\n    ${text}`;

  test.each(['claim: claims.sub', 'claim: claims["sub"]', 'claim: $.sub', 'value: claims.sub'])(
    'with %s is reported, and refuses',
    async (text) => {
      expect(reported(preset(text))).toEqual([expect.stringContaining('Write claim: sub.')]);
      expect((await (await start(preset(text))).send('{ a }')).code).toBe('FORBIDDEN');
    },
  );

  test.each([
    ['claim: [claims, sub]', 'inner'],
    ['value: "claims.sub"', 'claims.sub'],
  ])('with %s is meant', async (text, a) => {
    const { send } = await start(preset(text));
    expect(reported(preset(text))).toEqual([]);
    expect((await send('{ a }', { claims: { claims: { sub: 'inner' } } })).data).toEqual({ a });
  });

  test.each([
    ['By.owner: { claim: sub }', 'error'],
    ['Query.find(by:): { path: owner, claim: sub }', 'warning'],
  ])('%s in a @oneOf is an %s, and refuses the other fields', async (entry, level) => {
    const text = `${OPEN}presets:\n  ${entry}`;
    expect(reported(text, level)).toContainEqual(
      expect.stringContaining('The preset sets By.owner, and By is @oneOf'),
    );
    expect((await (await start(text)).send('{ find(by: { id: 1 }) }')).code).toBe('FORBIDDEN');
  });

  test('on the only field of a @oneOf is sound', () => {
    expect(reported(`${OPEN}presets:\n  Only.id: { claim: sub }`)).toEqual([]);
  });
});
