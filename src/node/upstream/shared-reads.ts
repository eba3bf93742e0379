import type { OnReadOpts, Socket } from 'node:net';

const BUFFER_BYTES = 256 * 1024;

/**
 * Has sockets read into one buffer, from which each read is copied at its true size. Left alone,
 * Node allocates 64 KiB for each read, and a larger response comes in pieces that must be joined.
 */
export function sharedReads(): OnReadOpts {
  const buffer = Buffer.allocUnsafeSlow(BUFFER_BYTES);
  return {
    buffer,
    callback(this: Socket, length: number): boolean {
      const chunk = Buffer.allocUnsafe(length);
      buffer.copy(chunk, 0, 0, length);
      return this.push(chunk);
    },
  };
}
