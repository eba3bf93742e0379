import { expect, test } from 'vitest';
import { CallerCache } from '../../src/identity/cache.ts';
import { ANONYMOUS } from '../../src/identity/caller.ts';
import { assumeHeap } from '../support/heap.ts';
import { token } from '../support/issuer.ts';
import { now, refused, setUp, stopClock } from './harness.ts';

const PROOF = { caller: ANONYMOUS, until: Number.POSITIVE_INFINITY, keys: undefined };
const tokens = (count, prefix = '') =>
  Array.from({ length: count }, (_, index) => `${prefix}${index}`);
const kept = (cache, all) => all.filter((text) => cache.get(text)).length;

test('a known token gives the same caller, without a promise', async () => {
  const { bearer, identifyNow } = setUp();
  const text = await token();
  const caller = await bearer(text);
  expect(identifyNow(text)).toBe(caller);
});

test('a cached caller ends with its token', async () => {
  const wait = stopClock();
  const { bearer, identifyNow } = setUp();
  const text = await token({ exp: now() + 10 });
  const caller = await bearer(text);
  wait(39);
  expect(identifyNow(text)).toBe(caller);
  wait(1);
  expect(await refused(bearer(text))).toMatch(/expired/);
});

test('tokens that come once neither fill the cache nor push out those that return', () => {
  const cache = new CallerCache(true);
  const [returning, passing] = [tokens(3000, 'returning'), tokens(50_000, 'passing')];
  for (const text of returning) {
    for (const _ of [1, 2]) {
      cache.set(text, PROOF);
    }
  }
  for (const text of passing) {
    cache.set(text, PROOF);
  }
  expect(kept(cache, returning)).toBe(3000);
  expect(kept(cache, passing)).toBe(0);
});

test.each([
  ['count', tokens(20_000), 10_000],
  ['size', tokens(999, 'x'.repeat(30_000)), 969],
])('the cache is bounded by %s', (_, all, most) => {
  assumeHeap();
  const cache = new CallerCache(true);
  for (const text of all) {
    for (const _ of [1, 2]) {
      cache.set(text, PROOF);
    }
  }
  expect(kept(cache, all)).toBe(most);
});

test('opaque tokens that end alike are both kept', () => {
  const cache = new CallerCache(false);
  const all = ['a', 'b'].map((start) => start + 'x'.repeat(100));
  for (const text of all) {
    cache.set(text, PROOF);
  }
  expect(kept(cache, all)).toBe(2);
});
