import type { Caller, RequestSource } from '../identity/caller.ts';
import type { HeaderList, Refusal } from '../refusal.ts';
import type { JsonObject } from '../text/json.ts';
import type { UploadedFile } from '../upstream/upload.ts';
import type { Abortable } from '../upstream/upstream.ts';

/** What a client asks for, whatever the transport. It has a `query`, a `documentId` or both. */
export interface GraphQLRequest {
  readonly query?: string;
  /** The hash of a persisted query, or the id of a trusted document. */
  readonly documentId?: string;
  readonly operationName?: string;
  /** As `parseJson` reads them. */
  readonly variables?: Readonly<JsonObject>;
  readonly files?: AsyncIterable<UploadedFile>;
}

/** Who asks, and how. */
export interface RequestContext extends RequestSource, Abortable {
  /** The request id, which the caller gets in a header and the operator in the log. */
  readonly id: string;
  readonly caller: Caller;
  /** Set for GET, which must not run a mutation. */
  readonly readOnly: boolean;
}

/** A GraphQL result that has `data`. */
export interface GraphQLResponse {
  readonly status: number;
  /** JSON, in UTF-8. */
  readonly body: Uint8Array;
  /** The upstream's headers that may reach the client. */
  readonly headers: HeaderList;
  /** The ETag, quotes included. Only introspection has one. Its response object is cached. */
  readonly etag?: string;
}

/** The one pipeline, as every transport sees it. Each method fails with a `Refusal`. */
export interface Pipeline {
  /** Whether a schema and a policy are loaded. Until then, every request is `UNAVAILABLE`. */
  isReady(): boolean;
  /** The request headers that decide who the caller is, for `Vary`. */
  readonly credentialHeaders: readonly string[];
  identify(source: RequestSource): Caller | Promise<Caller>;
  /** The most bytes that this caller may send in a body or a message. */
  bodyLimit(caller: Caller): number;
  /** Runs a query or a mutation. */
  execute(request: GraphQLRequest, context: RequestContext): Promise<GraphQLResponse>;
  /** Checks and sends each entry on its own, under one budget. Refused entries are logged here. */
  executeBatch(
    requests: readonly GraphQLRequest[],
    context: RequestContext,
  ): Promise<(GraphQLResponse | Refusal)[]>;
  /**
   * Runs any operation, and yields each result as JSON text. It rejects only while nothing has gone
   * upstream: any later failure is thrown by the stream. The stream ends when `context.signal`
   * aborts, and throws when the credential expires or a reload refuses the operation. For a query
   * or a mutation it resolves only once the response is there, which the transports rely on.
   */
  stream(request: GraphQLRequest, context: RequestContext): Promise<AsyncIterable<string>>;
  /**
   * Logs a failure under the request's id, and returns the refusal to send. Call it once for each.
   */
  report(error: unknown, id: string): Refusal;
}
