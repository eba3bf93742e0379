/** Sends a query or a mutation whose response may come in parts. */
import { counted } from '../memory-budget.ts';
import type { HeaderList, Refusal } from '../refusal.ts';
import {
  asRefusal,
  clientLeft,
  responseTooLarge,
  upstreamFailed,
  upstreamTimedOut,
} from './failure.ts';
import { MULTIPART_MIXED } from './incremental-formats.ts';
import { encodePost, outlivesDecoding, withSearch } from './post.ts';
import { readParts } from './read-parts.ts';
import type { UpstreamSettings } from './settings.ts';
import type { LaterParts, Requester, UpstreamRequest, UpstreamResponse } from './upstream.ts';
import { type Fetch, fetchPost, readBody } from './web-post.ts';

export type CallLimits = Pick<
  UpstreamSettings,
  'upstreamTimeoutSeconds' | 'upstreamAnswerBytes' | 'upstreamIncrementalBytes'
>;

/** One call to the upstream. Its limits and its client's leaving hold for all parts together. */
export class CallInParts implements LaterParts {
  readonly closed: Promise<void>;
  readonly #stop = new AbortController();
  readonly #limits: CallLimits;
  #parts: AsyncIterator<Uint8Array> | undefined;
  #size = 0;

  constructor(limits: CallLimits, client: AbortSignal) {
    const seconds = limits.upstreamTimeoutSeconds;
    const leave = (): void => this.close(clientLeft());
    const timer = setTimeout(() => this.close(upstreamTimedOut(seconds)), seconds * 1000);
    this.#limits = limits;
    client.addEventListener('abort', leave);
    this.closed = new Promise((resolve) => {
      this.signal.addEventListener('abort', () => {
        clearTimeout(timer);
        client.removeEventListener('abort', leave);
        resolve();
      });
    });
    if (client.aborted) {
      leave();
    }
  }

  /** Aborts when the call is closed. */
  get signal(): AbortSignal {
    return this.#stop.signal;
  }

  /** Returns the first of `parts`, and leaves the others to `next`. */
  async first(parts: AsyncIterable<Uint8Array>): Promise<Uint8Array> {
    this.#parts = parts[Symbol.asyncIterator]();
    const part = await this.#read();
    if (!part) {
      throw this.fail(upstreamFailed('The operation was completed without a result.'));
    }
    return part;
  }

  /** Makes a response of `first`, with this call as the source of its later parts. */
  response(status: number, headers: HeaderList, first: Uint8Array): UpstreamResponse {
    this.#checkSize();
    return { status, headers, body: first, later: this };
  }

  async next(): Promise<Uint8Array | undefined> {
    const part = await this.#read();
    this.#checkSize();
    return part;
  }

  /** Parts are parsed and kept, which takes many times their size, so their limit is lower. */
  #checkSize(): void {
    const maxBytes = this.#limits.upstreamIncrementalBytes;
    if (this.#size > maxBytes) {
      throw this.fail(
        upstreamFailed(`The parts are larger than upstreamIncrementalBytes (${maxBytes}).`),
      );
    }
  }

  async #read(): Promise<Uint8Array | undefined> {
    try {
      const next = await this.#parts?.next();
      this.signal.throwIfAborted();
      const part: Uint8Array | undefined = next?.value;
      this.#size += part?.length ?? 0;
      if (this.#size > this.#limits.upstreamAnswerBytes) {
        throw responseTooLarge(this.#limits.upstreamAnswerBytes);
      }
      return part;
    } catch (error) {
      throw this.fail(error);
    }
  }

  close(reason?: Refusal): void {
    this.#stop.abort(reason);
    // A generator that waits at a `yield` would never reach its `finally`.
    this.#parts?.return?.().catch(() => undefined);
  }

  /** Closes the call, and returns the first cause of its failure. */
  fail(error: unknown): Refusal {
    const refusal = asRefusal(this.signal.reason ?? error);
    this.close(refusal);
    return refusal;
  }
}

/** Resolves with the first part, or with the whole of a response that has no parts. */
export async function sendInParts(
  fetch: Fetch,
  settings: UpstreamSettings,
  request: UpstreamRequest,
  { signal, memory }: Requester,
): Promise<UpstreamResponse> {
  const maxBytes = settings.upstreamAnswerBytes;
  const call = new CallInParts(settings, signal);
  try {
    const url = withSearch(settings.upstream, request);
    const response = await fetchPost(fetch, url, encodePost(request), call.signal);
    const { status } = response;
    const headers = [...response.headers].filter(([name]) => outlivesDecoding(name));
    // A `fetch` that was given to the library may not watch the signal once it has responded.
    const chunks = response.body?.pipeThrough(new TransformStream(), { signal: call.signal });
    const contentType = response.headers.get('content-type') ?? '';
    if (!chunks || !contentType.toLowerCase().startsWith(MULTIPART_MIXED)) {
      const body = await readBody(chunks, maxBytes, memory);
      call.close();
      return { status, headers, body };
    }
    const parts = readParts(
      contentType,
      counted(chunks, (bytes) => memory?.growForResponse(bytes)),
      maxBytes,
    );
    return call.response(status, headers, await call.first(parts));
  } catch (error) {
    throw call.fail(error);
  }
}
