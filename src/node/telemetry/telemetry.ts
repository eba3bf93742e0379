import type { Documents } from '../../gateway/ports.ts';
import type { Pipeline } from '../../gateway/request.ts';
import type { Log } from '../../log.ts';
import type { Upstream } from '../../upstream/upstream.ts';
import type { Config } from '../config/config.ts';
import type { ClientAddress } from '../http/client-address.ts';
import { logAccess } from './access-log.ts';
import type { Metrics } from './metrics.ts';
import { OperationLabels } from './operation-labels.ts';
import type { Tracing } from './tracing.ts';

export interface Telemetry {
  readonly metrics: Metrics | undefined;
  aroundPipeline(inner: Pipeline): Pipeline;
  aroundUpstream(inner: Upstream): Upstream;
  aroundDocuments(inner: Documents): Documents;
  close(): Promise<void>;
}

/** The standard variables that turn tracing off, each with the value that does so. */
const TRACING_SWITCHES = [
  ['OTEL_SDK_DISABLED', 'true'],
  ['OTEL_TRACES_EXPORTER', 'none'],
] as const;

/** Telemetry that is turned off is not imported, and adds no wrapper. */
export async function startTelemetry(
  config: Config,
  log: Log,
  clientAddress: ClientAddress,
): Promise<Telemetry> {
  const { accessLog } = config;
  const metrics = await startMetrics(config);
  const tracing = await startTracing(config, log);
  const labels = new OperationLabels();
  return {
    metrics,
    aroundPipeline(inner) {
      const traced = tracing?.tracePipeline(inner, labels) ?? inner;
      const measured = metrics?.measurePipeline(traced) ?? traced;
      return accessLog ? logAccess(measured, log, clientAddress, labels) : measured;
    },
    aroundUpstream(inner) {
      const traced = tracing?.traceUpstream(inner, config) ?? inner;
      return metrics?.measureUpstream(traced) ?? traced;
    },
    aroundDocuments: (inner) => (tracing || accessLog ? labels.watch(inner) : inner),
    close: async () => tracing?.close(),
  };
}

async function startMetrics({ adminPort }: Config): Promise<Metrics | undefined> {
  if (adminPort === undefined) {
    return undefined;
  }
  const { Metrics } = await import('./metrics.ts');
  return new Metrics();
}

async function startTracing({ otlpEndpoint }: Config, log: Log): Promise<Tracing | undefined> {
  if (otlpEndpoint === undefined) {
    return undefined;
  }
  const off = TRACING_SWITCHES.find(
    ([name, value]) => process.env[name]?.trim().toLowerCase() === value,
  );
  if (off) {
    log.info({ reason: off.join('=') }, 'tracing is off');
    return undefined;
  }
  const { Tracing } = await import('./tracing.ts');
  return new Tracing(otlpEndpoint, log);
}
