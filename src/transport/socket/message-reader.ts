import type { JobQueue } from '../../gateway/job-queue.ts';
import { CHUNK_BYTES, type Reservation } from '../../memory-budget.ts';
import { readCountedJson } from '../read-json.ts';

export interface MessageHandler {
  /** `size` is the message's length, and `weight` a bound on the heap that its value takes. */
  onMessage(value: unknown, size: number, weight: number): void;
  onError(error: unknown): void;
}

/** Parses a socket's messages in order. A large one takes a while, and those behind it wait. */
export class MessageReader {
  readonly #memory: Reservation;
  readonly #queue: JobQueue;
  readonly #handler: MessageHandler;
  /** Defined while a large message is being parsed. */
  #waiting: Uint8Array[] | undefined;

  constructor(memory: Reservation, queue: JobQueue, handler: MessageHandler) {
    this.#memory = memory;
    this.#queue = queue;
    this.#handler = handler;
  }

  read(data: Uint8Array): void {
    if (this.#waiting) {
      this.#memory.add(data.length + CHUNK_BYTES);
      this.#waiting.push(data);
      return;
    }
    const parsing = this.#parse(data);
    if (parsing) {
      this.#waiting = [];
      void this.#catchUp(parsing, this.#waiting);
    }
  }

  /** Forgets the messages that wait. */
  clear(): void {
    this.#waiting?.splice(0);
  }

  async #catchUp(parsing: Promise<void>, waiting: Uint8Array[]): Promise<void> {
    await parsing;
    for (let data = waiting.shift(); data; data = waiting.shift()) {
      this.#memory.shrink(data.length + CHUNK_BYTES);
      await this.#parse(data);
    }
    this.#waiting = undefined;
  }

  /**
   * A value is never refused here, since only its id would tell which operation to refuse. Just one
   * is built at a time. Gives a promise for a large message.
   */
  #parse(data: Uint8Array): Promise<void> | undefined {
    const memory = this.#memory;
    const handler = this.#handler;
    const size = data.length;
    let weight = 0;
    function grow(bytes: number): void {
      weight = bytes;
      memory.add(bytes);
    }
    function handle(value: unknown): void {
      memory.shrink(size + weight);
      handler.onMessage(value, size, weight);
    }
    memory.add(size);
    try {
      const value = readCountedJson(data, 'The message', { grow }, this.#queue);
      if (value instanceof Promise) {
        return value.then(handle).catch(handler.onError);
      }
      handle(value);
    } catch (error) {
      handler.onError(error);
    }
    return undefined;
  }
}
