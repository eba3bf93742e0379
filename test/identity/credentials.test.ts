import { describe, expect, test } from 'vitest';
import { addressList } from '../../src/identity/addresses.ts';
import { ANONYMOUS } from '../../src/identity/caller.ts';
import { token } from '../support/issuer.ts';
import { BASE, refused, setUp } from './harness.ts';

const [one, two] = [await token({ sub: 'one' }), await token({ sub: 'two' })];
const subjectOf = async (caller) => (await caller).claims.sub;

describe('authorization', () => {
  const { identify } = setUp();

  test.each(['Bearer ', 'bearer ', 'BEARER   ', 'Bearer  '])(
    'may start with "%s"',
    async (scheme) => {
      expect(await subjectOf(identify({ authorization: scheme + one }))).toBe('one');
    },
  );

  test('is no credential when it is absent or empty', async () => {
    expect(await identify({})).toBe(ANONYMOUS);
    expect(await identify({ authorization: '', cookie: `token=${one}` })).toBe(ANONYMOUS);
  });

  test.each([
    ['Bearer', 'Bearer error="invalid_token"'],
    ['Bearer null', 'Bearer error="invalid_token"'],
    ['Bearer a.b.c', 'Bearer error="invalid_token"'],
    ['Basic dTpw', 'Bearer'],
    ['Bearerx', 'Bearer'],
  ])('"%s" is refused with the challenge %s', async (authorization, challenge) => {
    await expect(identify({ authorization })).rejects.toMatchObject({
      status: 401,
      headers: [['www-authenticate', challenge]],
    });
  });
});

describe('tokenHeader', () => {
  const { identify, identity } = setUp({ ...BASE, tokenHeader: 'X-Auth-Token' });

  test('holds the token, with or without "Bearer", and outranks authorization', async () => {
    expect(await subjectOf(identify({ 'x-auth-token': one, authorization: `Bearer ${two}` }))).toBe(
      'one',
    );
    expect(await subjectOf(identify({ 'x-auth-token': `Bearer ${one}` }))).toBe('one');
    await refused(identify({ 'x-auth-token': 'bad', authorization: `Bearer ${two}` }));
    expect(identity.credentialHeaders).toEqual(['authorization', 'x-auth-token']);
  });

  test('leaves authorization to sockets, and its other schemes to others', async () => {
    expect(await subjectOf(identify({ authorization: `Bearer ${two}` }))).toBe('two');
    expect(await identify({ authorization: 'Basic dTpw' })).toBe(ANONYMOUS);
  });
});

describe('tokenCookie', () => {
  const tokenCookie = { name: 'session', allowedOrigins: ['https://App.example.com:443/'] };
  const { identify, identity } = setUp({ ...BASE, tokenCookie });
  const request = { host: 'api.example.com', cookie: `my_session=x; flag; session=${one}; a=b=c` };

  test.each([
    {},
    { 'sec-fetch-site': 'none' },
    { 'sec-fetch-site': 'same-origin', origin: 'https://public.example.com' },
    { 'sec-fetch-site': 'same-site', origin: 'https://app.example.com' },
    { origin: 'https://api.example.com' },
  ])('is used with %j', async (headers) => {
    expect(await subjectOf(identify({ ...request, ...headers }))).toBe('one');
  });

  test.each([
    { 'sec-fetch-site': 'cross-site' },
    { 'sec-fetch-site': 'cross-site', origin: 'http://api.example.com' },
    { 'sec-fetch-site': 'same-site', origin: 'https://blog.example.com' },
    { origin: 'https://api.example.com.other.test' },
    { origin: 'https://api.example.com:8443' },
    { origin: 'null' },
    { origin: 'https://undefined', host: undefined },
  ])('is refused with %j, also when its token is cached', async (headers) => {
    await identify(request);
    await refused(identify({ ...request, ...headers }), 403);
  });

  test('does not stand in the way of other sites that do not use it', async () => {
    const foreign = { ...request, origin: 'https://other.test' };
    expect(await identify({ ...foreign, cookie: 'session=; a=b' })).toBe(ANONYMOUS);
    expect(await subjectOf(identify({ ...foreign, authorization: `Bearer ${two}` }))).toBe('two');
    expect(identity.credentialHeaders).toEqual(['authorization', 'cookie']);
  });

  test('may be quoted, and must be valid and unambiguous', async () => {
    expect(await subjectOf(identify({ cookie: `session="${one}"` }))).toBe('one');
    await refused(identify({ cookie: 'session=bad' }));
    expect(await refused(identify({ cookie: `session=${one}; session=${two}` }))).toMatch(
      /two cookies/,
    );
  });
});

describe('trustedHeaders', () => {
  const names = {
    subject: 'X-User',
    roles: 'x-roles',
    scopes: 'x-scopes',
    claims: { tenant: 'x-tenant' },
  };
  const { identify, identity } = setUp({
    ...BASE,
    trustedHeaders: { from: ['10.0.0.0/24'], ...names },
  });
  const headers = {
    'x-user': 'u',
    'x-roles': 'a, b',
    'x-scopes': 'r w',
    'x-tenant': Buffer.from('é%41').latin1Slice(),
  };

  test('name the caller, ahead of any token', async () => {
    const caller = await identify(
      { ...headers, authorization: 'Bearer unread' },
      '::ffff:10.0.0.9',
    );
    expect(caller).toEqual({
      authenticated: true,
      claims: { sub: 'u', tenant: 'é%41' },
      claimedRoles: ['a', 'b'],
      scopes: ['r', 'w'],
      subject: '#u',
    });
    expect(await identify(headers, '10.0.0.1')).toBe(caller);
    expect((await identify({ ...headers, 'x-roles': undefined }, '10.0.0.1')).claimedRoles).toEqual(
      [],
    );
    expect(identity.credentialHeaders).toEqual([
      'authorization',
      'x-user',
      'x-roles',
      'x-scopes',
      'x-tenant',
    ]);
  });

  test.each(['10.0.1.1', undefined])('are refused from the address %s', async (address) => {
    await identify(headers, '10.0.0.1');
    await refused(identify({ ...headers, 'x-forwarded-for': '10.0.0.1' }, address));
    await refused(identify({ 'x-tenant': 't', authorization: `Bearer ${one}` }, address));
  });

  test('need a subject', async () => {
    expect(await refused(identify({ 'x-roles': 'a' }, '10.0.0.1'))).toMatch(/without X-User/);
  });

  test('leave other requests to their tokens', async () => {
    expect(await identify({ 'x-user': '' }, '10.0.0.1')).toBe(ANONYMOUS);
    expect(await subjectOf(identify({ authorization: `Bearer ${one}` }, '10.9.9.9'))).toBe('one');
  });
});

describe('an address list', () => {
  const isListed = addressList(['10.0.0.0/8', '192.0.2.7', 'fd00::/8', '::ffff:172.16.0.0/108']);

  test.each(['10.1.2.3', '::ffff:10.1.2.3', '192.0.2.7', 'fd12::1', '172.31.0.1'])(
    'has %s',
    (address) => {
      expect(isListed(address)).toBe(true);
    },
  );

  test.each(['11.0.0.1', '192.0.2.8', 'fe80::1%eth0', '172.32.0.1', '10.1', '0xa.0.0.1', '', 'x'])(
    'lacks "%s"',
    (address) => {
      expect(isListed(address)).toBe(false);
    },
  );

  test.each(['10', '010.0.0.1', '10.0.0.0/33', '10.0.0.0/', '::/129', 'gateway'])(
    'cannot hold "%s"',
    (cidr) => {
      expect(() => addressList([cidr])).toThrow(`"${cidr}" is not an IP address or a range.`);
    },
  );
});
