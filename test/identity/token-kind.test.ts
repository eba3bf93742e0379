import { expect, test } from 'vitest';
import { token } from '../support/issuer.ts';
import { BASE, refused, setUp } from './harness.ts';

const anyAudience = () => setUp({ ...BASE, audience: false });

test.each([
  { token_type: 'refresh' },
  { type: 'refresh' },
  { token_use: 'refresh_token' },
  { typ: 'Refresh' },
  { typ: 'Offline' },
])('a JWT with %j gives 401', async (claims) => {
  expect(await refused(setUp().bearer(token(claims)))).toMatch(/of the type/);
});

test.each([{ typ: 'ID' }, { token_use: 'id' }, { nonce: 'n' }, { at_hash: 'h' }])(
  'a JWT with %j passes only where audience names its client',
  async (claims) => {
    expect(await refused(anyAudience().bearer(token(claims)))).toMatch(/ID token/);
    expect((await setUp().bearer(token(claims))).authenticated).toBe(true);
  },
);

test.each([
  {},
  { token_type: 'access' },
  { type: 'customer' },
  { typ: 'Bearer', nonce: 'n' },
  { scope: 'read', nonce: 'n' },
  { azp: 'job', auth_time: 1 },
])('a JWT with %j passes under audience: false', async (claims) => {
  expect((await anyAudience().bearer(token(claims))).authenticated).toBe(true);
});

test('a JWT that is called both an ID token and a bearer token is an ID token', async () => {
  const both = token({ token_use: 'id', token_type: 'Bearer' });
  expect(await refused(anyAudience().bearer(both))).toMatch(/ID token/);
});
