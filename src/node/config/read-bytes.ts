import { closeSync, openSync, readSync } from 'node:fs';

const CHUNK_BYTES = 64 * 1024;

/**
 * Reads to the end, or returns undefined as soon as there is more than `maxBytes`. A pipe or a
 * device does not tell its size, and a file may grow while it is read.
 */
export function readBytes(path: string, maxBytes: number): Uint8Array | undefined {
  const descriptor = openSync(path, 'r');
  try {
    const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
    const chunks: Uint8Array[] = [];
    let size = 0;
    while (size <= maxBytes) {
      const count = readSync(descriptor, buffer);
      if (count === 0) {
        return Buffer.concat(chunks);
      }
      chunks.push(Buffer.from(buffer.subarray(0, count)));
      size += count;
    }
    return undefined;
  } finally {
    closeSync(descriptor);
  }
}
