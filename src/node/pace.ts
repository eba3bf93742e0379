import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import type { Pace } from '../operation/introspection.ts';

const SHORT_SLICE_MS = 2;
const MAX_REST_MS = 10;

/**
 * A request takes several turns of the event loop. So a long slice of work is followed by a rest, in which the
 * requests that it held up can finish before the next slice begins.
 */
export function createPace(): Pace {
  let resumedAt = performance.now();
  return async () => {
    const worked = performance.now() - resumedAt;
    await (worked < SHORT_SLICE_MS ? nextTurn() : sleep(Math.min(worked / 2, MAX_REST_MS)));
    resumedAt = performance.now();
  };
}
