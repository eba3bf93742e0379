import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import type { Pace } from '../operation/introspection.ts';

const SHORT_SLICE_MS = 2;
const MAX_REST_MS = 10;

/**
 * Returns the pause between slices of long work. A request takes several turns of the event loop,
 * so a long slice is followed by a rest in which the requests that it held up can finish.
 */
export function createPace(): Pace {
  let resumedAt = performance.now();
  return async () => {
    const worked = performance.now() - resumedAt;
    if (worked < SHORT_SLICE_MS) {
      await nextTurn();
    } else {
      await sleep(Math.min(worked / 2, MAX_REST_MS));
    }
    resumedAt = performance.now();
  };
}
