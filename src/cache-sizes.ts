/** The most bytes in each cache whose size does not follow the heap's. Few setups use them all. */

const MIB = 1024 * 1024;

export const MAX_CACHE_BYTES = {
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
