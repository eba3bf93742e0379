import type { IncomingMessage, ServerResponse } from 'node:http';
import type { ClientSource } from '../../gateway/request.ts';
import { bodyCutShort, untilCutShort } from '../../transport/bytes.ts';
import { bodyTooLarge, type HttpRequest } from '../../transport/http.ts';
import { atEndOfTurn } from '../end-of-turn.ts';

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
  readonly #response: ServerResponse;
  #signal: AbortSignal | undefined;

  constructor(message: IncomingMessage, response: ServerResponse) {
    super(message);
    this.method = message.method ?? '';
    this.#response = response;
  }

  get signal(): AbortSignal {
    this.#signal ??= disconnectSignal(this.#response);
    return this.#signal;
  }

  /** Reads by events, which is much faster than iterating over the stream. */
  bytes(limit: number): Promise<Uint8Array> {
    const { message } = this;
    return new Promise((resolve, reject) => {
      if (message.destroyed) {
        return reject(bodyCutShort());
      }
      const chunks: Buffer[] = [];
      let size = 0;
      const onData = (chunk: Buffer): void => {
        size += chunk.length;
        if (size <= limit) {
          chunks.push(chunk);
          return;
        }
        message.off('data', onData);
        chunks.length = 0;
        reject(bodyTooLarge(limit));
      };
      message.on('data', onData);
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

function disconnectSignal(response: ServerResponse): AbortSignal {
  const controller = new AbortController();
  const abortIfUnfinished = (): void => {
    if (!response.writableEnded) {
      controller.abort();
    }
  };
  const { socket } = response.req;
  if (socket.destroyed) {
    abortIfUnfinished();
  }
  response.on('close', abortIfUnfinished);
  // A pipelined request's response has no socket until its turn, and is not told when the
  // connection closes.
  if (!response.socket) {
    socket.setMaxListeners(0).on('close', abortIfUnfinished);
    response.on('close', () => socket.off('close', abortIfUnfinished));
  }
  return controller.signal;
}
