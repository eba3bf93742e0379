export function concat(chunks: readonly Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(chunks.reduce((size, chunk) => size + chunk.length, 0));
  let offset = 0;
  for (const chunk of chunks) {
    whole.set(chunk, offset);
    offset += chunk.length;
  }
  return whole;
}

export function withoutByteOrderMark(utf8: Uint8Array): Uint8Array {
  const hasMark = utf8[0] === 0xef && utf8[1] === 0xbb && utf8[2] === 0xbf;
  return hasMark ? utf8.subarray(3) : utf8;
}

/** Reads all of `source`, and stops with `tooLarge` as soon as it is larger than `limit`. */
export async function readAtMost(
  source: AsyncIterable<Uint8Array> | null,
  limit: number,
  tooLarge: (limit: number) => Error,
): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of source ?? []) {
    size += chunk.length;
    if (size > limit) {
      throw tooLarge(limit);
    }
    chunks.push(chunk);
  }
  return concat(chunks);
}
