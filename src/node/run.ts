import cluster from 'node:cluster';
import type { Problem } from '../text/problem.ts';
import type { Config } from './config/config.ts';
import { fixHeapGrowth } from './heap-growth.ts';
import { runUntilStopped, type Service } from './signals.ts';
import { createLog } from './telemetry/log.ts';

const LINGER_MS = 1000;

/**
 * Serves until a signal says to stop: alone, or as the primary of several workers, or as one of
 * them.
 */
export async function runServer(config: Config, warn: (problem: Problem) => void): Promise<void> {
  fixHeapGrowth();
  try {
    await runUntilStopped(() => start(config, warn));
  } finally {
    // Leftover work, such as a fetch from a stalled issuer, must not keep the process alive.
    setTimeout(() => process.exit(), LINGER_MS).unref();
    process.channel?.unref();
  }
}

async function start(config: Config, warn: (problem: Problem) => void): Promise<Service> {
  if (config.workers === 1) {
    const { startServer } = await import('./server.ts');
    return startServer(config, { warn });
  }
  if (cluster.worker) {
    const { startWorker } = await import('./cluster/worker.ts');
    return startWorker(cluster.worker, config, warn);
  }
  const { Primary } = await import('./cluster/primary.ts');
  return new Primary(config.workers, createLog(config.logLevel));
}
