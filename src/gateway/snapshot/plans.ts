import { LRUCache } from 'lru-cache';
import { BYTES } from '../../operation/footprint.ts';
import type { Plan } from '../../operation/plan.ts';
import { SeenKeys } from '../../text/seen-keys.ts';
import type { View } from '../../view/view.ts';

const MAX_PLANS = 2000;
/** Once the cache has this many, a plan that is quick to make is cached only on its second use. */
const MAX_UNCONDITIONAL_PLANS = 200;
const MAX_QUICK_LENGTH = 16 * 1024;

/** A plan that grows is given this much room to spare, so that it is seldom entered anew. */
const HEADROOM = 1.25;

/** Plans by their keys, within a bound in bytes that holds as they grow. */
export class PlanCache {
  readonly #plans: LRUCache<string, Plan>;
  readonly #seen = new SeenKeys();

  constructor(maxBytes: number) {
    this.#plans = new LRUCache({ max: MAX_PLANS, maxSize: maxBytes });
  }

  get size(): number {
    return this.#plans.size;
  }

  /** An upper bound of what the cache keeps alive. */
  get bytes(): number {
    return this.#plans.calculatedSize;
  }

  get(key: string): Plan | undefined {
    return this.#plans.get(key);
  }

  set(key: string, plan: Plan): void {
    if (this.#plans.size >= MAX_UNCONDITIONAL_PLANS && key.length <= MAX_QUICK_LENGTH) {
      const wasSeen = this.#seen.mark(key);
      if (!wasSeen) {
        return;
      }
    }
    const { footprint } = plan;
    let reserved = footprint.bytes;
    this.#enter(key, plan, reserved);
    footprint.onGrowth = () => {
      if (footprint.bytes > reserved && this.#plans.peek(key) === plan) {
        reserved = Math.ceil(HEADROOM * footprint.bytes);
        this.#enter(key, plan, reserved);
      }
    };
  }

  /** Its plans would keep an evicted view in memory. */
  forget(view: View): void {
    for (const [key, plan] of [...this.#plans.entries()]) {
      if (plan.context.view === view) {
        this.#plans.delete(key);
      }
    }
  }

  /** A plan that is larger than the whole cache serves only the requests that have it. */
  #enter(key: string, plan: Plan, bytes: number): void {
    // The cache keeps the old size for a value that it has already.
    this.#plans.delete(key);
    this.#plans.set(key, plan, { size: bytes + BYTES.character * key.length });
  }
}
