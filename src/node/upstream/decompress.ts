import { promisify } from 'node:util';
import { brotliDecompress, gunzip, inflate, inflateRaw } from 'node:zlib';
import { responseTooLarge, upstreamFailed } from '../../upstream/failure.ts';

type Decoder = (body: Buffer, options: { maxOutputLength: number }) => Promise<Buffer>;

export const ACCEPT_ENCODING = 'gzip, deflate, br';

/**
 * Some servers leave zlib's wrapper off `deflate`. With it, the low half of the first byte is 8.
 */
const deflate: Decoder = (body, options) =>
  promisify((body[0] ?? 0) % 16 === 8 ? inflate : inflateRaw)(body, options);

const DECODERS: ReadonlyMap<string, Decoder> = new Map([
  ['gzip', promisify(gunzip)],
  ['x-gzip', promisify(gunzip)],
  ['deflate', deflate],
  ['br', promisify(brotliDecompress)],
  ['identity', async (body) => body],
]);

/** Works off the main thread, and stops as soon as the output passes `maxBytes`. */
export async function decompress(
  body: Buffer,
  encoding: string,
  maxBytes: number,
): Promise<Buffer> {
  const decode = DECODERS.get(encoding.trim().toLowerCase());
  if (!decode) {
    throw upstreamFailed(
      `The answer has the content-encoding "${encoding}", which was not asked for.`,
    );
  }
  try {
    return await decode(body, { maxOutputLength: maxBytes });
  } catch (error) {
    throw (error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE'
      ? responseTooLarge(maxBytes)
      : error;
  }
}
