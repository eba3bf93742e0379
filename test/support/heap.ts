import { setImmediate as nextTurn } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

setFlagsFromString('--expose-gc');
const gc = runInNewContext('gc');

/** The bytes that are alive in this process, on the heap and in buffers. */
export async function liveBytes() {
  // Buffers are freed a turn after the collection that finds them dead.
  gc();
  await nextTurn();
  gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

/** Gives what `make` returns, and the bytes that stay alive because of it. */
export async function retained(make) {
  const before = await liveBytes();
  const value = await make();
  return { bytes: (await liveBytes()) - before, value };
}
