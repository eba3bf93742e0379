import { type Dispatcher, util } from 'undici';
import { CHUNK_BYTES } from '../../memory-budget.ts';
import type { Refusal } from '../../refusal.ts';
import { asRefusal, responseTooLarge } from '../../upstream/failure.ts';
import { outlivesDecoding } from '../../upstream/post.ts';
import type { Requester, UpstreamResponse } from '../../upstream/upstream.ts';
import { atEndOfTurn } from '../end-of-turn.ts';
import { decompress } from './decompress.ts';
import type { InFlightSet, Listed } from './in-flight-set.ts';

/**
 * One request to the upstream, from its dispatch until its whole response has come. It is in `open`
 * for that long. The handler uses undici 7's older callbacks. The newer ones are an adapter over
 * these, which adds a tenth to a request's cost.
 */
export class Exchange implements Dispatcher.DispatchHandler, Listed {
  slot = -1;
  readonly requester: Requester;
  /** When the sweep first saw this exchange. Most are over before it does. */
  seenAt: number | undefined;
  readonly #open: InFlightSet<Exchange>;
  readonly #maxBytes: number;
  readonly #resolve: (response: UpstreamResponse) => void;
  readonly #reject: (refusal: Refusal) => void;
  readonly #headers: [string, string][] = [];
  readonly #chunks: Buffer[] = [];
  #abort: ((reason: Error) => void) | undefined;
  #failure: Refusal | undefined;
  #status = 0;
  #encoding: string | undefined;
  #size = 0;

  constructor(
    open: InFlightSet<Exchange>,
    maxBytes: number,
    requester: Requester,
    resolve: (response: UpstreamResponse) => void,
    reject: (refusal: Refusal) => void,
  ) {
    this.#open = open;
    this.#maxBytes = maxBytes;
    this.requester = requester;
    this.#resolve = resolve;
    this.#reject = reject;
    open.add(this);
  }

  fail(refusal: Refusal): void {
    const wasOpen = this.#open.delete(this);
    if (!wasOpen) {
      return;
    }
    this.#failure = refusal;
    this.#chunks.length = 0;
    this.#reject(refusal);
    this.#abort?.(refusal);
  }

  onConnect(abort: (reason: Error) => void): void {
    // A request that failed while it waited for a connection must not run after all.
    if (this.#failure) {
      abort(this.#failure);
    }
    this.#abort = abort;
  }

  onHeaders(status: number, raw: Buffer[] | string[] | null): boolean {
    if (status < 200 || !raw) {
      return true;
    }
    this.#status = status;
    for (let at = 0; at < raw.length; at += 2) {
      const name = util.headerNameToString(raw[at] as Buffer);
      const value = textOf(raw[at + 1]);
      if (name === 'content-encoding') {
        this.#encoding = this.#encoding ? `${this.#encoding},${value}` : value;
      }
      if (outlivesDecoding(name)) {
        this.#headers.push([name, value]);
      }
    }
    return true;
  }

  onData(chunk: Buffer): boolean {
    this.#size += chunk.length;
    try {
      this.#count(chunk, this.#size);
      this.#chunks.push(chunk);
    } catch (error) {
      this.fail(asRefusal(error));
    }
    return true;
  }

  onComplete(): void {
    const body =
      this.#chunks.length === 1
        ? (this.#chunks[0] as Buffer)
        : Buffer.concat(this.#chunks, this.#size);
    this.#chunks.length = 0;
    if (!this.#encoding || this.#size === 0) {
      this.#succeed(body);
    } else {
      decompress(body, this.#encoding, (chunk, size) => this.#count(chunk, size)).then(
        (plain) => this.#succeed(plain),
        (error: unknown) => this.fail(asRefusal(error)),
      );
    }
  }

  onError(error: Error): void {
    this.fail(asRefusal(error));
  }

  /** `size` is that of the body with this chunk. Throws a `Refusal` if it may not be kept. */
  #count(chunk: Buffer, size: number): void {
    if (this.#failure) {
      throw this.#failure;
    }
    if (size > this.#maxBytes) {
      throw responseTooLarge(this.#maxBytes);
    }
    this.requester.memory?.growForResponse(chunk.length + CHUNK_BYTES);
  }

  #succeed(body: Buffer): void {
    this.#open.delete(this);
    atEndOfTurn(() => this.#resolve({ status: this.#status, headers: this.#headers, body }));
  }
}

/** Latin-1 keeps every byte, and is how Node writes the header to the client. */
function textOf(part: Buffer | string | undefined): string {
  return part?.toString('latin1') ?? '';
}
