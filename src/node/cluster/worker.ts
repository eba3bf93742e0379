import type { Worker } from 'node:cluster';
import type { Problem } from '../../text/problem.ts';
import type { Config } from '../config/config.ts';
import { startServer } from '../server.ts';
import type { Service } from '../signals.ts';
import type { Metrics } from '../telemetry/metrics.ts';
import { openChannel, type PrimaryCalls, type WorkerCalls } from './channel.ts';

const PRIMARY_TIMEOUT_MS = 10_000;

/**
 * One of several servers on the same ports. The primary counts its rates and joins its metrics with
 * the others'.
 */
export async function startWorker(
  self: Worker,
  config: Config,
  warn: (problem: Problem) => void,
): Promise<Service> {
  let ownMetrics: Metrics | undefined;
  const calls: WorkerCalls = {
    reportMetrics: async () => ownMetrics?.registry.getMetricsAsJSON() ?? [],
  };
  const invoke = openChannel<PrimaryCalls>(self, calls, PRIMARY_TIMEOUT_MS);
  const isFirst = self.id === 1;
  // Only the first worker prints the warnings of the start, which are the same for all.
  let isQuiet = !isFirst;
  const server = await startServer(config, {
    warn(problem) {
      if (!isQuiet) {
        warn(problem);
      }
    },
    siblings: {
      areServing: !isFirst,
      rateLimiter: (...args) => invoke('countRate', ...args),
      shareMetrics(metrics) {
        ownMetrics = metrics;
        return () => invoke('scrape');
      },
    },
  });
  isQuiet = false;
  return { ...server, ready: server.ready.then(() => invoke('announceReady')) };
}
