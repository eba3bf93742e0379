import type { Caller, RequestSource } from '../identity/caller.ts';
import type { MemoryBudget, Reservation } from '../memory-budget.ts';
import type { HeaderList, Refusal } from '../refusal.ts';
import type { JsonObject } from '../text/json.ts';
import type { IncrementalFormat } from '../upstream/incremental-formats.ts';
import type { UploadedFile } from '../upstream/upload.ts';
import type { Abortable } from '../upstream/upstream.ts';
import type { JobQueue } from './job-queue.ts';

/** What a client asks for, whatever the transport. It has a `query`, a `documentId` or both. */
export interface GraphQLRequest {
  readonly query?: string;
  /** The hash of a persisted query, or the id of a trusted document. */
  readonly documentId?: string;
  readonly operationName?: string;
  /** As `parseJson` reads them. */
  readonly variables?: Readonly<JsonObject>;
  readonly extensions?: Readonly<JsonObject>;
  readonly files?: AsyncIterable<UploadedFile>;
}

/** One entry of a socket's `connection_init`. */
export interface ConnectionParameter {
  /** In the client's spelling, and in lower case. */
  readonly name: string;
  readonly key: string;
  readonly value: unknown;
  /** Whether it stands under `headers`. */
  readonly isNested: boolean;
}

/** An HTTP request or a socket, with all that it carries beside its operations. */
export interface ClientSource extends RequestSource {
  /** The path with its query string, or the whole URL. */
  readonly url: string;
  /** In lower case. */
  headerNames(): Iterable<string>;
  /** The URL at which the runtime was reached, where it tells that. */
  ownUrl?(): URL | undefined;
  readonly connectionParameters?: readonly ConnectionParameter[];
}

/** The same source with some headers set, or removed where their value is undefined. */
export function withHeaders(
  source: ClientSource,
  changed: ReadonlyMap<string, string | undefined>,
): ClientSource {
  return {
    url: source.url,
    header: (name) => (changed.has(name) ? changed.get(name) : source.header(name)),
    headerNames: () => new Set([...source.headerNames(), ...changed.keys()]),
    address: () => source.address(),
  };
}

/** Who asks, and how. */
export interface RequestContext extends ClientSource, Abortable {
  /** The request id, which the caller gets in a header and the operator in the log. */
  readonly id: string;
  readonly caller: Caller;
  /** Counts what the request and its response hold. The entries of a batch share it. */
  readonly memory: Reservation;
  readonly isInBatch?: boolean;
  /** Set for GET, which must not run a mutation. */
  readonly readOnly: boolean;
  /** Set when the client gets `application/json`, and so expects the statuses that go with it. */
  readonly prefersJson?: boolean;
  /** Those in which the client reads a response in parts, the preferred one first. */
  readonly formats?: readonly IncrementalFormat[];
  /** Whether the client has asked for one result, and can read a subscription's too. */
  readonly maySubscribe?: boolean;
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

/** An operation's results, each as JSON text. */
export interface ResultStream {
  readonly results: AsyncIterable<string>;
  /** For a query or a mutation, the upstream's headers that may reach the client. */
  readonly headers: HeaderList;
  /** Set when the results are the parts of one query or mutation. */
  readonly incremental?: {
    readonly format: IncrementalFormat;
    /** Resolves when the upstream is no longer read, for whatever reason. */
    readonly ended: Promise<void>;
    /** Ends all that is still pending with this error. */
    stop(reason: Refusal): void;
  };
}

/** The one pipeline, as every transport sees it. Each method fails with a `Refusal`. */
export interface Pipeline {
  /** Whether a schema and a policy are loaded. Until then, every request is `UNAVAILABLE`. */
  isReady(): boolean;
  /** The request headers that decide who the caller is, for `Vary`. */
  readonly credentialHeaders: readonly string[];
  /**
   * Where `identifiesByExtensions` holds, the upstream's own login counts only once the `requests`
   * are given, since their extensions may say whose login it is.
   */
  identify(source: ClientSource, requests?: readonly GraphQLRequest[]): Caller | Promise<Caller>;
  readonly identifiesByExtensions: boolean;
  /** The source of a socket's requests, once its `connection_init` has come. */
  withParameters(upgrade: ClientSource, parameters: Readonly<JsonObject>): ClientSource;
  /** What all requests and responses under way share. */
  readonly memory: MemoryBudget;
  /** Where large bodies and messages are parsed, one at a time. */
  readonly parseQueue: JobQueue;
  /** The most bytes that this caller may send in a body or a message. */
  bodyLimit(caller: Caller): number;
  /** Gives a stream only if the operation needs one, and `formats` or `maySubscribe` allow it. */
  execute(
    request: GraphQLRequest,
    context: RequestContext,
  ): Promise<GraphQLResponse | ResultStream>;
  /** Checks and sends each entry on its own, under one budget. Refused entries are logged here. */
  executeBatch(
    requests: readonly GraphQLRequest[],
    context: RequestContext,
  ): Promise<(GraphQLResponse | Refusal)[]>;
  /**
   * Runs any operation. It rejects only while nothing has gone upstream: any later failure is
   * thrown by the stream. The stream ends when `context.signal` aborts, and throws when the
   * credential expires or a reload refuses the operation. For a query or a mutation it resolves
   * only once the response or its first part is there, which the transports rely on.
   */
  stream(request: GraphQLRequest, context: RequestContext): Promise<ResultStream>;
  /**
   * Logs a failure under the request's id, and returns the refusal to send. Call it once for each.
   */
  report(error: unknown, id: string): Refusal;
}
