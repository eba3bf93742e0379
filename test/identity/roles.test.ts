import { expect, test } from 'vitest';
import { token } from '../support/issuer.ts';
import { BASE, setUp } from './harness.ts';

const ZITADEL = 'urn:zitadel:iam:org:project:roles';
const GRANTS = { a: { 201: 'shop.example.com' }, b: { 202: 'partner.example.com' } };

test.each([
  ['a list is a list of roles, each once', undefined, { roles: ['a', 'A', 'a'] }, ['a', 'A']],
  ['a string is one role', undefined, { roles: 'a b,c' }, ['a b,c']],
  [
    'only text and numbers are roles',
    undefined,
    { roles: ['', null, true, ['x'], { y: 1 }, 7] },
    ['7'],
  ],
  ['an object gives no role', undefined, { roles: { admin: false } }, []],
  ['a literal key comes first', 'a.b', { 'a.b': ['literal'], a: { b: ['nested'] } }, ['literal']],
  ['a dotted path comes second', 'a.b', { a: { b: ['nested'] } }, ['nested']],
  ['a path finds nothing inherited', ['constructor.name', 'sub.length', 'x.0'], { x: ['a'] }, []],
  [
    'segments may have dots',
    { path: ['https://a.test/c', 'r'] },
    { 'https://a.test/c': { r: 'a' } },
    ['a'],
  ],
  [
    'several claims are merged',
    ['roles', 'x.y'],
    { roles: ['a', 'b'], x: { y: ['b', 'c'] } },
    ['a', 'b', 'c'],
  ],
  ['a separator splits', { path: 'roles', separator: ',' }, { roles: 'a, b c,,' }, ['a', 'b c']],
  [
    'a prefix selects and is removed',
    { path: 'roles', prefix: 'ROLE_' },
    { roles: ['ROLE_a', 'b', 'ROLE_'] },
    ['a'],
  ],
  [
    'a map gives the roles of listed values alone',
    { path: 'groups', map: { g1: 'a', 42: ['b', 'c'] } },
    { groups: ['g1', 42, 'admin', 'constructor'] },
    ['a', 'b', 'c'],
  ],
  [
    'each claim is split, then stripped, then mapped, on its own',
    ['roles', { path: 'groups', separator: ' ', prefix: '/', map: { ops: 'admin' } }],
    { roles: ['/ops'], groups: '/ops /dev' },
    ['/ops', 'admin'],
  ],
  [
    'a path crosses a list',
    'roles.code',
    { roles: [{ code: 'a' }, null, 'x', {}, { code: 'b' }] },
    ['a', 'b'],
  ],
  [
    'a path crosses several lists, and ends in one',
    'shops.channels.permissions',
    {
      shops: [
        { channels: [{ permissions: ['a', 'b'] }, { permissions: ['b'] }] },
        { channels: { permissions: 'c' } },
      ],
    },
    ['a', 'b', 'c'],
  ],
  ["Zitadel's object gives no role unless it is asked for", ZITADEL, { [ZITADEL]: GRANTS }, []],
  ['keys reads an object', { path: ZITADEL, keys: true }, { [ZITADEL]: GRANTS }, ['a', 'b']],
  [
    'keys reads a list of objects',
    { path: ZITADEL, keys: true },
    { [ZITADEL]: [GRANTS] },
    ['a', 'b'],
  ],
  [
    'a key that is denied gives no role',
    { path: 'roles', keys: true },
    { roles: { a: true, b: false, c: null, d: 0, e: '' } },
    ['a'],
  ],
  ['keys reads nothing but objects', { path: 'roles', keys: true }, { roles: ['a', ['b']] }, []],
  [
    'keys are stripped and mapped',
    { path: 'roles', keys: true, prefix: 'app:', map: { a: 'admin' } },
    { roles: { 'app:a': {}, 'app:b': {}, a: {} } },
    ['admin'],
  ],
  ['an empty list of claims gives no role', [], { roles: ['a'] }, []],
])('%s', async (_, rolesClaim, claims, roles) => {
  expect((await setUp({ ...BASE, rolesClaim }).bearer(token(claims))).claimedRoles).toEqual(roles);
});

test.each([
  [{ scope: ' a  b:c ' }, ['a', 'b:c']],
  [{ scp: 'a b' }, ['a', 'b']],
  [{ scp: ['a', 'b c'] }, ['a', 'b c']],
  [{ scope: ['a'], scp: ['a', 'b'] }, ['a', 'b']],
  [{ scope: { a: true } }, []],
])('%j has the scopes %j', async (claims, scopes) => {
  expect((await setUp().bearer(token(claims))).scopes).toEqual(scopes);
});
