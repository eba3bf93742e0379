import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ANONYMOUS } from '../../src/identity/caller.ts';
import { parseJson } from '../../src/text/json.ts';
import { BASE, setUp } from './harness.ts';

const claimHeaders = { 'X-User': 'sub', 'x-org': ['a.b', 'c'] };
const { identity } = setUp({ ...BASE, claimHeaders, rolesHeader: 'X-Roles' });
const headersFor = (claims) => identity.upstreamHeaders({ ...ANONYMOUS, claims }, new Set());

test('chosen claims and the held roles become reserved headers', () => {
  const caller = { ...ANONYMOUS, claims: { sub: 'auth0|a@b', 'a.b': { c: 7 } } };
  expect(identity.reservedHeaders).toEqual(['x-user', 'x-org', 'x-roles']);
  expect(identity.upstreamHeaders(caller, new Set(['b', 'a,c']))).toEqual({
    'x-user': 'auth0|a@b',
    'x-org': '7',
    'x-roles': 'a%2Cc,b',
  });
  expect(identity.upstreamHeaders(caller, new Set(['d']))['x-roles']).toBe('d');
});

test.each([
  ['"a\\r\\nx-admin: 1"', 'a%0D%0Ax-admin: 1'],
  ['" é 100% "', '%20%C3%A9 100%25%20'],
  ['9007199254740993', '9007199254740993'],
  ['[true,"a,b",{"c":1}]', 'true,a%2Cb,{"c":1}'],
  ['null', undefined],
])('the claim %s is sent as %s', (json, value) => {
  expect(headersFor({ sub: parseJson(json) })['x-user']).toBe(value);
});

test('any list of texts gives a valid header, from which it can be read back', () => {
  const text = fc.oneof(
    fc.string(),
    fc.string({ unit: 'binary' }),
    fc.string({ unit: 'binary-ascii' }),
  );
  const survives = (sub) => {
    const value = headersFor({ sub })['x-user'];
    expect(value).toMatch(/^(?! )[ -~]*(?<! )$/);
    expect(value.split(',').map(decodeURIComponent)).toEqual(sub);
  };
  fc.assert(fc.property(fc.array(text, { minLength: 1 }), survives), { seed: 1, numRuns: 300 });
});
