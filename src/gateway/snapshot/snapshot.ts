import { LRUCache } from 'lru-cache';
import type { Pace } from '../../operation/introspection.ts';
import { type Plan, planOperation } from '../../operation/plan.ts';
import { assumedRoles } from '../../policy/roles.ts';
import type { Rules } from '../../view/rules.ts';
import type { View } from '../../view/view.ts';
import { createJobQueue } from '../job-queue.ts';
import { DriftLog } from '../log/drift.ts';
import type { GraphQLResponse } from '../request.ts';
import { AccessCache, type Profile } from './access.ts';
import { auditMode } from './audit-mode.ts';
import { ViewCache } from './views.ts';

/** Warming every role of a very large policy would hold up a reload, and evict what it built. */
const MAX_WARMED = 50;

/** A schema, a policy and every cache that depends on them. A reload swaps it whole. */
export class Snapshot {
  /** The rules as the operator wrote them, and those that requests are held to. */
  readonly configured: Rules;
  readonly rules: Rules;
  readonly drift = new DriftLog();
  readonly access: AccessCache;
  readonly views: ViewCache;
  /** By plan, variant and variables. */
  readonly introspections = new LRUCache<string, GraphQLResponse>({
    max: 200,
    maxSize: 64 * 2 ** 20,
    sizeCalculation: ({ body }, key) => body.length + 2 * key.length,
  });
  /** In audit mode, the same policy as it would be enforced. */
  readonly audited: Snapshot | undefined;
  readonly #plans = new LRUCache<string, Plan>({
    max: 2000,
    maxSize: 32 * 2 ** 20,
    sizeCalculation: ({ bytes }) => bytes,
  });

  constructor(configured: Rules, pace?: Pace) {
    const audit = auditMode(configured);
    this.configured = configured;
    this.rules = audit?.served ?? configured;
    this.audited = audit && new Snapshot(audit.audited, pace);
    this.access = new AccessCache(this.rules);
    this.views = new ViewCache(this.rules, createJobQueue(pace), (view) => this.#forgetPlans(view));
  }

  /** Builds the views of a visitor, of a caller without roles, and of each declared role alone. */
  async warm(): Promise<void> {
    const { policy } = this.rules;
    const declared = [...policy.roles.keys()].slice(0, MAX_WARMED).map((name) => [name]);
    for (const names of [['anonymous'], [], ...declared]) {
      await this.views.of(this.access.profileFor(assumedRoles(policy, names)));
    }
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
