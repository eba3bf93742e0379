import type { RequestSource } from '../identity/caller.ts';
import { MemoryBudget } from '../memory-budget.ts';
import { memoryLimits } from '../memory-limits.ts';
import type { Pace } from '../operation/introspection.ts';
import { formatProblem } from '../text/problem.ts';
import type { Rules } from '../view/rules.ts';
import { executeBatch } from './batch.ts';
import type { Dependencies } from './dependencies.ts';
import { execute, stream } from './execute.ts';
import { createIdentification, type IdentificationOptions } from './identification.ts';
import { createJobQueue } from './job-queue.ts';
import { report } from './log/report.ts';
import type { Documents, RateLimiter } from './ports.ts';
import { createMemoryRateLimiter } from './rate/memory.ts';
import { rateCheck } from './rate/rate.ts';
import type { Pipeline } from './request.ts';
import { SlicedJobs } from './sliced-jobs.ts';
import { AUDIT_WARNING } from './snapshot/audit-mode.ts';
import { Snapshot } from './snapshot/snapshot.ts';
import { Snapshots } from './snapshot/snapshots.ts';
import { warm } from './snapshot/warm.ts';
import { settingsWarnings } from './warnings.ts';

export interface GatewayOptions extends IdentificationOptions {
  readonly documents: Documents;
  /** By default, counts are kept in this process. */
  readonly rateLimiter?: RateLimiter;
  /** Under which a caller without a subject is counted. By default, the peer's address. */
  readonly clientAddress?: (source: RequestSource) => string | undefined;
  /** Given only where requests may wait for each other's work, which on workerd they may not. */
  readonly pace?: Pace;
  readonly onDrift?: Dependencies['onDrift'];
}

export interface Gateway extends Pipeline {
  /** Builds the declared roles' views, puts the rules in force, and rechecks open subscriptions. */
  load(rules: Rules): Promise<void>;
  rules(): Rules | undefined;
  /** How many entries each cache holds. */
  cacheSizes(): Record<string, number>;
}

export function createGateway(options: GatewayOptions): Gateway {
  const { identity, documents, settings, log, pace } = options;
  const { rateLimiter = createMemoryRateLimiter() } = options;
  const { upstream, contextRules, session, identify, identifiesByExtensions } =
    createIdentification(options);
  const limits = memoryLimits();
  const snapshots = new Snapshots();
  const dependencies: Dependencies = {
    snapshots,
    documents,
    checkRate: rateCheck(rateLimiter, options.clientAddress ?? ((source) => source.address())),
    upstream,
    contextRules,
    identify,
    session,
    maskErrors: settings.maskErrors,
    maxIncrementalBytes: settings.upstreamIncrementalBytes,
    introspectionQueue: createJobQueue(pace),
    filterJobs: new SlicedJobs(pace),
    log,
    onDrift: options.onDrift,
  };

  async function load(rules: Rules): Promise<void> {
    const snapshot = new Snapshot(rules, pace, limits);
    await warm(snapshot);
    if (snapshot.audited) {
      log.warn({ onHidden: 'audit', policy: rules.policy.file }, AUDIT_WARNING);
    }
    for (const warning of settingsWarnings(settings, rules.index.schema)) {
      log.warn({ warning: formatProblem(warning) }, 'input warning');
    }
    snapshots.replace(snapshot);
  }

  return {
    execute: (request, context) => execute(request, context, dependencies),
    executeBatch: (requests, context) => executeBatch(requests, context, dependencies),
    stream: (request, context) => stream(request, context, dependencies),
    isReady: () => snapshots.loaded !== undefined,
    credentialHeaders: identity.credentialHeaders,
    identify,
    identifiesByExtensions,
    withParameters: contextRules.withParameters,
    memory: new MemoryBudget(limits.inFlight),
    parseQueue: createJobQueue(pace),
    bodyLimit: (caller) => snapshots.current().access.of(caller).profile.limits.bodyBytes,
    report: (error, id) => report(log, error, id),
    load,
    rules: () => snapshots.loaded?.configured,
    cacheSizes: () => snapshots.loaded?.sizes() ?? {},
  };
}
