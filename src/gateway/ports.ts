/** What the gateway needs from outside, beside an identity and an upstream. */
import type { Rate } from '../policy/limits.ts';
import type { GraphQLRequest } from './request.ts';

export interface FoundDocument {
  readonly text: string;
  /** Whether a manifest lists it. */
  readonly trusted: boolean;
  /** Whether the text came from another request. If so, it must not be quoted to this caller. */
  readonly stored: boolean;
  /** Stores a new persisted query. Called only once the document has been accepted. Never fails. */
  keep?(): void;
}

/**
 * Finds the text that a request names, or throws a `Refusal`. A plain `query` is returned without a
 * promise.
 */
export type Documents = (request: GraphQLRequest) => FoundDocument | Promise<FoundDocument>;

/** Holds persisted queries by their SHA-256. It may forget any of them, and never fails. */
export interface DocumentStore {
  get(hash: string): Promise<string | undefined>;
  set(hash: string, text: string): void;
}

/** Counts `requests` against `key`. Returns the seconds to wait, or 0 within the rate. */
export type RateLimiter = (key: string, rate: Rate, requests: number) => Promise<number>;
