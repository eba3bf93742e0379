import cluster, { type Worker } from 'node:cluster';
import { createMemoryRateLimiter } from '../../gateway/rate/memory.ts';
import type { Log } from '../../log.ts';
import { InputError } from '../../text/problem.ts';
import type { Service } from '../signals.ts';
import { type Invoke, openChannel, type PrimaryCalls, type WorkerCalls } from './channel.ts';
import { JointMetrics } from './joint-metrics.ts';

const WORKER_TIMEOUT_MS = 3000;
const FIRST_RESTART_MS = 100;
const MAX_RESTART_MS = 30_000;

/**
 * Keeps `count` workers running, and serves nothing itself. The first worker starts alone, so that
 * a bad input is reported once and ends the process.
 */
export class Primary implements Service {
  /** Rejects when a worker cannot start and no other is left. */
  readonly ready: Promise<void>;
  readonly #count: number;
  readonly #log: Log;
  readonly #workers = new Map<Worker, { readonly invoke: Invoke<WorkerCalls>; isReady: boolean }>();
  readonly #restarts = new Set<NodeJS.Timeout>();
  readonly #rateLimiter = createMemoryRateLimiter();
  readonly #metrics = new JointMetrics();
  #giveUp: (error: Error) => void = () => undefined;
  #isClosing = false;

  constructor(count: number, log: Log) {
    this.#count = count;
    this.#log = log;
    this.ready = new Promise((_, reject) => {
      this.#giveUp = reject;
    });
    // JSON would turn the NaN of an empty gauge into null.
    cluster.setupPrimary({ serialization: 'advanced' });
    this.#fork(FIRST_RESTART_MS);
  }

  /** A worker that is still starting would die of the signal, and reads the files anyway. */
  async reload(): Promise<void> {
    for (const [worker, { isReady }] of this.#workers) {
      if (isReady) {
        worker.process.kill('SIGHUP');
      }
    }
  }

  async close(): Promise<void> {
    this.#isClosing = true;
    for (const timer of this.#restarts) {
      clearTimeout(timer);
    }
    const workers = [...this.#workers.keys()];
    for (const worker of workers) {
      worker.process.kill('SIGTERM');
    }
    await Promise.all(
      workers.map((worker) => new Promise((resolve) => worker.once('exit', resolve))),
    );
  }

  /** `restartMs` is the wait before the next try, should this worker fail to start. */
  #fork(restartMs: number): void {
    const worker = cluster.fork();
    const calls: PrimaryCalls = {
      countRate: this.#rateLimiter,
      scrape: () => this.#scrape(),
      announceReady: async () => {
        state.isReady = true;
        if (worker.id > 1 || this.#isClosing) {
          return;
        }
        for (let running = 1; running < this.#count; running++) {
          this.#fork(FIRST_RESTART_MS);
        }
      },
    };
    const state = {
      invoke: openChannel<WorkerCalls>(worker, calls, WORKER_TIMEOUT_MS),
      isReady: false,
    };
    this.#workers.set(worker, state);
    worker.on('error', (error) => this.#log.warn({ reason: error.message }, 'worker unreachable'));
    worker.once('exit', (code: number | null, signal: string | null) => {
      this.#workers.delete(worker);
      if (this.#isClosing) {
        return;
      }
      if (state.isReady || this.#workers.size > 0) {
        const retryMs = state.isReady ? FIRST_RESTART_MS : restartMs;
        this.#log.error({ worker: worker.process.pid, code, signal, retryMs }, 'worker exited');
        this.#restart(retryMs);
      } else {
        this.#giveUp(
          new InputError({ cause: `No worker could start (${signal ?? `exit code ${code}`}).` }),
        );
      }
    });
  }

  #restart(afterMs: number): void {
    const timer = setTimeout(() => {
      this.#restarts.delete(timer);
      this.#fork(Math.min(afterMs * 2, MAX_RESTART_MS));
    }, afterMs);
    this.#restarts.add(timer);
  }

  #scrape(): Promise<string> {
    return this.#metrics.scrape(() => {
      const serving = [...this.#workers].filter(
        ([worker, { isReady }]) => isReady || worker.id === 1,
      );
      return new Map(
        serving.map(([worker, { invoke }]) => [worker.id, () => invoke('reportMetrics')]),
      );
    });
  }
}
