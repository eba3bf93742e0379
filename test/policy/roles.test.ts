import { describe, expect, test } from 'vitest';
import { ALLOW_ALL } from '../support/policies.ts';
import { startProxy } from '../support/proxy.ts';
import { queryFields } from '../support/views.ts';

const sdl = 'type Query { a: Int b: Int c: Int d: Int }';

describe('allow, except and restrict', () => {
  const policy = {
    version: 1,
    roles: {
      base: { allow: ['Query.a'] },
      mid: { inherits: ['base'], allow: ['Query'], except: ['Query.a', 'Query.c', 'Query.d'] },
      side: { allow: ['Query.c'] },
      top: { inherits: ['mid'] },
    },
  };

  test.each([
    ['nothing is visible by default', ['stranger'], []],
    ["except narrows the role's own list, and not what it inherits", ['mid'], ['a', 'b']],
    ['a caller gets the union', ['mid', 'side'], ['a', 'b', 'c']],
    ['inheritance is transitive', ['top'], ['a', 'b']],
    ['names are case-sensitive', ['Base'], []],
  ])('%s', (_, roles, fields) => {
    expect(queryFields(sdl, policy, roles)).toEqual(fields);
  });

  test.each([
    [[], []],
    [['x'], ['a']],
    [
      ['x', 'y'],
      ['a', 'b'],
    ],
    [
      ['y', 'z'],
      ['a', 'c'],
    ],
  ])('a list is any of, all is all of, and the two nest: %j', (roles, fields) => {
    const restrict = {
      'Query.a': ['x', 'y'],
      'Query.b': { all: ['x', 'y'] },
      'Query.c': { all: [['x', 'y'], 'z'] },
      'Query.d': [],
    };
    expect(queryFields(sdl, { ...ALLOW_ALL, restrict }, roles)).toEqual(fields);
  });

  test('all restrictions that match must hold', () => {
    const restricted = { ...ALLOW_ALL, restrict: { '*.a': 'x', 'Q*y.a': 'y' } };
    expect(queryFields(sdl, restricted, ['x'])).not.toContain('a');
    expect(queryFields(sdl, restricted, ['x', 'y'])).toContain('a');
  });

  test('* stands for any part of one name', () => {
    const fields = (pattern) =>
      queryFields('type Query { ab: Int aba: Int abba: Int b: Int }', {
        version: 1,
        roles: { everyone: { allow: [pattern] } },
      });
    expect(fields('Query.ab*ba')).toEqual(['abba']);
    expect(fields('Query.*b*a')).toEqual(['aba', 'abba']);
    expect(fields('*.*b')).toEqual(['ab', 'b']);
  });
});

describe("a caller's roles", () => {
  const policy = {
    version: 1,
    roles: {
      everyone: { allow: ['Query.open'] },
      anonymous: { allow: ['Query.join'] },
      authenticated: { allow: ['Query.me'] },
      'scope:read': { allow: ['Query.read'] },
      mfa: { when: '"otp" in claims.amr', inherits: ['payer'] },
      payer: { allow: ['Query.pay'] },
      senior: { when: '"staff" in roles && claims.years >= 5', allow: ['Query.vote'] },
    },
  };

  test.each([
    ['a visitor is anonymous', null, ['open', 'join']],
    ['a token makes a caller authenticated', {}, ['open', 'me']],
    [
      'a claim confers no built-in, scope or derived role',
      { roles: ['anonymous', 'scope:read', 'mfa'] },
      ['open', 'me'],
    ],
    ['a scope is a role', { scope: 'openid read' }, ['open', 'me', 'read']],
    [
      'a true condition gives its role, and what that inherits',
      { amr: ['otp'] },
      ['open', 'me', 'pay'],
    ],
    ['an error in a condition is false', { amr: 7 }, ['open', 'me']],
    [
      'a condition sees the other roles, and numbers',
      { roles: ['staff'], years: 5 },
      ['open', 'me', 'vote'],
    ],
  ])('%s', async (_, claims, fields) => {
    const { send } = await startProxy({
      sdl: 'type Query { open: Int join: Int me: Int read: Int pay: Int vote: Int }',
      policy,
    });
    const { data } = await send('{ __type(name: "Query") { fields { name } } }', { claims });
    expect(data.__type.fields.map(({ name }) => name)).toEqual(fields);
  });

  test('a view without a credential has the roles whose conditions need no claim', () => {
    const roles = { welcome: { when: '!has(claims.banned)', allow: ['Query.a'] } };
    expect(queryFields(sdl, { version: 1, roles }, 'anonymous')).toEqual(['a']);
  });

  test('inheritance never makes a visitor authenticated', () => {
    const roles = {
      everyone: { inherits: ['user'] },
      user: { inherits: ['authenticated'] },
      authenticated: { allow: ['*'] },
    };
    expect(queryFields(sdl, { version: 1, roles }, 'anonymous')).toEqual([]);
  });

  test('with no root field, a visitor gets 401 and others get 403', async () => {
    const { send, upstream } = await startProxy({ sdl, policy: { version: 1 } });
    const [visitor, other] = [await send('{ a }', { claims: null }), await send('{ a }')];
    expect([visitor.status, visitor.code, visitor.headers.get('www-authenticate')]).toEqual([
      401,
      'UNAUTHENTICATED',
      'Bearer',
    ]);
    expect([other.status, other.code, upstream.calls]).toEqual([403, 'FORBIDDEN', []]);
  });
});
