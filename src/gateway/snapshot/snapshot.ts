import { LRUCache } from 'lru-cache';
import { type MemoryLimits, memoryLimits } from '../../memory-limits.ts';
import type { Pace } from '../../operation/introspection.ts';
import { type Plan, planOperation } from '../../operation/plan.ts';
import type { Rules } from '../../view/rules.ts';
import type { View } from '../../view/view.ts';
import { createJobQueue } from '../job-queue.ts';
import { DriftLog } from '../log/drift.ts';
import type { GraphQLResponse } from '../request.ts';
import { AccessCache, type Profile } from './access.ts';
import { auditMode } from './audit-mode.ts';
import { ViewCache } from './views.ts';

/** A schema, a policy and every cache that depends on them. A reload swaps it whole. */
export class Snapshot {
  /** The rules as the operator wrote them, and those that requests are held to. */
  readonly configured: Rules;
  readonly rules: Rules;
  readonly drift = new DriftLog();
  readonly access: AccessCache;
  readonly views: ViewCache;
  /** By plan, variant and variables. */
  readonly introspections: LRUCache<string, GraphQLResponse>;
  /** In audit mode, the same policy as it would be enforced. */
  readonly audited: Snapshot | undefined;
  readonly #plans: LRUCache<string, Plan>;

  constructor(configured: Rules, pace?: Pace, limits: MemoryLimits = memoryLimits()) {
    const audit = auditMode(configured);
    this.configured = configured;
    this.rules = audit?.served ?? configured;
    this.audited = audit && new Snapshot(audit.audited, pace, limits);
    this.access = new AccessCache(this.rules, limits.roleSets);
    this.views = new ViewCache(this.rules, createJobQueue(pace), limits.views, (view) =>
      this.#forgetPlans(view),
    );
    this.#plans = new LRUCache({
      max: 2000,
      maxSize: limits.plans,
      sizeCalculation: ({ bytes }) => bytes,
    });
    this.introspections = new LRUCache({
      max: 200,
      maxSize: limits.introspections,
      sizeCalculation: ({ body }, key) => body.length + 2 * key.length,
    });
  }

  /** `key` is from `planKeyOf`. */
  plan(
    key: string,
    view: View,
    { presets, exemptions, limits, mayIntrospect }: Profile,
    text: string,
    operationName: string | undefined,
  ): Plan {
    let plan = this.#plans.get(key);
    if (!plan) {
      plan = planOperation(text, operationName, {
        rules: this.rules,
        view,
        presets,
        exemptions,
        limits,
        mayIntrospect,
        isEnforced: this.audited === undefined,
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

  /** Its plans would keep an evicted view in memory. */
  #forgetPlans(view: View): void {
    for (const [key, plan] of [...this.#plans.entries()]) {
      if (plan.context.view === view) {
        this.#plans.delete(key);
      }
    }
  }
}

export function planKeyOf(
  viewId: number,
  { planKey }: Profile,
  text: string,
  operationName = '',
): string {
  return `${viewId} ${planKey} ${operationName.length} ${operationName}${text}`;
}
