import { describe, expect, test } from 'vitest';
import { ALLOW_ALL } from '../support/policies.ts';
import { startProxy } from '../support/proxy.ts';
import { expectView, queryFields, viewOf } from '../support/views.ts';

const sees = (directive, roles, { policy = ALLOW_ALL, before = '' } = {}) =>
  queryFields(
    `${before} type Query { open: Int marked: Int ${directive} }`,
    policy,
    roles,
  ).includes('marked');

describe('directives that need no mapping', () => {
  test.each([
    ['@auth(role: ["A", "B"])', ['B'], ['C']],
    ['@auth(role: A)', ['A'], ['a']],
    ['@auth(rolesRequired: ["A", "B"])', ['A', 'B'], ['A']],
    ['@auth(rolesRequired: [])', [], 'anonymous'],
    ['@auth(role: ["A", "B"], rolesRequired: "C")', ['A', 'C'], ['A', 'B']],
    ['@auth(role: "A") @auth(role: "B")', ['A', 'B'], ['B']],
    ['@authenticated', [], 'anonymous'],
    ['@requiresScopes(scopes: [["x", "y"], ["z"]])', ['scope:x', 'scope:y'], ['scope:x', 'z']],
    ['@requiresScopes(scopes: [["x", "y"], ["z"]])', ['scope:z'], ['scope:y']],
    ['@requiresScopes(scopes: "x")', ['scope:x'], []],
    ['@policy(policies: [["p", "q"]])', ['p', 'q'], ['p']],
    ['@federation__authenticated', [], 'anonymous'],
  ])('%s shows to %j and not to %j', (directive, allowed, refused) => {
    expect([sees(directive, allowed), sees(directive, refused)]).toEqual([true, false]);
  });

  test.each(['@inaccessible', '@auth(role: [])', '@requiresScopes(scopes: [])'])(
    '%s shows to nobody',
    (directive) => {
      expect(sees(directive, ['admin'])).toBe(false);
    },
  );

  test.each([
    ['import: [{ name: "@inaccessible", as: "@gone" }]', 'federation/v2.5', '@gone'],
    ['as: "fed"', 'federation/v2.5', '@fed__inaccessible'],
    ['as: "away"', 'inaccessible/v0.2', '@away'],
  ])('@link with %s is followed', (args, spec, directive) => {
    const before = `extend schema @link(url: "https://specs.apollo.dev/${spec}", ${args})`;
    expect([sees(directive, [], { before }), sees(directive, [])]).toEqual([false, true]);
  });

  test("a declaration's default counts", () => {
    const before = 'directive @auth(role: String = "ADMIN") on FIELD_DEFINITION';
    expect([sees('@auth', ['ADMIN'], { before }), sees('@auth', [], { before })]).toEqual([
      true,
      false,
    ]);
  });

  test('they count on extensions, arguments, inputs, enum values, interface fields and repeats', () => {
    expectView(
      `type Query { a(f: Filter, debug: Boolean @inaccessible): Item vault: Vault b: Int } type Vault { n: Int }
      extend type Vault @inaccessible  extend type Query { b: Int @inaccessible }
      input Filter { tone: Tone } extend input Filter { rank: Int @inaccessible } enum Tone { CALM ROYAL @inaccessible }
      interface Item { id: ID cost: Int @inaccessible } type Pen implements Item { id: ID cost: Int }`,
      ALLOW_ALL,
      'type Query { a(f: Filter): Item } input Filter { tone: Tone } enum Tone { CALM } interface Item { id: ID } type Pen implements Item { id: ID }',
    );
  });

  test('one on the schema covers every root', () => {
    const sdl = 'extend schema @authenticated type Query { a: Int } type Mutation { b: Int }';
    expect([viewOf(sdl, ALLOW_ALL, 'anonymous'), queryFields(sdl, ALLOW_ALL)]).toEqual([
      undefined,
      ['a'],
    ]);
  });

  test.each([
    '@auth',
    '@auth(level: 3)',
    '@auth(role: 3)',
    '@auth(role: "A", owner: true)',
    '@policy(policies: null)',
  ])('%s stops the start', (directive) => {
    expect(() => sees(directive, [])).toThrow(
      /^schema:1: @\w+ on Query.marked does not name its roles.* Map it/,
    );
  });
});

describe('mapped directives', () => {
  const mapping = (directives) => ({ policy: { ...ALLOW_ALL, directives } });

  test('match is any or all, and all by default', () => {
    const use = '@hasRole(roles: [A, B])';
    expect(sees(use, ['A'], mapping({ hasRole: { argument: 'roles', match: 'any' } }))).toBe(true);
    expect(sees(use, ['A'], mapping({ hasRole: { argument: 'roles' } }))).toBe(false);
    expect(sees(use, ['A', 'B'], mapping({ hasRole: { argument: 'roles' } }))).toBe(true);
  });

  test('one without roles takes a fixed requirement', () => {
    const options = mapping({ auth: { requires: 'staff' } });
    expect([sees('@auth', ['staff'], options), sees('@auth', [], options)]).toEqual([true, false]);
  });

  test('a misspelt name or argument stops the start', () => {
    expect(() =>
      sees('@hasRole(roles: A)', [], mapping({ hasRol: { argument: 'roles' } })),
    ).toThrow('Did you mean "hasRole"?');
    expect(() =>
      sees('@hasRole(roles: A)', [], mapping({ hasRole: { argument: 'role' } })),
    ).toThrow('Give it "role"');
  });
});

describe('a directive that the policy does not map', () => {
  test.each([
    '@hasRole(role: ADMIN)',
    '@hasAnyRole',
    '@hasrole',
    '@has_permission',
    '@hasScope',
    '@isAuthenticated',
    '@requireAuth',
    '@authorize',
    '@PreAuthorize',
    '@loginRequired',
    '@isLoggedIn',
    '@adminOnly',
    '@isOwner',
    '@private',
    '@internal',
    '@can(ability: "view")',
    '@aws_cognito_user_pools',
    '@check(allowedRoles: ["a"])',
  ])('%s hides what it marks from everyone', (directive) => {
    expect(sees(directive, ['admin', 'ADMIN'])).toBe(false);
  });

  test.each([
    '@author(name: "x")',
    '@authoredBy',
    '@cacheControl(scope: PRIVATE)',
    '@privateCache',
    '@scope(name: "published")',
    '@skipAuth',
    '@allowAnonymous',
    '@public',
    '@rateLimit(role: "a")',
    '@doc(category: "Authentication")',
    '@webhookEventsInfo(asyncEvents: [])',
    '@join__field(requires: "a")',
    '@requires(fields: "a")',
    '@requiredCapabilities(requiredCapabilities: ["a"])',
    '@possibleTypes(concreteTypes: ["A"])',
    '@typePolicy(keyFields: "id")',
    '@hasInverse(field: a)',
    '@canonical',
    '@accessor',
  ])('%s hides nothing', (directive) => {
    expect(sees(directive, [])).toBe(true);
  });

  test('one warning says how to map it', async () => {
    const sdl = 'type Query { a: Int b: Int @hasRole(role: A) c: Int @hasRole(role: B) }';
    const { logs } = await startProxy({ sdl });
    expect(logs.filter(({ warning }) => /access rule/.test(warning))).toMatchObject([
      { warning: expect.stringMatching(/nobody sees Query.b and 1 more.*argument: role/) },
    ]);
  });

  test('requires: everyone says that it is no access rule', () => {
    const policy = { ...ALLOW_ALL, directives: { internal: { requires: 'everyone' } } };
    expect(sees('@internal', 'anonymous', { policy })).toBe(true);
  });

  test('one that introspection declares draws a warning', async () => {
    const sdl = 'directive @hasRole(role: String) on FIELD_DEFINITION type Query { a: Int }';
    const { logs } = await startProxy({ sdl, introspect: true });
    expect(JSON.stringify(logs)).toContain('The upstream declares @hasRole');
  });
});

describe('with an introspected schema', () => {
  const sdl =
    'directive @auth(role: String) on FIELD_DEFINITION type Query { a: Int @auth(role: "A") }';

  test('declared access directives draw a warning', async () => {
    const { logs } = await startProxy({ sdl, introspect: true });
    expect(JSON.stringify(logs)).toContain(
      'The upstream declares @auth, but introspection does not show where',
    );
  });

  test('a mapping stops the start', async () => {
    const policy = { ...ALLOW_ALL, directives: { auth: { argument: 'role' } } };
    await expect(startProxy({ sdl, policy, introspect: true })).rejects.toThrow(
      'Give the SDL with --schema',
    );
  });
});

test('a tag pattern allows and restricts what is tagged', () => {
  expectView(
    `type Query { a(x: Int @tag(name: "internal")): Box @tag(name: "partner") b: Int }
    type Box @tag(name: "partner-eu") { id: ID cost: Int @tag(name: "internal") }`,
    {
      version: 1,
      roles: { everyone: { allow: ['tag:partner*'] } },
      restrict: { 'tag:internal': [] },
    },
    'type Query { a: Box } type Box { id: ID }',
  );
});
