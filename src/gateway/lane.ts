import type { Pace } from '../operation/introspection.ts';

/** Runs long jobs, which call `pause` between their slices. */
export type Lane = <Result>(job: (pause: Pace) => Promise<Result>) => Promise<Result>;

/**
 * With `pace`, jobs run one at a time, so that a hundred of them hold up other callers no more than one does.
 * Without it each runs at once, and requests share no promise.
 */
export function createLane(pace: Pace | undefined): Lane {
  if (!pace) {
    return (job) => job(async () => {});
  }
  let last: Promise<unknown> = Promise.resolve();
  return (job) => {
    const result = last.then(() => job(pace));
    last = result.then(pace, pace);
    return result;
  };
}
