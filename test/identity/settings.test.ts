import { expect, test } from 'vitest';
import { z } from 'zod';
import { createIdentity } from '../../src/identity/identity.ts';
import { identitySettings } from '../../src/identity/settings.ts';
import { BASE, setUp, startError } from './harness.ts';

const other = { ...BASE, issuer: 'https://other.test' };
const unnamed = { ...BASE, issuer: false };
const tokenIntrospection = {
  url: 'https://issuer.test/introspect',
  clientId: 'c',
  clientSecretEnv: 'SECRET',
};
const discovered = (issuer) => ({ issuer, audience: 'api' });
const lookup = (url, tokenEnv) => ({ ...BASE, rolesLookup: { url, tokenEnv } });
const cookie = (origin) => ({ ...BASE, tokenCookie: { name: 's', allowedOrigins: [origin] } });
const trusted = (range, claims) => ({
  trustedHeaders: { from: [range], subject: 'x-user', claims },
});

test.each([
  ['No audience is set', { ...BASE, audience: undefined }],
  ['audience must not be empty', { ...BASE, audience: [] }],
  ['audience must be a name, a list of names, or false', { ...BASE, audience: true }],
  ['audience is set, and issuer is not', { audience: 'api' }],
  ['Both rolesClaim and issuers are set', { rolesClaim: 'groups', issuers: [BASE] }],
  ['issuers lists https://issuer.test twice', { issuers: [BASE, BASE] }],
  ['For https://other.test: No audience', { issuers: [BASE, { ...other, audience: undefined }] }],
  ['issuer must be the "iss" of the tokens, or false', { ...BASE, issuer: true }],
  ['issuer is false, so no keys can be discovered', discovered(false)],
  ['every token of the provider okta has an "iss"', { ...unnamed, provider: 'okta' }],
  ['issuers lists false twice', { issuers: [unnamed, unnamed] }],
  ['issuers lists false twice', { issuers: [unnamed, { ...BASE, issuer: 'false' }] }],
  ['For "issuer: false": No audience', { issuers: [BASE, { ...unnamed, audience: undefined }] }],
  ['must not have a "#"', { ...BASE, issuer: 'a#b' }],
  ['Without jwks, issuer must be an https URL', discovered('issuer.test')],
  ['a URL with no query', discovered('https://issuer.test?a')],
  ['set "allowHttp: true"', discovered('http://issuer.test')],
  ['jwks is the plain http URL', { ...BASE, jwks: 'http://127.0.0.1.issuer.test/keys' }],
  ['jwks has a user name or a password', { ...BASE, jwks: 'https://u:p@issuer.test/keys' }],
  [
    'Only one issuer',
    { issuers: [BASE, other].map((entry) => ({ ...entry, tokenIntrospection })) },
  ],
  ['tokenType has no effect', { ...discovered('a'), tokenIntrospection, tokenType: 'at+jwt' }],
  [
    'tokenIntrospection.url is the plain',
    { ...BASE, tokenIntrospection: { ...tokenIntrospection, url: 'http://a.test' } },
  ],
  ['only in its path and its query', lookup('https://{tenant}.a.test/roles')],
  ['only in its path and its query', lookup('https://a.test{sub}')],
  ['all callers would get the same roles', lookup('https://a.test/roles', 'SECRET')],
  ['SECRET does not hold a bearer token', lookup('https://a.test/{sub}', 'SECRET')],
  ['tokenHeader is set, and no issuer', { tokenHeader: 'x-token' }],
  ['tokenHeader must be the name of a header', { ...BASE, tokenHeader: 'x token' }],
  ['tokenHeader cannot be "cookie"', { ...BASE, tokenHeader: 'Cookie' }],
  ['is not an origin', cookie('*')],
  ['is not an origin', cookie('https://*.test')],
  ['is not an origin', cookie('https://a.test/app')],
  ['would let anyone claim any role', trusted('0.0.0.0/0')],
  ['would let anyone claim any role', trusted('::/0')],
  ['trustedHeaders.claims has "sub"', trusted('10.0.0.1', { sub: 'x-sub' })],
  ['"content-length" cannot be a header', { claimHeaders: { 'Content-Length': 'sub' } }],
  ['"a b" cannot be a header', { claimHeaders: { 'a b': 'sub' } }],
  ['name x-a twice', { claimHeaders: { 'X-A': 'sub' }, rolesHeader: 'x-a' }],
])('the start stops with: %s (%#)', (message, config) => {
  expect(startError(config, { SECRET: 'two words' })).toContain(message);
});

test('plain http is accepted on loopback, and elsewhere with allowHttp', () => {
  for (const host of ['localhost:8080', '127.0.0.1', '[::1]']) {
    expect(() => setUp(discovered(`http://${host}`))).not.toThrow();
  }
  expect(() => setUp({ ...discovered('http://issuer.test'), allowHttp: true })).not.toThrow();
});

test('where there are no files, jwks cannot name one', () => {
  const settings = z.object(identitySettings).parse({ ...BASE, jwks: 'keys.json' });
  expect(() => createIdentity(settings, { log: console })).toThrow('Give a URL or the JWK set.');
});

test('the JSON Schema describes each key, and marks jwks as a file', () => {
  const { properties } = z.toJSONSchema(z.object(identitySettings), { io: 'input' });
  expect(Object.keys(properties).filter((key) => !properties[key].description)).toEqual([]);
  expect([properties.jwks.file, properties.issuers.items.properties.jwks.file]).toEqual([
    true,
    true,
  ]);
});
