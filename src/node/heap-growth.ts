import { setFlagsFromString } from 'node:v8';

const GROWTH_PERCENT = 150;

/**
 * V8 collects the whole heap when it has grown by some factor, and counts buffers toward that. It
 * chooses the factor by how fast objects are made. Passing on large responses makes many buffers and
 * few objects, so the factor can sink until collections run back to back and halve the rate.
 */
export function fixHeapGrowth(): void {
  const isChosen = process.execArgv.some((flag) => /^--heap.growing.percent/.test(flag));
  if (!isChosen) {
    setFlagsFromString(`--heap-growing-percent=${GROWTH_PERCENT}`);
  }
}
