import type { Pace } from '../operation/introspection.ts';
import { SerialQueue } from '../serial-queue.ts';

/** Runs long jobs, which call `pause` between their slices. */
export type JobQueue = <Result>(job: (pause: Pace) => Promise<Result>) => Promise<Result>;

/**
 * With `pace`, jobs run one at a time, so that a hundred of them hold up other callers no more than
 * one does. Without it each runs at once, and requests share no promise.
 */
export function createJobQueue(pace: Pace | undefined): JobQueue {
  if (!pace) {
    return (job) => job(async () => {});
  }
  const queue = new SerialQueue(pace);
  return (job) => queue.run(() => job(pace));
}
