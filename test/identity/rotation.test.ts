import { expect, test } from 'vitest';
import { listen } from '../support/upstream.ts';
import { ecPair, jwkOf, refused, setUp, sign, startService, stopClock } from './harness.ts';

const PAIRS = { a: ecPair(), b: ecPair() };
const keySet = (...kids) => ({ keys: kids.map((kid) => jwkOf(PAIRS[kid], { kid })) });
const DISCOVERY = '/realm/.well-known/openid-configuration';

/** An issuer that is found by discovery, whose answer for its keys is `state.keys`. */
async function start(config = {}) {
  const wait = stopClock();
  const state = { keys: keySet('a'), metadata: {} };
  const service = await startService(({ url }) =>
    url === DISCOVERY ? { issuer, jwks_uri: `${service.url}/keys`, ...state.metadata } : state.keys,
  );
  const issuer = `${service.url}/realm/`;
  return {
    ...setUp({ issuer, audience: 'api', ...config }),
    wait,
    state,
    service,
    issuer,
    reads: () => service.calls.filter(({ url }) => url === '/keys').length,
    mint: (key, kid = key) => sign(PAIRS[key].privateKey, { alg: 'ES256', kid }, { iss: issuer }),
  };
}

test('keys are discovered at the first token, once for a crowd', async () => {
  const { bearer, mint, service } = await start();
  expect(service.calls).toEqual([]);
  await Promise.all(Array.from({ length: 30 }, () => bearer(mint('a'))));
  expect(service.calls.map(({ url }) => url)).toEqual([DISCOVERY, '/keys']);
});

test('with jwks nothing is discovered', async () => {
  const { mint, service, issuer } = await start();
  await setUp({ issuer, audience: 'api', jwks: `${service.url}/keys` }).bearer(mint('a'));
  expect(service.calls.map(({ url }) => url)).toEqual(['/keys']);
});

test.each([
  [{ issuer: 'https://other.test' }, /"issuer" is "https:\/\/other.test" and must be/],
  [{ jwks_uri: undefined }, /has no "jwks_uri"/],
  [{ jwks_uri: 'file:///keys.json' }, /must be an https URL/],
])('a discovery document with %j is not used', async (metadata, reason) => {
  const { bearer, mint, state, reads } = await start();
  state.metadata = metadata;
  expect(await refused(bearer(mint('a')), 503)).toMatch(reason);
  expect(reads()).toBe(0);
});

test('a new key works at once, for every request that waits on it', async () => {
  const { bearer, mint, state, reads } = await start();
  await bearer(mint('a'));
  state.keys = keySet('a', 'b');
  await Promise.all(Array.from({ length: 10 }, () => bearer(mint('b'))));
  expect(reads()).toBe(2);
});

test('unknown key ids cause one read in ten seconds, and wrong signatures none', async () => {
  const { bearer, mint, reads, wait } = await start();
  await bearer(mint('a'));
  await refused(bearer(mint('b', 'a')));
  expect(reads()).toBe(1);
  for (let second = 0; second < 20; second++) {
    expect(await refused(bearer(mint('b', `k${second}`)))).toMatch(/no such key/);
    wait(1);
  }
  expect(reads()).toBe(3);
});

test('a cached caller outlasts a refresh', async () => {
  const { bearer, identifyNow, mint, wait, reads } = await start();
  const text = await mint('a');
  const caller = await bearer(text);
  wait(300);
  await bearer(mint('a'));
  await expect.poll(reads).toBe(2);
  expect(identifyNow(text)).toBe(caller);
});

test('a cached caller ends at the refresh that withdraws its key', async () => {
  const { bearer, mint, state, wait } = await start();
  const text = await mint('a');
  await bearer(text);
  state.keys = keySet('b');
  wait(300);
  await expect.poll(() => bearer(text).catch(({ status }) => status)).toBe(401);
});

test('a withdrawal that is learnt from another token counts at once', async () => {
  const { bearer, mint, state } = await start();
  const text = await mint('a');
  await bearer(text);
  state.keys = keySet('b');
  await bearer(mint('b'));
  await refused(bearer(text));
});

test('after a quiet spell, no request slips through on a withdrawn key', async () => {
  const { bearer, mint, state, wait } = await start();
  const text = await mint('a');
  await bearer(text);
  state.keys = keySet('b');
  wait(1000);
  await Promise.all([1, 2, 3].map(() => refused(bearer(text))));
});

test('an issuer that withdraws all its keys is obeyed', async () => {
  const { bearer, mint, state, wait } = await start();
  const text = await mint('a');
  await bearer(text);
  state.keys = keySet();
  wait(600);
  expect(await refused(bearer(text), 503)).toMatch(/No key can verify/);
});

test('while the issuer is down, known keys serve for a bounded time', async () => {
  const { bearer, mint, service, wait, logs } = await start({
    keyRefreshSeconds: 60,
    keyGraceSeconds: 600,
  });
  const text = await mint('a');
  await bearer(text);
  service.server.close();
  service.server.closeAllConnections();
  wait(659);
  await bearer(text);
  await bearer(mint('a'));
  await refused(bearer(mint('b')), 503);
  await refused(bearer(mint('b', 'a')), 401);
  wait(1);
  expect(await refused(bearer(text), 503)).toMatch(/did not answer/);

  await listen(service.server, Number(new URL(service.url).port));
  wait(10);
  await bearer(text);
  expect(logs.map(({ level, knownKeysServe }) => [level, knownKeysServe])).toEqual([
    ['warn', true],
    ['warn', false],
    ['info', undefined],
  ]);
});

test('an issuer that fails is asked less and less often', async () => {
  const { bearer, mint, state, wait, reads } = await start();
  state.keys = 500;
  const text = await mint('a');
  for (let step = 0; step < 120; step++) {
    await refused(bearer(text), 503);
    wait(0.5);
  }
  // After 0, 0.5, 1.5, 3.5, 7.5 and 15.5 seconds, and then every ten.
  expect(reads()).toBe(10);
});

test('an issuer that hangs holds up one request, briefly', async () => {
  const { bearer, identifyNow, mint, state, wait } = await start();
  const [text, other] = [await mint('a'), await mint('a')];
  const caller = await bearer(text);
  state.keys = new Promise(() => {});
  wait(300);
  const held = identifyNow(other);
  expect(identifyNow(text)).toBe(caller);
  expect((await held).authenticated).toBe(true);
});

test.each([
  ['a redirect', (response) => response.writeHead(302, { location: '/keys' }).end(), /status 302/],
  ['a page', (response) => response.end('<html>'), /did not answer with JSON/],
  ['other JSON', (response) => response.end('[]'), /is not a JWK set/],
  ['too much', (response) => response.end(' '.repeat(2 ** 21)), /more than 1048576 bytes/],
  [
    'half an answer',
    (response) => response.writeHead(200).write('{', () => response.destroy()),
    /did not answer/,
  ],
])('%s in place of the keys gives 503', async (_, respond, reason) => {
  const { mint, service, issuer } = await start();
  service.answer = (_, response) => respond(response);
  const { bearer } = setUp({ issuer, audience: 'api', jwks: service.url });
  expect(await refused(bearer(mint('a')), 503)).toMatch(reason);
  expect(service.calls).toHaveLength(1);
});
