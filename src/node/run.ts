import cluster from 'node:cluster';
import type { Problem } from '../text/problem.ts';
import type { Config } from './config/config.ts';
import { runUntilStopped, type Service } from './signals.ts';
import { createLog } from './telemetry/log.ts';

const LINGER_MS = 1000;

/** Serves until a signal says to stop: alone, or as the primary of several workers, or as one of them. */
export async function runServer(config: Config, warn: (problem: Problem) => void): Promise<void> {
  try {
    await runUntilStopped(() => start(config, warn));
  } finally {
    // What may be left, such as a fetch from a stalled issuer, serves nobody now.
    setTimeout(() => process.exit(), LINGER_MS).unref();
    process.channel?.unref();
  }
}

async function start(config: Config, warn: (problem: Problem) => void): Promise<Service> {
  if (config.workers === 1) {
    return (await import('./server.ts')).startServer(config, { warn });
  }
  if (cluster.worker) {
    return (await import('./cluster/worker.ts')).startWorker(cluster.worker, config, warn);
  }
  return new (await import('./cluster/primary.ts')).Primary(
    config.workers,
    createLog(config.logLevel),
  );
}
