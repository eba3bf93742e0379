import type { IncomingMessage, ServerResponse } from 'node:http';
import type { RequestSource } from '../../identity/caller.ts';
import { bodyCutShort, untilCutShort } from '../../transport/bytes.ts';
import { bodyTooLarge, type HttpRequest } from '../../transport/http.ts';
import { atEndOfTurn } from '../end-of-turn.ts';

export class IncomingSource implements RequestSource {
  protected readonly message: IncomingMessage;

  constructor(message: IncomingMessage) {
    this.message = message;
  }

  header(name: string): string | undefined {
    const value = this.message.headers[name];
    return typeof value === 'string' ? value : undefined;
  }

  address(): string | undefined {
    return this.message.socket.remoteAddress;
  }
}

/** Node's request as the endpoint reads it, with no web object made on the way. */
export class IncomingRequest extends IncomingSource implements HttpRequest {
  readonly method: string;
  readonly url: string;
  readonly #response: ServerResponse;
  #signal: AbortSignal | undefined;

  constructor(message: IncomingMessage, response: ServerResponse) {
    super(message);
    this.method = message.method ?? '';
    this.url = message.url ?? '';
    this.#response = response;
  }

  get signal(): AbortSignal {
    this.#signal ??= departureSignal(this.#response);
    return this.#signal;
  }

  /** By events, which cost far less than iterating over the stream. */
  bytes(limit: number): Promise<Uint8Array> {
    const { message } = this;
    return new Promise((resolve, reject) => {
      if (message.destroyed) {
        return reject(bodyCutShort());
      }
      const chunks: Buffer[] = [];
      let size = 0;
      const take = (chunk: Buffer): void => {
        size += chunk.length;
        if (size <= limit) {
          return void chunks.push(chunk);
        }
        message.off('data', take);
        chunks.length = 0;
        reject(bodyTooLarge(limit));
      };
      message.on('data', take);
      message.on('end', () =>
        atEndOfTurn(() =>
          resolve(chunks.length === 1 && chunks[0] ? chunks[0] : Buffer.concat(chunks)),
        ),
      );
      message.on('error', () => reject(bodyCutShort()));
    });
  }

  chunks(): AsyncIterable<Uint8Array> {
    return untilCutShort(this.message.iterator({ destroyOnReturn: false }));
  }
}

function departureSignal(response: ServerResponse): AbortSignal {
  const abortable = new AbortController();
  const check = (): void => {
    if (!response.writableEnded) {
      abortable.abort();
    }
  };
  const { socket } = response.req;
  if (socket.destroyed) {
    check();
  }
  response.on('close', check);
  // A pipelined request's response has no socket until its turn, and is not told when the connection closes.
  if (!response.socket) {
    socket.setMaxListeners(0).on('close', check);
    response.on('close', () => socket.off('close', check));
  }
  return abortable.signal;
}
