/** What holds for a subscription on every streaming transport, as their stock clients see it. */
import { writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { ADMIN, hide } from '../support/policies.ts';
import { bearer, codeOf, olderClient, partsClient, sseClient, watch, wsClient } from './clients.ts';
import { startLive, TICKS } from './live.ts';

const CLIENTS = {
  WebSocket: (url, claims, options) =>
    wsClient(url, { connectionParams: () => bearer(claims), ...options }),
  SSE: (url, claims, options) => sseClient(url, { headers: () => bearer(claims), ...options }),
  'the older WebSocket': (url, claims) =>
    olderClient(url, { connectionParams: () => bearer(claims) }),
  multipart: (url, claims) => partsClient(url, { headers: () => bearer(claims) }),
};

describe.each(Object.entries(CLIENTS))('over %s', (name, clientOf) => {
  test.each(['graphql-ws', 'graphql-sse', 'subscriptions-transport-ws', 'multipart'])(
    'events come filtered and in order from a %s upstream',
    async (protocol) => {
      const { url, events, live } = await startLive({
        config: { upstreamSubscriptions: { protocol } },
      });
      const { results, done } = watch(clientOf(url), {
        query: 'subscription { item { __typename } }',
      });
      await live(1);
      for (const __typename of ['Book', 'Memo', 'Book']) {
        events.publish({ item: { __typename } });
      }
      events.end();
      expect(await done).toBe('complete');
      const book = { data: { item: { __typename: 'Book' } } };
      expect(results).toEqual([book, { data: { item: null } }, book]);
    },
  );

  test('the view, guards and presets hold for a subscription', async () => {
    const { url, upstream, live } = await startLive();
    const client = clientOf(url);
    const refusals = { alarm: 'GRAPHQL_VALIDATION_FAILED', 'room(id: "u2")': 'FORBIDDEN' };
    for (const [field, code] of Object.entries(refusals)) {
      const { results, done } = watch(client, { query: `subscription { ${field} }` });
      await done;
      expect(results.map(codeOf)).toEqual([code]);
    }
    expect(upstream.calls).toEqual([]);
    watch(client, { query: 'subscription { orders }' });
    await live(1);
    expect(upstream.calls[0].text).toContain('u1');
  });

  test("a client's leaving ends the upstream's work for it alone", async () => {
    const { url, upstream, events, live, logs } = await startLive();
    const [leaving, staying] = [watch(clientOf(url), TICKS), watch(clientOf(url), TICKS)];
    await live(2);
    leaving.stop();
    await live(1);
    await expect.poll(() => upstream.connections.size).toBe(1);
    events.publish({ tick: 'a' });
    await expect.poll(() => staying.results).toEqual([{ data: { tick: 'a' } }]);
    expect(logs.filter(({ level }) => level !== 'info')).toEqual([]);
  });

  test('a stream ends when its token expires', async () => {
    const { url, live } = await startLive();
    // A token is accepted for 30 s past its `exp`.
    const { results, done } = watch(
      clientOf(url, { exp: Math.ceil(Date.now() / 1000) - 28 }),
      TICKS,
    );
    await live(1);
    const end = await done;
    if (!name.includes('WebSocket')) {
      expect(results.map(codeOf)).toEqual(['UNAUTHENTICATED']);
    } else {
      expect([end.code, results]).toEqual([4403, []]);
    }
    await live(0);
  });

  test('a reload ends the stream that it no longer allows, and no other', async () => {
    const { url, server, settings, events, live } = await startLive();
    const [user, admin] = [watch(clientOf(url), TICKS), watch(clientOf(url, ADMIN), TICKS)];
    await live(2);
    writeFileSync(settings.policy, JSON.stringify(hide('Subscription.tick')));
    await server.reload();
    await user.done;
    await live(1);
    events.publish({ tick: 'a' });
    await expect.poll(() => admin.results).toEqual([{ data: { tick: 'a' } }]);
    expect(user.results).toEqual([{ errors: [expect.anything()] }]);
  });

  test("the upstream's going away ends the stream with an error", async () => {
    const { url, upstream, live } = await startLive();
    const { results, done } = watch(clientOf(url), TICKS);
    await live(1);
    for (const connection of upstream.connections) {
      connection.terminate();
    }
    await done;
    expect(results.map(codeOf)).toEqual(['UPSTREAM_FAILED']);
  });

  test('a shutdown lets a mutation finish, which the client would else send twice', async () => {
    let finish: (value: number) => void;
    const save = () => new Promise((resolve) => (finish = resolve));
    const { url, server, live } = await startLive({ save });
    const mutation = watch(clientOf(url), { query: 'mutation { save }' });
    const subscription = watch(clientOf(url), TICKS);
    await live(1);
    await expect.poll(() => finish).toBeDefined();
    const closed = server.close();
    await subscription.done;
    finish(1);
    expect([await mutation.done, mutation.results]).toEqual(['complete', [{ data: { save: 1 } }]]);
    await closed;
  });
});

test.each(['WebSocket', 'SSE'])(
  'over %s, a shutdown ends the stream so that the client tries again',
  async (name) => {
    const { url, server, live } = await startLive();
    let retries = 0;
    const wait = async () => void retries++;
    const { results, done } = watch(
      CLIENTS[name](url, {}, { retryAttempts: 1, retry: wait, retryWait: wait }),
      TICKS,
    );
    await live(1);
    await server.close();
    expect(await done).not.toBe('complete');
    expect([retries, results]).toEqual([1, []]);
    await live(0);
  },
);
