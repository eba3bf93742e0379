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

/** A GraphQL result that has `data`. Its status is 200. */
export interface GraphQLResponse {
  /** JSON, in UTF-8. */
  readonly body: Uint8Array | string;
  /** The upstream's headers that may reach the client. */
  readonly headers: HeaderList;
  /** Set on an introspection answer, which is the same object for as long as it is cached. Has its quotes. */
  readonly etag?: string;
}

/** The one pipeline, as every transport sees it. Each method fails with a `Refusal`. */
export interface Pipeline {
  /** Whether a schema and a policy are loaded. Until then, every request is `UNAVAILABLE`. */
  isReady(): boolean;
  /** The request headers that decide who the caller is, for `Vary`. */
  readonly credentialHeaders: readonly string[];
  identify(origin: RequestSource): Caller | Promise<Caller>;
  /** The most bytes that this caller may send in a body or a message. */
  bodyLimit(caller: Caller): number;
  /** Runs a query or a mutation. */
  execute(request: GraphQLRequest, call: RequestContext): Promise<GraphQLResponse>;
  /** Checks and sends each entry on its own, under one budget. Refused entries are already in the log. */
  executeBatch(
    requests: readonly GraphQLRequest[],
    call: RequestContext,
  ): Promise<(GraphQLResponse | Refusal)[]>;
  /**
   * Runs any operation, and yields each result as JSON text. It rejects when the operation is refused at the start.
   * The stream ends when `call.signal` aborts, and throws when the credential expires or a reload disallows it.
   */
  stream(request: GraphQLRequest, call: RequestContext): Promise<AsyncIterable<string>>;
  /** Logs what was thrown under the request's id, and gives the refusal to answer with. Once for each failure. */
  report(error: unknown, id: string): Refusal;
}
