import type { IncomingMessage, ServerResponse } from 'node:http';
import type { ClientSource } from '../../gateway/request.ts';
import { CHUNK_BYTES, type MemoryBudget, REQUEST_BYTES, Reservation } from '../../memory-budget.ts';
import { bodyCutShort, untilCutShort } from '../../transport/bytes.ts';
import { bodyTooLarge, type HttpRequest } from '../../transport/http.ts';
import { atEndOfTurn } from '../end-of-turn.ts';
import { whenClosed } from './closed.ts';

/** What a name or a value takes beside its text. */
const HEADER_BYTES = 64;

/** What a request holds before its body. Node keeps its headers twice. */
export function headerBytes({ url = '', rawHeaders }: IncomingMessage): number {
  let bytes = REQUEST_BYTES + url.length;
  for (const text of rawHeaders) {
    bytes += HEADER_BYTES + 2 * text.length;
  }
  return bytes;
}

export class IncomingSource implements ClientSource {
  readonly url: string;
  protected readonly message: IncomingMessage;

  constructor(message: IncomingMessage) {
    this.url = message.url ?? '';
    this.message = message;
  }

  header(name: string): string | undefined {
    const value = this.message.headers[name];
    return typeof value === 'string' ? value : undefined;
  }

  headerNames(): string[] {
    return Object.keys(this.message.headers);
  }

  address(): string | undefined {
    return this.message.socket.remoteAddress;
  }
}

/** Adapts Node's request for the endpoint, without creating a web `Request`. */
export class IncomingRequest extends IncomingSource implements HttpRequest {
  readonly method: string;
  readonly memory: Reservation;
  readonly #response: ServerResponse;
  #signal: AbortSignal | undefined;

  constructor(message: IncomingMessage, response: ServerResponse, budget: MemoryBudget) {
    super(message);
    this.memory = new Reservation(budget, headerBytes(message));
    this.method = message.method ?? '';
    this.#response = response;
  }

  get signal(): AbortSignal {
    this.#signal ??= disconnectSignal(this.#response);
    return this.#signal;
  }

  /** Most bodies have come whole by the end of the turn in which their headers came. */
  bytes(limit: number): Promise<Uint8Array> {
    return new Promise((resolve, reject) => {
      atEndOfTurn(() => {
        try {
          resolve(this.#readBuffered(limit) ?? this.#readByEvents(limit));
        } catch (refusal) {
          reject(refusal);
        }
      });
    });
  }

  #readBuffered(limit: number): Uint8Array | undefined {
    const { message } = this;
    if (message.destroyed) {
      throw bodyCutShort();
    }
    if (!message.complete) {
      return undefined;
    }
    const body: Buffer = message.read() ?? Buffer.alloc(0);
    this.#count(body, body.length, limit);
    return body;
  }

  /** `size` is that of the body with this chunk. Throws a `Refusal` if it may not be kept. */
  #count(chunk: Buffer, size: number, limit: number): void {
    if (size > limit) {
      throw bodyTooLarge(limit);
    }
    this.memory.grow(chunk.length + CHUNK_BYTES);
  }

  /** This is much faster than iterating over the stream. */
  #readByEvents(limit: number): Promise<Uint8Array> {
    const { message } = this;
    return new Promise((resolve, reject) => {
      const chunks: Buffer[] = [];
      let size = 0;
      // The message outlives the reading, and its listeners would keep the body alive.
      const stop = (): void =>
        void message.off('data', onData).off('end', onEnd).off('error', onError);
      const fail = (refusal: unknown): void => {
        stop();
        reject(refusal);
      };
      const onData = (chunk: Buffer): void => {
        size += chunk.length;
        try {
          this.#count(chunk, size, limit);
          chunks.push(chunk);
        } catch (refusal) {
          fail(refusal);
        }
      };
      const onEnd = (): void => {
        stop();
        resolve(Buffer.concat(chunks, size));
      };
      const onError = (): void => fail(bodyCutShort());
      message.on('data', onData).on('end', onEnd).on('error', onError);
    });
  }

  chunks(): AsyncIterable<Uint8Array> {
    return untilCutShort(this.message.iterator({ destroyOnReturn: false }));
  }
}

function disconnectSignal(response: ServerResponse): AbortSignal {
  const controller = new AbortController();
  whenClosed(response, () => {
    if (!response.writableEnded) {
      controller.abort();
    }
  });
  return controller.signal;
}
