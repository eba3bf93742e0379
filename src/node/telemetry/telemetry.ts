import type { Pipeline } from '../../gateway/request.ts';
import type { Log } from '../../log.ts';
import type { Upstream } from '../../upstream/upstream.ts';
import type { Config } from '../config/config.ts';
import type { ClientAddress } from '../http/client-address.ts';
import { logAccess } from './access-log.ts';
import type { Metrics } from './metrics.ts';

export interface Telemetry {
  readonly metrics: Metrics | undefined;
  aroundPipeline(inner: Pipeline): Pipeline;
  aroundUpstream(inner: Upstream): Upstream;
  close(): Promise<void>;
}

/** What is off is neither loaded nor wrapped around anything. */
export async function startTelemetry(
  config: Config,
  log: Log,
  clientAddress: ClientAddress,
): Promise<Telemetry> {
  const { adminPort, otlpEndpoint, accessLog } = config;
  const metrics =
    adminPort === undefined ? undefined : new (await import('./metrics.ts')).Metrics();
  const tracing =
    otlpEndpoint === undefined
      ? undefined
      : new (await import('./tracing.ts')).Tracing(otlpEndpoint, log);
  return {
    metrics,
    aroundPipeline(inner) {
      const traced = tracing?.tracePipeline(inner) ?? inner;
      const measured = metrics?.measurePipeline(traced) ?? traced;
      return accessLog ? logAccess(measured, log, clientAddress) : measured;
    },
    aroundUpstream(inner) {
      const traced = tracing?.traceUpstream(inner) ?? inner;
      return metrics?.measureUpstream(traced) ?? traced;
    },
    close: async () => tracing?.close(),
  };
}
