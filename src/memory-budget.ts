/** The memory that all requests and responses under way share. Past it, requests get 503. */
import { Refusal } from './refusal.ts';

/** A request that holds more than this is large, and is shed before the small ones. */
export const MAX_SMALL_BYTES = 128 * 1024;

/** What the objects of any request or socket take. */
export const REQUEST_BYTES = 4 * 1024;

/** What a chunk costs beside its content, so that a body in chunks of one byte counts in full. */
export const CHUNK_BYTES = 256;

/** What several requests may hold, such as a plan. It counts once, from its first holder to its last. */
export class SharedBytes {
  holders = 0;
  counted = 0;
}

export class MemoryBudget {
  readonly maxBytes: number;
  #bytes = 0;
  /** The part of those that small requests hold. */
  #smallBytes = 0;

  constructor(maxBytes: number) {
    this.maxBytes = maxBytes;
  }

  get bytes(): number {
    return this.#bytes;
  }

  /**
   * Whether a request may go from holding `from` bytes to holding `to`. A quarter of the budget is
   * kept for small requests. A large one always has room while the others are within a quarter, so
   * that of several large ones, one finishes.
   */
  hasRoom(from: number, to: number): boolean {
    const quarter = this.maxBytes / 4;
    const others = this.#bytes - from;
    if (to > MAX_SMALL_BYTES) {
      return others + to <= 3 * quarter || others <= quarter;
    }
    return others + to <= this.maxBytes || this.#smallBytes - from + to <= quarter;
  }

  move(from: number, to: number): void {
    this.#bytes += to - from;
    this.#smallBytes += smallPart(to) - smallPart(from);
  }
}

function smallPart(bytes: number): number {
  return bytes > MAX_SMALL_BYTES ? 0 : bytes;
}

/**
 * What one request or socket holds of the budget. Its transport releases it once the client has the
 * response, or has left. From then on it counts nothing.
 */
export class Reservation {
  /** Set once a mutation goes upstream. Its client must not be told to try again. */
  hasMutation = false;
  readonly #budget: MemoryBudget;
  readonly #fixedBytes: number;
  #bytes = 0;
  readonly #shared: SharedBytes[] = [];
  #isReleased = false;

  /** `fixedBytes` are for what it holds from start to end, such as its headers. */
  constructor(budget: MemoryBudget, fixedBytes = REQUEST_BYTES) {
    this.#budget = budget;
    this.#fixedBytes = fixedBytes;
    this.reset();
  }

  get bytes(): number {
    return this.#bytes;
  }

  get isLarge(): boolean {
    return this.#bytes > MAX_SMALL_BYTES;
  }

  /** The size of the whole budget. */
  get maxBytes(): number {
    return this.#budget.maxBytes;
  }

  /** For what the client sends. Throws a `Refusal` when there is no room. */
  grow(bytes: number): void {
    this.requireRoom(bytes);
    this.add(bytes);
  }

  requireRoom(bytes = 0): void {
    if (!this.#budget.hasRoom(this.#bytes, this.#bytes + bytes)) {
      throw this.#noRoom();
    }
  }

  /** For what the client is to get. Throws a `Refusal` when there is no room. */
  growForResponse(bytes: number): void {
    this.#requireRoomForResponse(this.#bytes, this.#bytes + bytes);
    this.add(bytes);
  }

  /** For what is in memory already, and cannot be refused. */
  add(bytes: number): void {
    this.#resize(this.#bytes + bytes);
  }

  /** Goes back to the fixed bytes. */
  reset(): void {
    this.#resize(this.#fixedBytes);
  }

  shrink(bytes: number): void {
    this.#resize(Math.max(this.#fixedBytes, this.#bytes - bytes));
  }

  /**
   * A cache no longer counts what it has evicted, so those who still hold it must. `bytes` is its
   * present size. Throws a `Refusal` when there is no room.
   */
  share(shared: SharedBytes, bytes: number): void {
    if (this.#isReleased) {
      return;
    }
    if (bytes > shared.counted) {
      this.#requireRoomForResponse(shared.counted, bytes);
      this.#budget.move(shared.counted, bytes);
      shared.counted = bytes;
    }
    shared.holders++;
    this.#shared.push(shared);
  }

  release(): void {
    this.#resize(0);
    this.#isReleased = true;
    for (let shared = this.#shared.pop(); shared; shared = this.#shared.pop()) {
      shared.holders--;
      if (shared.holders === 0) {
        this.#budget.move(shared.counted, 0);
        shared.counted = 0;
      }
    }
  }

  #resize(bytes: number): void {
    if (!this.#isReleased) {
      this.#budget.move(this.#bytes, bytes);
      this.#bytes = bytes;
    }
  }

  /** A mutation has had its effect, so its response may overdraw the budget by as much again. */
  #requireRoomForResponse(from: number, to: number): void {
    const budget = this.#budget;
    if (budget.hasRoom(from, to)) {
      return;
    }
    if (!this.hasMutation) {
      throw this.#noRoom();
    }
    if (budget.bytes - from + to > 2 * budget.maxBytes) {
      const message = 'The server has no room for the response. The operation may have run.';
      throw new Refusal('UPSTREAM_FAILED', message, { detail: this.#detail() });
    }
  }

  #noRoom(): Refusal {
    return new Refusal('UNAVAILABLE', 'The server is overloaded. Try again shortly.', {
      headers: [['retry-after', '1']],
      detail: this.#detail(),
    });
  }

  #detail(): Record<string, unknown> {
    return {
      cause: 'The requests and responses under way fill their share of the heap.',
      inFlightBytes: this.#budget.bytes,
      maxInFlightBytes: this.#budget.maxBytes,
    };
  }
}

/** Passes the chunks on, and has `grow` count each. */
export async function* counted(
  chunks: AsyncIterable<Uint8Array> | null | undefined,
  grow: (bytes: number) => void,
): AsyncGenerator<Uint8Array> {
  for await (const chunk of chunks ?? []) {
    grow(chunk.length + CHUNK_BYTES);
    yield chunk;
  }
}
