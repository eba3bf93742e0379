import type { Pace } from '../operation/introspection.ts';
import { finishInSlices, type Steps } from '../steps.ts';
import { createJobQueue, type JobQueue } from './job-queue.ts';

/** How long a request may work before others get their turn. */
const FIRST_SLICE_MS = 8;

/** Whether work that began at this `performance.now()` has had its slice. */
export function isPauseDue(startedAt: number): boolean {
  return performance.now() - startedAt >= FIRST_SLICE_MS;
}

/** Runs jobs of which nearly all are short. Those that are not go on in slices, one at a time. */
export class SlicedJobs {
  readonly #queue: JobQueue;
  #queued = 0;

  constructor(pace: Pace | undefined) {
    this.#queue = createJobQueue(pace);
  }

  /**
   * Gives a promise only if the job outlasts its first slice. With `restart`, a job that must wait
   * for others drops what it has built so far, which can be a hundred times its request.
   */
  run<Result>(steps: Steps<Result>, restart?: () => Steps<Result>): Result | Promise<Result> {
    const startedAt = performance.now();
    let step = steps.next();
    while (!step.done && !isPauseDue(startedAt)) {
      step = steps.next();
    }
    if (step.done) {
      return step.value;
    }
    return this.#finish(restart && this.#queued > 0 ? restart() : steps);
  }

  async #finish<Result>(steps: Steps<Result>): Promise<Result> {
    this.#queued++;
    try {
      return await this.#queue(async (pause) => {
        await pause();
        return finishInSlices(steps, pause);
      });
    } finally {
      this.#queued--;
    }
  }
}
