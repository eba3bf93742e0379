import type { Transform } from 'node:stream';
import { createBrotliDecompress, createGunzip, createInflate, createInflateRaw } from 'node:zlib';
import { upstreamFailed } from '../../upstream/failure.ts';

export const ACCEPT_ENCODING = 'gzip, deflate, br';

/**
 * Some servers leave zlib's wrapper off `deflate`. With it, the low half of the first byte is 8.
 */
function createDeflateDecoder(body: Buffer): Transform {
  return (body[0] ?? 0) % 16 === 8 ? createInflate() : createInflateRaw();
}

const DECODERS: ReadonlyMap<string, (body: Buffer) => Transform> = new Map([
  ['gzip', () => createGunzip()],
  ['x-gzip', () => createGunzip()],
  ['deflate', createDeflateDecoder],
  ['br', () => createBrotliDecompress()],
]);

/**
 * Works off the main thread. `count` gets each chunk of the output with the size so far, and stops
 * the work by throwing.
 */
export async function decompress(
  body: Buffer,
  encoding: string,
  count: (chunk: Buffer, size: number) => void,
): Promise<Buffer> {
  const name = encoding.trim().toLowerCase();
  if (name === 'identity') {
    return body;
  }
  const decoder = DECODERS.get(name)?.(body);
  if (!decoder) {
    throw upstreamFailed(
      `The answer has the content-encoding "${encoding}", which was not asked for.`,
    );
  }
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of decoder.end(body) as AsyncIterable<Buffer>) {
    size += chunk.length;
    count(chunk, size);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks, size);
}
