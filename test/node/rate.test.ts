import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { createMemoryRateLimiter } from '../../src/gateway/rate/memory.ts';
import { createClientAddress, networkOf } from '../../src/node/http/client-address.ts';
import { freePort } from '../support/cli.ts';
import { assumeHeap } from '../support/heap.ts';
import { scrape } from '../support/operations.ts';
import { ADMIN } from '../support/policies.ts';
import { startProxy } from '../support/proxy.ts';

const sdl = 'type Query { open: Int }';
const policy = {
  version: 1,
  roles: { everyone: { allow: ['*'] }, admin: { limits: { rate: '3/hour' } } },
  limits: { rate: '1/hour' },
};

async function statuses(proxy, ...requests) {
  const seen = [];
  for (const options of requests) {
    seen.push((await proxy.send('{ open }', options)).status);
  }
  return seen;
}

const as = (sub, claims) => ({ claims: { sub, ...claims } });
const via = (forwarded) => ({ claims: null, headers: { 'x-forwarded-for': forwarded } });

test("each subject is counted alone, at its roles' rate", async () => {
  const proxy = await startProxy({ sdl, policy });
  expect(await statuses(proxy, as('a'), as('a'), as('b'))).toEqual([200, 429, 200]);
  expect(await statuses(proxy, ...Array(4).fill(as('c', ADMIN)))).toEqual([200, 200, 200, 429]);
  const refused = await proxy.send('{ open }', as('a'));
  expect(refused.code).toBe('RATE_LIMITED');
  expect(Number(refused.headers.get('retry-after'))).toBeGreaterThan(3000);
  expect(proxy.upstream.calls).toHaveLength(5);
});

test('a reload keeps the counts', async () => {
  const proxy = await startProxy({ sdl, policy });
  await proxy.send('{ open }');
  await proxy.server.reload();
  expect((await proxy.send('{ open }')).status).toBe(429);
});

test('X-Forwarded-For tells anonymous callers apart only behind a trusted proxy', async () => {
  const direct = await startProxy({ sdl, policy });
  expect(await statuses(direct, via('192.0.2.1'), via('192.0.2.2'))).toEqual([200, 429]);
  const behind = await startProxy({ sdl, policy, config: { trustedProxies: ['127.0.0.1'] } });
  expect(
    await statuses(behind, via('192.0.2.1'), via('192.0.2.2'), via('192.0.2.3, 192.0.2.1')),
  ).toEqual([200, 200, 429]);
  expect(
    await statuses(behind, via('2001:db8::1'), via('2001:db8::2'), via('2001:db8:0:1::1')),
  ).toEqual([200, 429, 200]);
});

test('with Redis down from the start, scrim serves and counts in memory', async () => {
  const redis = `redis://:hunter2@127.0.0.1:${await freePort()}`;
  const proxy = await startProxy({ sdl, policy, config: { redis, adminPort: 0 } });
  expect(await statuses(proxy, as('a'), as('a'))).toEqual([200, 429]);
  expect((await scrape(proxy.server.adminUrl)).scrim_redis_up).toBe(0);
  expect(proxy.logs.filter(({ message }) => message === 'redis is down')).toHaveLength(1);
  expect(JSON.stringify(proxy.logs)).not.toContain('hunter2');
});

test.each([
  ['::ffff:192.0.2.9', '192.0.2.1', '192.0.2.9'],
  ['::ffff:10.0.0.1', undefined, '10.0.0.1'],
  ['10.0.0.1', '192.0.2.7, 192.0.2.1,10.0.0.2', '192.0.2.1'],
  ['10.0.0.1', '192.0.2.1:51234', '192.0.2.1'],
  ['10.0.0.1', '[2001:DB8:0::1]:443', '2001:db8::/64'],
  ['10.0.0.1', '192.0.2.1, unknown', '10.0.0.1'],
  ['10.0.0.1', '12345', '10.0.0.1'],
  ['fe80::1%eth0', undefined, 'fe80::/64'],
  [undefined, '192.0.2.1', undefined],
])('the peer %s with X-Forwarded-For %j counts as %s', (peer, forwarded, counted) => {
  const address = createClientAddress(['10.0.0.0/8'])({
    address: () => peer,
    header: () => forwarded,
  });
  expect(networkOf(address)).toBe(counted);
});

describe('the counter in memory', () => {
  const rate = { requests: 2, seconds: 60 };

  test('tells the seconds that are left, and starts afresh after them', async () => {
    vi.useFakeTimers();
    onTestFinished(() => vi.useRealTimers());
    const count = createMemoryRateLimiter();
    expect(await count('a', rate, 2)).toBe(0);
    vi.advanceTimersByTime(45_500);
    expect(await count('a', rate, 1)).toBe(15);
    vi.advanceTimersByTime(15_000);
    expect(await count('a', rate, 2)).toBe(0);
  });

  test('forgets a quiet caller when it is full, and not a busy one', async () => {
    assumeHeap();
    const count = createMemoryRateLimiter();
    for (const key of ['quiet', 'busy']) {
      await count(key, rate, 2);
    }
    for (let other = 0; other < 1100; other++) {
      await count(String(other).padEnd(10_000), rate, 1);
      expect(await count('busy', rate, 1)).toBeGreaterThan(0);
    }
    expect(await count('quiet', rate, 1)).toBe(0);
  });
});
