/** The most bytes in each cache beside those of a snapshot. Few setups use them all. */
import { heapBytes } from './heap.ts';

const MIB = 1024 * 1024;

const BASE_HEAP_BYTES = 512 * MIB;
const MAX_SCALE = 4;

/** In a heap of `BASE_HEAP_BYTES` or less. */
const BASE_BYTES = {
  verifiedTokens: 28 * MIB,
  trustedCallers: 4 * MIB,
  sessions: 10 * MIB,
  tokenIntrospections: 2 * MIB,
  roleLookups: 4 * MIB,
  accesses: 12 * MIB,
  upstreamHeaders: 2 * MIB,
  rateWindows: 16 * MIB,
  persistedQueries: 8 * MIB,
  operationLabels: 2 * MIB,
  /** Only the tools and the explorer fill this one. */
  inspectedVisibilities: 32 * MIB,
} as const;

export function maxCacheBytes(cache: keyof typeof BASE_BYTES): number {
  const scale = Math.floor(heapBytes() / BASE_HEAP_BYTES);
  return BASE_BYTES[cache] * Math.max(1, Math.min(scale, MAX_SCALE));
}
