import { LRUCache } from 'lru-cache';
import type { Pace } from '../../operation/introspection.ts';
import { type Plan, planOperation } from '../../operation/plan.ts';
import { assumedRoles } from '../../policy/roles.ts';
import type { Rules } from '../../view/rules.ts';
import type { View } from '../../view/view.ts';
import { createLane } from '../lane.ts';
import type { GraphQLResponse } from '../request.ts';
import { AccessCache, type Profile } from './access.ts';
import { ViewCache } from './views.ts';

/** Warming every role of a very large policy would hold up a reload, and evict what it built. */
const MAX_WARMED = 50;

/** A schema, a policy and every cache that depends on them. A reload swaps it whole. */
export class Snapshot {
  readonly rules: Rules;
  readonly access: AccessCache;
  readonly views: ViewCache;
  /** By `planKey` and the variables. */
  readonly introspections = new LRUCache<string, GraphQLResponse>({
    max: 200,
    maxSize: 64 * 2 ** 20,
    sizeCalculation: ({ body }, key) => body.length + 2 * key.length,
  });
  /** In audit mode, the same policy as it would be enforced. */
  readonly enforced: Snapshot | undefined;
  readonly #plans = new LRUCache<string, Plan>({
    max: 2000,
    maxSize: 32 * 2 ** 20,
    sizeCalculation: ({ bytes }) => bytes,
  });

  constructor(rules: Rules, pace?: Pace) {
    this.rules = rules;
    this.access = new AccessCache(rules);
    this.views = new ViewCache(rules, createLane(pace), (view) => this.#forgetPlans(view));
    const { policy } = rules;
    this.enforced =
      policy.onHidden === 'audit'
        ? new Snapshot({ ...rules, policy: { ...policy, onHidden: 'reject' } }, pace)
        : undefined;
  }

  /** Builds the views of a visitor, of a caller without roles, and of each declared role alone. */
  async warm(): Promise<void> {
    const { policy } = this.rules;
    const declared = [...policy.roles.keys()].slice(0, MAX_WARMED).map((name) => [name]);
    for (const names of [['anonymous'], [], ...declared]) {
      await this.views.of(this.access.profileFor(assumedRoles(policy, names)));
    }
  }

  /** `key` is from `planKey`. */
  plan(
    key: string,
    view: View,
    { presets, limits, mayIntrospect }: Profile,
    text: string,
    operationName: string | undefined,
  ): Plan {
    let plan = this.#plans.get(key);
    if (!plan) {
      plan = planOperation(text, operationName, {
        rules: this.rules,
        view,
        presets,
        limits,
        mayIntrospect,
      });
      this.#plans.set(key, plan);
    }
    return plan;
  }

  sizes(): Record<string, number> {
    return {
      roleSets: this.access.size,
      views: this.views.size,
      plans: this.#plans.size,
      introspections: this.introspections.size,
    };
  }

  /** Or the plans would keep an evicted view in memory. */
  #forgetPlans(view: View): void {
    for (const [key, plan] of [...this.#plans.entries()]) {
      if (plan.context.view === view) {
        this.#plans.delete(key);
      }
    }
  }
}

export function planKey(
  viewId: number,
  { terms }: Profile,
  text: string,
  operationName = '',
): string {
  return `${viewId} ${terms} ${operationName.length} ${operationName}${text}`;
}
