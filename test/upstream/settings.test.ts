import { expect, test } from 'vitest';
import { resolveSchemaHeaders } from '../../src/upstream/settings.ts';
import { subscriptionUrl } from '../../src/upstream/subscribe.ts';
import { settingsOf } from './wires.ts';

const upstream = 'https://api.test/graphql?a=1';

test.each([
  ['localhost:8080/graphql', 'upstream must be a URL that starts with http:// or https://.'],
  ['ws://api.test', 'upstream must be a URL that starts with http:// or https://.'],
  ['https://me:secret@api.test', 'upstream must not hold a user name or a password.'],
  ['https://api.test/#graphql', 'upstream must not have a "#" part.'],
])('the upstream cannot be %s', (url, message) => {
  expect(() => settingsOf({ upstream: url })).toThrow(message);
});

test.each([
  [undefined, 'wss://api.test/graphql?a=1'],
  [{ protocol: 'graphql-sse' }, upstream],
  [{ url: 'HTTP://api.test/ws' }, 'ws://api.test/ws'],
])('subscriptions set to %j go to %s', (upstreamSubscriptions, url) => {
  expect(subscriptionUrl(settingsOf({ upstream, upstreamSubscriptions }))).toBe(url);
});

const resolve = (schemaHeaders, env = {}) =>
  resolveSchemaHeaders(settingsOf({ upstream, schemaHeaders }), env);

test('a header for introspection is text, or comes from the environment', () => {
  const headers = resolve(
    { 'X-Tenant': 'a', authorization: { env: 'TOKEN' } },
    { TOKEN: 'Bearer t\n' },
  );
  expect(headers).toEqual({ 'x-tenant': 'a', authorization: 'Bearer t' });
});

test.each([
  [
    { a: { env: 'TOKEN' } },
    'schemaHeaders.a needs the environment variable TOKEN, which is empty or not set. Set it.',
  ],
  [
    { a: 'sec\nret' },
    'schemaHeaders.a has a value that no header can hold. Use one line of ASCII text.',
  ],
  [{ 'a b': 'c' }, 'schemaHeaders.a b is not a header name. Use letters, digits and hyphens.'],
  [{ Host: 'c' }, 'schemaHeaders.Host is a header that scrim sets itself. Remove it.'],
])('the headers %j stop the start', (headers, message) => {
  expect(() => resolve(headers)).toThrow(expect.objectContaining({ message }));
});
