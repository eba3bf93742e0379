/**
 * The interface between the HTTP logic and a runtime. It is simpler than `Request` and `Response`,
 * which are slow to create on Node.
 */
import type { ClientSource } from '../gateway/request.ts';
import type { Reservation } from '../memory-budget.ts';
import { limitExceeded, type Refusal } from '../refusal.ts';
import type { Abortable } from '../upstream/upstream.ts';

export interface HttpRequest extends ClientSource, Abortable {
  readonly method: string;
  /** The runtime releases it when the client has the whole response, or has left. */
  readonly memory: Reservation;
  /**
   * The whole body, counted in `memory`. Rejects with `bodyTooLarge` as soon as more than `limit`
   * bytes have come.
   */
  bytes(limit: number): Promise<Uint8Array>;
  /**
   * The body, chunk by chunk. Stopping the iteration early leaves the connection open, so that a
   * response can still be sent.
   */
  chunks(): AsyncIterable<Uint8Array>;
}

export interface HttpResponse {
  readonly status: number;
  /**
   * Names and values, alternating. Each response has a list of its own, which later steps add to.
   */
  readonly headers: string[];
  readonly body?: Uint8Array | string | ReadableStream<Uint8Array>;
  /** For a stream. It resolves when nothing more is put in it. */
  readonly ended?: Promise<void>;
}

export function bodyTooLarge(limit: number, status = 413): Refusal {
  return limitExceeded('bodyBytes', limit, { status });
}
