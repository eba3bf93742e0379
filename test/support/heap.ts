import { setImmediate as nextTurn } from 'node:timers/promises';
import v8, { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { onTestFinished, vi } from 'vitest';

setFlagsFromString('--expose-gc');
// Otherwise each collection may also free the code of functions that earlier tests have run.
setFlagsFromString('--no-flush-bytecode');
const gc = runInNewContext('gc');

/** Until the test ends, new caches are sized for a heap of this size. Small ones are quick to fill. */
export function assumeHeap(mebibytes = 512) {
  const statistics = { heap_size_limit: mebibytes * 2 ** 20 };
  const spy = vi.spyOn(v8, 'getHeapStatistics').mockReturnValue(statistics);
  onTestFinished(() => spy.mockRestore());
}

/** The bytes that are alive in this process, on the heap and in buffers. */
export async function liveBytes() {
  // What earlier tests have left may take several collections to go.
  let bytes = await collected();
  for (let round = 0; round < 6; round++) {
    const before = bytes;
    bytes = await collected();
    if (Math.abs(bytes - before) < 50_000) {
      break;
    }
  }
  return bytes;
}

async function collected() {
  gc();
  // Buffers are freed a turn after the collection that finds them dead.
  await nextTurn();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

/** Gives what `make` returns, and the bytes that stay alive because of it. */
export async function retained(make) {
  const before = await liveBytes();
  const value = await make();
  return { bytes: (await liveBytes()) - before, value };
}
