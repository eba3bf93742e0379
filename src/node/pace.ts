import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import type { Pace } from '../operation/introspection.ts';

const SHORT_SLICE_MS = 2;
/** Slices grow long while the garbage collector is at work, and a long rest lets it catch up. */
const REST_PER_WORK = 2;
const MAX_REST_MS = 30;
/** A turn of the event loop that is shorter than this has served no request. */
const IDLE_TURN_MS = 0.1;

/**
 * Returns the pause between slices of long work. Those who pause go on one at a time, so that no
 * job's slice falls into the rest after another's.
 */
export function createPace(): Pace {
  const waiting: (() => void)[] = [];
  let isResuming = false;

  async function resumeAll(): Promise<void> {
    isResuming = true;
    await nextTurn();
    for (let resume = waiting.shift(); resume; resume = waiting.shift()) {
      const resumedAt = performance.now();
      resume();
      await endOfMicrotasks();
      await rest(performance.now() - resumedAt);
    }
    isResuming = false;
  }

  return () => {
    const resumed = new Promise<void>((resolve) => waiting.push(resolve));
    if (!isResuming) {
      void resumeAll();
    }
    return resumed;
  };
}

/** By then the slice has run, with all that it set off, such as planning on a new view. */
function endOfMicrotasks(): Promise<void> {
  return new Promise((resolve) => process.nextTick(resolve));
}

/**
 * A request takes several turns of the event loop, so a long slice is followed by a rest in which
 * the requests that it held up can finish. If it held up none, the work goes on at once.
 */
async function rest(workedMs: number): Promise<void> {
  const stoppedAt = performance.now();
  await nextTurn();
  const turnMs = performance.now() - stoppedAt;
  const leftMs = Math.min(REST_PER_WORK * workedMs, MAX_REST_MS) - turnMs;
  if (workedMs >= SHORT_SLICE_MS && turnMs >= IDLE_TURN_MS && leftMs > 0) {
    await sleep(leftMs);
  }
}
