import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { checkPolicy } from '../../src/tools/check/check.ts';
import { starterPolicy } from '../../src/tools/starter.ts';
import { inspect, policyFile, SDL, schemaOf } from './harness.ts';

test('the starter passes check, and shows nothing to a caller without the admin role', () => {
  const { findings, inspector } = checkPolicy(
    policyFile(starterPolicy(schemaOf(SDL))),
    schemaOf(SDL),
  );
  const isEmpty = (names) => inspector.visibility(inspector.held(names)).isEmpty;
  expect(findings).toEqual([]);
  expect([['anonymous'], [], ['other'], ['admin']].map(isEmpty)).toEqual([true, true, true, false]);
});

test('each line of its catalogue, pasted into an allow list, shows that root field and no other', () => {
  const sdl = `${SDL} extend type Mutation { save: Saved } type Saved { query: Query user: User }
    extend type Query { page: Page } type Page { edges: [Edge] } type Edge { node: Order }`;
  const starter = starterPolicy(schemaOf(sdl));
  const lines = [...starter.matchAll(/^# {3}(((?:Query|Mutation)\.\w+).*)$/gm)];
  expect(lines).toHaveLength(8);
  expect(lines.at(-1)[1]).toBe('Mutation.save, Saved.*, User.id,');
  for (const [, line, coordinate] of lines) {
    const inspector = inspect(sdl, starter.replace('allow: []', `allow: [${line}]`));
    const seen = inspector.rules.index.roots
      .flatMap(({ children }) => children)
      .filter((field) => inspector.sees([], field));
    expect(seen.map((field) => field.coordinate)).toEqual([coordinate]);
  }
});

test('directives that seem to be about access are mapped, so that the start does not fail and nothing is open', () => {
  const schema = schemaOf(`type Query {
    a: Int @auth(requires: ADMIN) b: Int @hasPermission(level: 3) c: Int @author(name: "x") d: Int @authenticated
    e: Int @can(ability: "view") f: Int @skipAuth
  }`);
  const starter = starterPolicy(schema);
  expect(parse(starter).directives).toEqual({
    auth: { argument: 'requires', match: 'all' },
    can: { requires: 'admin' },
    hasPermission: { requires: 'admin' },
  });
  expect(
    checkPolicy(policyFile(starter), schema).findings.filter(({ level }) => level === 'error'),
  ).toEqual([]);
});

test('the starter hides mirrors', () => {
  expect(parse(starterPolicy(schemaOf(SDL))).mirrors).toEqual({ infer: true });
});

test('a line names the fields that its required inputs mirror, so that it works under mirrors', () => {
  const sdl = `type Query { users: [User] } type User { id: ID name: String pay: Int }
    type Mutation { createManyUser(data: [UserCreateInput!]!): Int deleteUser(id: ID!): Boolean }
    input UserCreateInput { name: String! pay: Int }`;
  const starter = starterPolicy(schemaOf(sdl));
  const lines = [...starter.matchAll(/^# {3}((Mutation\.\w+).*)$/gm)];
  expect(lines.map(([, line]) => line)).toEqual([
    'Mutation.createManyUser, User.name,',
    'Mutation.deleteUser, User.id,',
  ]);
  for (const [, line, coordinate] of lines) {
    const inspector = inspect(sdl, starter.replace('allow: []', `allow: [${line}]`));
    expect(inspector.sees([], inspector.rules.index.byCoordinate.get(coordinate))).toBe(true);
  }
});
