import type { Identity, RequestSource } from '../identity/caller.ts';
import type { Log } from '../log.ts';
import type { Pace } from '../operation/introspection.ts';
import { Refusal } from '../refusal.ts';
import type { Upstream } from '../upstream/upstream.ts';
import type { Rules } from '../view/rules.ts';
import { headerRules } from './headers.ts';
import { createLane } from './lane.ts';
import { AUDIT_WARNING } from './log/audit.ts';
import { report } from './log/report.ts';
import { createOperations } from './operations.ts';
import type { Documents, RateLimiter } from './ports.ts';
import { createMemoryRateLimiter } from './rate/memory.ts';
import { rateCheck } from './rate/rate.ts';
import type { Pipeline } from './request.ts';
import type { GatewaySettings } from './settings.ts';
import { Snapshot } from './snapshot/snapshot.ts';

export interface GatewayParts {
  readonly identity: Identity;
  readonly upstream: Upstream;
  readonly documents: Documents;
  readonly settings: GatewaySettings;
  readonly log: Log;
  /** By default, counts are kept in this process. */
  readonly rateLimiter?: RateLimiter;
  /** By default, the peer's address. */
  readonly clientAddress?: (origin: RequestSource) => string | undefined;
  /** Given only where requests may wait for each other's work, which on workerd they may not. */
  readonly pace?: Pace;
}

export interface Gateway extends Pipeline {
  /** Warms the views of the declared roles, swaps the new rules in, and has open subscriptions checked again. */
  load(rules: Rules): Promise<void>;
  rules(): Rules | undefined;
  /** How many entries each cache holds. */
  cacheSizes(): Record<string, number>;
}

export function createGateway(parts: GatewayParts): Gateway {
  const { identity, upstream, documents, settings, log, pace } = parts;
  const reloadListeners = new Set<() => void>();
  let snapshot: Snapshot | undefined;

  function current(): Snapshot {
    if (snapshot) {
      return snapshot;
    }
    throw new Refusal('UNAVAILABLE', 'The service is not ready yet.', {
      headers: [['retry-after', '1']],
    });
  }

  return {
    ...createOperations({
      current,
      reloadListeners,
      documents,
      log,
      checkRate: rateCheck(
        parts.rateLimiter ?? createMemoryRateLimiter(),
        parts.clientAddress ?? ((origin) => origin.address()),
      ),
      route: {
        upstream,
        headers: headerRules(settings, identity),
        maskErrors: settings.maskErrors,
        introspectionLane: createLane(pace),
      },
    }),
    isReady: () => snapshot !== undefined,
    credentialHeaders: identity.credentialHeaders,
    identify: (origin) => identity.identify(origin),
    bodyLimit: (caller) => current().access.of(caller).profile.limits.bodyBytes,
    report: (error, id) => report(log, error, id),
    async load(rules) {
      const next = new Snapshot(rules, pace);
      await next.warm();
      snapshot = next;
      if (next.enforced) {
        log.warn({ onHidden: 'audit', policy: rules.policy.file }, AUDIT_WARNING);
      }
      for (const listener of reloadListeners) {
        listener();
      }
    },
    rules: () => snapshot?.rules,
    cacheSizes: () => snapshot?.sizes() ?? {},
  };
}
