import { expect, test } from 'vitest';
import { token } from '../support/issuer.ts';
import { startProxy } from '../support/proxy.ts';

const sdl = 'type Query { a: Int }';
const CROSS_SITE = { origin: 'https://app.other.example', 'sec-fetch-site': 'cross-site' };

test.each([
  [{ name: 'access' }, {}, 'access=; Max-Age=0; Path=/'],
  [{ name: '__Host-access' }, {}, '__Host-access=; Max-Age=0; Path=/; Secure'],
  [
    { name: 'access', path: '/api', domain: 'shop.example' },
    {},
    'access=; Max-Age=0; Path=/api; Domain=shop.example',
  ],
  [
    { name: 'access', allowedOrigins: ['https://*.other.example'] },
    CROSS_SITE,
    'access=; Max-Age=0; Path=/; Secure; SameSite=None',
  ],
])('the refusal of an expired cookie clears it: %j', async (tokenCookie, more, cleared) => {
  const { send } = await startProxy({ sdl, config: { tokenCookie } });
  const cookie = `${tokenCookie.name}=${await token({ exp: 1 })}`;
  const { status, headers } = await send('{ a }', { claims: null, headers: { cookie, ...more } });
  expect([status, headers.get('set-cookie')]).toEqual([401, cleared]);
});

test("a header's expired token leaves the cookie alone", async () => {
  const { send } = await startProxy({ sdl, config: { tokenCookie: { name: 'access' } } });
  const cookie = `access=${await token({})}`;
  const { status, headers } = await send('{ a }', { claims: { exp: 1 }, headers: { cookie } });
  expect([status, headers.has('set-cookie')]).toEqual([401, false]);
});
