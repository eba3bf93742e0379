import { LRUCache } from 'lru-cache';
import { type MemoryLimits, memoryLimits } from '../../memory-limits.ts';
import { BYTES } from '../../operation/footprint.ts';
import type { Pace } from '../../operation/introspection.ts';
import { type Plan, planOperation } from '../../operation/plan.ts';
import type { Steps } from '../../steps.ts';
import type { Rules } from '../../view/rules.ts';
import type { View } from '../../view/view.ts';
import { createJobQueue } from '../job-queue.ts';
import { DriftLog } from '../log/drift.ts';
import type { GraphQLResponse } from '../request.ts';
import { SlicedJobs } from '../sliced-jobs.ts';
import { AccessCache, type Profile } from './access.ts';
import { auditMode } from './audit-mode.ts';
import { PlanCache } from './plans.ts';
import { ViewCache } from './views.ts';

/** A cached response with its tag, apart from its body. */
const ENTRY_BYTES = 2000;
/** A smaller body is never compressed. */
const MIN_COMPRESSED_BYTES = 1024;
/** zlib's output may be a view of a buffer of 16 KiB. */
const CODING_BYTES = 17_000;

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
  readonly plans: PlanCache;
  /** Where requests are planned and authorized. */
  readonly jobs: SlicedJobs;
  /** For a request that has held the event loop for long enough. */
  readonly pause: Pace;

  constructor(configured: Rules, pace?: Pace, limits: MemoryLimits = memoryLimits()) {
    const audit = auditMode(configured);
    this.configured = configured;
    this.rules = audit?.served ?? configured;
    this.audited = audit && new Snapshot(audit.audited, pace, limits);
    this.access = new AccessCache(this.rules, limits.roleSets);
    this.views = new ViewCache(this.rules, createJobQueue(pace), limits.views, (view) =>
      this.plans.forget(view),
    );
    this.plans = new PlanCache(limits.plans);
    this.jobs = new SlicedJobs(pace);
    this.pause = pace ?? (async () => {});
    this.introspections = new LRUCache({
      max: 200,
      maxSize: limits.introspections,
      sizeCalculation: introspectionSize,
    });
  }

  /** Makes a plan, and caches it. `key` is from `planKeyOf`. */
  *plan(
    key: string,
    view: View,
    { presets, exemptions, limits, mayIntrospect }: Profile,
    text: string,
    operationName: string | undefined,
  ): Steps<Plan> {
    // A plan's names are slices that keep their whole text alive, and the request's text may be a
    // slice of its body. The end of the key is the same text, which the cache keeps anyway.
    const ownText = key.slice(key.length - text.length);
    const plan = yield* planOperation(ownText, operationName, {
      rules: this.rules,
      view,
      presets,
      exemptions,
      limits,
      mayIntrospect,
      isEnforced: this.audited === undefined,
    });
    this.plans.set(key, plan);
    return plan;
  }

  sizes(): Record<string, number> {
    return {
      roleSets: this.access.size,
      views: this.views.size,
      plans: this.plans.size,
      introspections: this.introspections.size,
    };
  }
}

/** The transport may keep a copy in each of two codings, and neither need be any smaller. */
function introspectionSize({ body }: GraphQLResponse, key: string): number {
  const compressed = body.length < MIN_COMPRESSED_BYTES ? 0 : body.length + CODING_BYTES;
  return ENTRY_BYTES + body.buffer.byteLength + 2 * compressed + BYTES.character * key.length;
}

export function planKeyOf(
  viewId: number,
  { planKey }: Profile,
  text: string,
  operationName = '',
): string {
  return `${viewId} ${planKey} ${operationName.length} ${operationName}${text}`;
}
