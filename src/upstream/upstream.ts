import type { Reservation } from '../memory-budget.ts';
import type { HeaderList, Refusal } from '../refusal.ts';
import type { JsonObject } from '../text/json.ts';
import type { IncrementalFormat } from './incremental-formats.ts';
import type { UploadedFile } from './upload.ts';

/** What travels beside an operation. */
export interface UpstreamContext {
  readonly headers: Readonly<Record<string, string>>;
  /** URL parameters, encoded, to follow those of the upstream's own URL. */
  readonly search?: string;
  readonly extensions?: Readonly<JsonObject>;
  /** Set when the request is to go over a socket. */
  readonly connectionParameters?: Readonly<JsonObject>;
}

/** One checked operation. Nothing else of the client's request goes upstream. */
export interface UpstreamRequest extends UpstreamContext {
  readonly query: string;
  readonly operationName?: string;
  /** To be written with `stringifyJson`. */
  readonly variables?: Readonly<JsonObject>;
  /** Asks for `application/json` first. The statuses of many servers depend on the media type. */
  readonly prefersJson?: boolean;
  /** Set when the response may come in parts: the formats to ask for, the preferred one first. */
  readonly formats?: readonly IncrementalFormat[];
  /** The files for the placeholders in `variables`. A file that has no placeholder is not sent. */
  readonly files?: AsyncIterable<UploadedFile>;
  /** The whole multipart body, if `files` have already been read into it. */
  readonly buffered?: { readonly contentType: string; readonly body: Uint8Array };
}

/** Whatever the upstream sent, decompressed. */
export interface UpstreamResponse {
  readonly status: number;
  readonly headers: HeaderList;
  /** All of it, or else its first part. */
  readonly body: Uint8Array;
  /** Set for a response in parts. Whoever gets it must close it. */
  readonly later?: LaterParts;
}

export interface LaterParts {
  /** Undefined after the last. The upstream is read no faster than this is called. */
  next(): Promise<Uint8Array | undefined>;
  /** Closes the connection. From then on, `next` fails with `reason`. */
  close(reason?: Refusal): void;
  /** Resolves at `close`, and also when the time is up or the client leaves. */
  readonly closed: Promise<void>;
}

/**
 * Tells that the client has left. Making a signal is costly, so it is read only for work that takes
 * a while.
 */
export interface Abortable {
  readonly signal: AbortSignal;
}

/** The one for whom the upstream is called. */
export interface Requester extends Abortable {
  /** Counts the response as it comes. scrim's own calls have none. */
  readonly memory?: Reservation;
}

/**
 * A client of the upstream. It never retries, and fails with `UPSTREAM_FAILED` or
 * `UPSTREAM_TIMEOUT`, or with a refusal that blames the client when that leaves or sends a bad
 * file. When there is no room for the response, it fails as `Reservation` says.
 */
export interface Upstream {
  send(request: UpstreamRequest, requester: Requester): Promise<UpstreamResponse>;
  /**
   * Yields each result as the upstream wrote it, over a connection of its own. Throws
   * `SubscriptionRefused` when the upstream ends it with a response of its own. When `signal`
   * aborts, the connection closes and the iteration ends.
   */
  subscribe(request: UpstreamRequest, signal: AbortSignal): AsyncIterable<Uint8Array>;
}
