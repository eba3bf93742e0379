import { Refusal } from '../refusal.ts';
import { concat } from '../text/bytes.ts';

/** Chunks are copied into blocks, since a million chunks of one byte take far more than 1 MB. */
const BLOCK_BYTES = 16 * 1024;

export interface UploadBuffer {
  /** Reads all of `body`. Rejects with 503 when there is no room for it. */
  read(body: AsyncIterable<Uint8Array>): Promise<Uint8Array>;
  /** Gives the room back, and ends a `read` at its next chunk. */
  release(): void;
}

interface Share {
  readonly expiresAt: number;
  readonly blocks: Uint8Array[];
  bytes: number;
}

/**
 * The memory that all buffered uploads share. It is taken as bytes arrive, so a client cannot hold
 * room by a promise alone. The oldest upload always gets room, or several large ones could all fail.
 */
export class UploadBuffers {
  readonly #maxBytes: number;
  readonly #maxAgeMs: number;
  /** The oldest comes first. */
  readonly #shares = new Set<Share>();
  #bytes = 0;

  constructor(maxBytes: number, maxAgeMs: number) {
    this.#maxBytes = maxBytes;
    this.#maxAgeMs = maxAgeMs;
  }

  open(): UploadBuffer {
    this.#releaseExpired();
    const share: Share = { expiresAt: Date.now() + this.#maxAgeMs, blocks: [], bytes: 0 };
    this.#shares.add(share);
    return { read: (body) => this.#read(share, body), release: () => this.#release(share) };
  }

  async #read(share: Share, body: AsyncIterable<Uint8Array>): Promise<Uint8Array> {
    let size = 0;
    let free: Uint8Array = new Uint8Array();
    for await (const chunk of body) {
      if (!this.#shares.has(share)) {
        throw this.#noRoom();
      }
      size += chunk.length;
      let rest = chunk;
      while (rest.length > 0) {
        if (free.length === 0) {
          free = this.#addBlock(share);
        }
        const count = Math.min(rest.length, free.length);
        free.set(rest.subarray(0, count));
        free = free.subarray(count);
        rest = rest.subarray(count);
      }
    }
    const whole = concat(share.blocks);
    share.blocks.length = 0;
    return whole.subarray(0, size);
  }

  #addBlock(share: Share): Uint8Array {
    const [oldest] = this.#shares;
    if (share !== oldest && this.#bytes + BLOCK_BYTES > this.#maxBytes) {
      throw this.#noRoom();
    }
    const block = new Uint8Array(BLOCK_BYTES);
    share.blocks.push(block);
    share.bytes += BLOCK_BYTES;
    this.#bytes += BLOCK_BYTES;
    return block;
  }

  #release(share: Share): void {
    const wasOpen = this.#shares.delete(share);
    if (wasOpen) {
      this.#bytes -= share.bytes;
      share.blocks.length = 0;
    }
  }

  /** workerd can drop a request whose client has left, and then its `finally` never runs. */
  #releaseExpired(): void {
    for (const share of this.#shares) {
      if (share.expiresAt > Date.now()) {
        return;
      }
      this.#release(share);
    }
  }

  #noRoom(): Refusal {
    const reason = `The uploads under way fill the ${this.#maxBytes} bytes of uploads.buffer.`;
    return new Refusal('UNAVAILABLE', 'The server has no room for the upload. Try again.', {
      headers: [['retry-after', '1']],
      detail: { reason },
    });
  }
}
