import { promisify } from 'node:util';
import { brotliCompress, brotliCompressSync, constants, gzip, gzipSync } from 'node:zlib';
import type { ContentCoding } from '../../transport/compression.ts';

/** Up to this size, compressing takes too little time to be worth a trip to the thread pool. */
const MAX_INLINE_BYTES = 8 * 1024;

/** Brotli's default of 11 is for files that are compressed once. 4 costs about what gzip does. */
const BROTLI_QUALITY = 4;

const brotliInPool = promisify(brotliCompress);
const gzipInPool = promisify(gzip);

const BROTLI: ContentCoding = {
  name: 'br',
  async compress(body) {
    const params = {
      [constants.BROTLI_PARAM_QUALITY]: BROTLI_QUALITY,
      [constants.BROTLI_PARAM_SIZE_HINT]: body.length,
    };
    const compress = body.length > MAX_INLINE_BYTES ? brotliInPool : brotliCompressSync;
    return compress(body, { params });
  },
};

const GZIP: ContentCoding = {
  name: 'gzip',
  async compress(body) {
    const compress = body.length > MAX_INLINE_BYTES ? gzipInPool : gzipSync;
    return compress(body);
  },
};

export const NODE_CODINGS: readonly ContentCoding[] = [BROTLI, GZIP];
