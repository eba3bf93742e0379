import { expect } from 'vitest';
import { hide } from '../support/policies.ts';
import { startProxy } from '../support/proxy.ts';
import { feed, startStreamingUpstream } from '../support/streaming-upstream.ts';

export const TICKS = { query: 'subscription { tick }' };

const sdl = `
  type Query { hello: String }
  type Mutation { save: Int }
  type Subscription { tick: String item: Item alarm: String orders(owner: ID): String room(id: ID!): String }
  union Item = Book | Memo
  type Book { title: String }
  type Memo { text: String }`;

const LIVE_POLICY = {
  ...hide('Subscription.alarm', 'Memo'),
  presets: { 'Subscription.orders(owner:)': { claim: 'sub' } },
  guards: { 'Subscription.room': 'args.id == claims.sub' },
};

/**
 * A proxy before an upstream whose subscriptions all read one feed. `live(n)` waits until n of them
 * do.
 */
export async function startLive({ start = startProxy, policy = LIVE_POLICY, config, save } = {}) {
  const events = feed();
  const fields = ['tick', 'item', 'alarm', 'orders', 'room'].map((name) => [
    name,
    events.subscribe,
  ]);
  const upstream = await startStreamingUpstream(sdl, {
    hello: 'hi',
    save,
    ...Object.fromEntries(fields),
  });
  const proxy = await start({ sdl, upstream, policy, config });
  return { ...proxy, events, live: (count) => expect.poll(() => events.size).toBe(count) };
}
