import type { Identity, RequestSource } from '../identity/caller.ts';
import type { Log } from '../log.ts';
import type { Pace } from '../operation/introspection.ts';
import type { Upstream } from '../upstream/upstream.ts';
import type { Rules } from '../view/rules.ts';
import { executeBatch } from './batch.ts';
import { NO_PROXIES, type Proxies } from './context/forwarded.ts';
import { contextRules } from './context/rules.ts';
import type { Dependencies } from './dependencies.ts';
import { singleResponse, stream } from './execute.ts';
import { createJobQueue } from './job-queue.ts';
import { DroppedLog } from './log/dropped.ts';
import { report } from './log/report.ts';
import { runPipeline } from './pipeline.ts';
import type { Documents, RateLimiter } from './ports.ts';
import { createMemoryRateLimiter } from './rate/memory.ts';
import { rateCheck } from './rate/rate.ts';
import type { Pipeline } from './request.ts';
import { createSession, identifyWith } from './session/session.ts';
import type { ContextSettings } from './settings.ts';
import { AUDIT_WARNING } from './snapshot/audit-mode.ts';
import { Snapshot } from './snapshot/snapshot.ts';
import { Snapshots } from './snapshot/snapshots.ts';

export interface GatewayOptions {
  readonly identity: Identity;
  readonly upstream: Upstream;
  readonly documents: Documents;
  readonly settings: ContextSettings;
  /** The values of `upstreamHeaders`. */
  readonly fixedHeaders: Readonly<Record<string, string>>;
  readonly log: Log;
  /** By default, counts are kept in this process. */
  readonly rateLimiter?: RateLimiter;
  /** By default there are none, and the peer is the client. */
  readonly proxies?: Proxies;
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
  const { identity, upstream, documents, settings, log, pace } = options;
  const { fixedHeaders, rateLimiter = createMemoryRateLimiter(), proxies = NO_PROXIES } = options;
  const { maskErrors } = settings;
  const dropped = new DroppedLog(log);
  const rules = contextRules(settings, { identity, fixedHeaders, proxies, dropped });
  const session = createSession(settings.session, { upstream, contextRules: rules, maskErrors });
  const identifiesByExtensions = session !== undefined && settings.requestExtensions.length > 0;
  const identify = identifyWith(identity, session, identifiesByExtensions);
  const snapshots = new Snapshots();
  const dependencies: Dependencies = {
    snapshots,
    documents,
    checkRate: rateCheck(rateLimiter, options.clientAddress ?? ((source) => source.address())),
    upstream,
    contextRules: rules,
    identify,
    session,
    maskErrors,
    introspectionQueue: createJobQueue(pace),
    log,
    onDrift: options.onDrift,
  };

  async function load(loaded: Rules): Promise<void> {
    const snapshot = new Snapshot(loaded, pace);
    await snapshot.warm();
    if (snapshot.audited) {
      log.warn({ onHidden: 'audit', policy: loaded.policy.file }, AUDIT_WARNING);
    }
    const fault = session?.schemaFault(loaded.index.schema);
    if (fault) {
      log.warn({ warning: `session.query does not fit the schema. ${fault}` }, 'input warning');
    }
    snapshots.replace(snapshot);
  }

  return {
    execute: (request, context) => runPipeline(request, context, dependencies).then(singleResponse),
    executeBatch: (requests, context) => executeBatch(requests, context, dependencies),
    stream: (request, context) => stream(request, context, dependencies),
    isReady: () => snapshots.loaded !== undefined,
    credentialHeaders: identity.credentialHeaders,
    identify,
    identifiesByExtensions,
    withParameters: rules.withParameters,
    bodyLimit: (caller) => snapshots.current().access.of(caller).profile.limits.bodyBytes,
    report: (error, id) => report(log, error, id),
    load,
    rules: () => snapshots.loaded?.configured,
    cacheSizes: () => snapshots.loaded?.sizes() ?? {},
  };
}
