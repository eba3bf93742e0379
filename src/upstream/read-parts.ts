/** Reads a `multipart/mixed` body (RFC 2046). Libraries for it parse the JSON and set no limit. */
import { concat } from '../text/bytes.ts';
import { responseTooLarge, upstreamFailed } from './failure.ts';

const BOUNDARY = /;\s*boundary=(?:"([^"]+)"|([^\s;]+))/i;
const DASH = 0x2d;

const encoder = new TextEncoder();
const LINE_END = encoder.encode('\r\n');
const BLANK_LINE = encoder.encode('\r\n\r\n');

/**
 * Yields the body of each part as soon as the delimiter after it has come. Throws when a part is
 * larger than `maxBytes`, or the closing delimiter is missing.
 */
export async function* readParts(
  contentType: string,
  chunks: AsyncIterable<Uint8Array>,
  maxBytes: number,
): AsyncGenerator<Uint8Array> {
  const [, quoted, bare] = BOUNDARY.exec(contentType) ?? [];
  const splitter = new Splitter(encoder.encode(`\r\n--${quoted ?? bare ?? '-'}`));
  // The first delimiter may stand at the very start.
  splitter.split(LINE_END);
  let isPreamble = true;
  for await (const chunk of chunks) {
    for (const part of splitter.split(chunk)) {
      if (!isPreamble && isClosing(part)) {
        return;
      }
      if (part.length > maxBytes) {
        throw responseTooLarge(maxBytes);
      }
      const body = isPreamble ? undefined : bodyOf(part);
      isPreamble = false;
      if (body?.length) {
        yield body;
      }
    }
    if (!isPreamble && isClosing(splitter.start)) {
      return;
    }
    if (splitter.size > maxBytes) {
      throw responseTooLarge(maxBytes);
    }
  }
  throw upstreamFailed('The multipart response ended without its closing delimiter.');
}

function isClosing(afterDelimiter: ArrayLike<number>): boolean {
  return afterDelimiter[0] === DASH && afterDelimiter[1] === DASH;
}

function bodyOf(part: Uint8Array): Uint8Array | undefined {
  const at = indexOf(part, BLANK_LINE, 0);
  return at < 0 ? undefined : part.subarray(at + BLANK_LINE.length);
}

/** Cuts bytes at a delimiter, in time that is linear however they are chunked. */
class Splitter {
  /** How many bytes have come since the last delimiter, and the first two of them. */
  size = 0;
  start: number[] = [];
  readonly #delimiter: Uint8Array;
  #pieces: Uint8Array[] = [];
  /** The last bytes, which may be the start of a delimiter. */
  #tail: Uint8Array = new Uint8Array();

  constructor(delimiter: Uint8Array) {
    this.#delimiter = delimiter;
  }

  /** Returns what stands before each delimiter that ends in `chunk`. */
  split(chunk: Uint8Array): Uint8Array[] {
    const delimiter = this.#delimiter;
    const bytes = concat([this.#tail, chunk]);
    const parts: Uint8Array[] = [];
    let from = 0;
    for (let at = indexOf(bytes, delimiter, 0); at >= 0; at = indexOf(bytes, delimiter, from)) {
      parts.push(concat([...this.#pieces, bytes.subarray(from, at)]));
      this.#pieces = [];
      from = at + delimiter.length;
    }
    const tailStart = Math.max(from, bytes.length - delimiter.length + 1);
    this.#pieces.push(bytes.subarray(from, tailStart));
    this.#tail = bytes.subarray(tailStart);

    const isNew = parts.length > 0;
    const added = isNew ? bytes.subarray(from) : chunk;
    this.size = (isNew ? 0 : this.size) + added.length;
    this.start = [...(isNew ? [] : this.start), ...added.subarray(0, 2)].slice(0, 2);
    return parts;
  }
}

function indexOf(bytes: Uint8Array, wanted: Uint8Array, from: number): number {
  const first = wanted[0] as number;
  for (let at = bytes.indexOf(first, from); at >= 0; at = bytes.indexOf(first, at + 1)) {
    if (wanted.every((byte, next) => bytes[at + next] === byte)) {
      return at;
    }
  }
  return -1;
}
