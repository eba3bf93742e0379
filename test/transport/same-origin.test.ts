/** The socket's check and the cookie's check, on the headers that browsers and proxies send. */
import { expect, test } from 'vitest';
import { token } from '../support/issuer.ts';
import { ADMIN, hide } from '../support/policies.ts';
import { startProxy } from '../support/proxy.ts';
import { connect, openSocket } from './clients.ts';

const PUBLIC = 'https://api.example.com';
const query = '{ secret }';

async function start(config = {}) {
  const proxy = await startProxy({
    sdl: 'type Query { open: Int, secret: Int }',
    data: { secret: 1 },
    policy: hide('Query.secret'),
    config: { tokenCookie: { name: 'session' }, ...config },
  });
  return { ...proxy, cookie: `session=${await token(ADMIN)}` };
}

test.each([
  {},
  { origin: PUBLIC, host: 'api.example.com' },
  { origin: PUBLIC, host: 'API.example.com' },
  { origin: PUBLIC, 'x-forwarded-host': 'api.example.com' },
  { origin: PUBLIC, 'x-forwarded-host': 'api.example.com, ingress.internal' },
  { origin: PUBLIC, 'sec-fetch-site': 'same-origin' },
])('a socket with %j opens, and its cookie counts', async (headers) => {
  const { url, cookie } = await start();
  const client = await connect(url, {}, { headers: { cookie, ...headers } });
  client.send({ id: '1', type: 'subscribe', payload: { query } });
  expect((await client.next()).payload).toEqual({ data: { secret: 1 } });
});

test.each([
  { origin: PUBLIC },
  { origin: 'https://other.example', 'x-forwarded-host': 'api.example.com' },
  { origin: 'http://api.example.com', host: 'api.example.com', 'sec-fetch-site': 'cross-site' },
  { origin: 'app://api.example.com', host: 'api.example.com' },
  { origin: 'null', 'x-forwarded-host': 'null' },
])('a socket with %j is refused', async (headers) => {
  const { url, cookie } = await start();
  await expect(openSocket(url, { headers: { cookie, ...headers } })).rejects.toThrow('403');
});

test('a page that CORS allows does not get the cookie by setting X-Forwarded-Host', async () => {
  const origin = 'http://partner.example';
  const { send, cookie } = await start({ cors: { origins: [origin], credentials: true } });
  const headers = { cookie, origin, 'x-forwarded-host': 'partner.example' };
  expect((await send(query, { claims: null, headers })).code).toBe('FORBIDDEN');
  expect((await send(query, { claims: null, headers: { cookie } })).data).toEqual({ secret: 1 });
});

test('a pattern in cors.origins lets a subdomain open a socket, and not the domain itself', async () => {
  const config = { cors: { origins: ['https://*.shop.example'] } };
  const { url } = await startProxy({ sdl: 'type Query { a: Int }', config });
  const { upgrade } = await openSocket(url, { origin: 'https://a.shop.example' });
  expect(upgrade.statusCode).toBe(101);
  await expect(openSocket(url, { origin: 'https://shop.example' })).rejects.toThrow('403');
});
