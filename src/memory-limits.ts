/** How scrim divides its memory. Every bound in bytes follows from the size of the heap. */
import { heapBytes } from './heap.ts';

const MIB = 1024 * 1024;

/** The most bytes that each part may hold. */
export interface MemoryLimits {
  /** All requests and responses under way. */
  readonly inFlight: number;
  readonly views: number;
  readonly plans: number;
  readonly introspections: number;
  readonly roleSets: number;
}

/**
 * Together these take about half of the heap. The rest is for the schema, which a reload holds
 * twice, for the caches of `maxCacheBytes`, and for the garbage of the request that is running.
 */
export function memoryLimits(heap = heapBytes()): MemoryLimits {
  const share = (divisor: number, max = Number.POSITIVE_INFINITY): number =>
    Math.floor(Math.min(heap / divisor, max));
  return {
    inFlight: share(4),
    views: share(8, 256 * MIB),
    plans: share(16, 32 * MIB),
    introspections: share(16, 64 * MIB),
    roleSets: share(32, 32 * MIB),
  };
}
