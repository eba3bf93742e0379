/**
 * The distinct connections mode of graphql-sse: one request, and one operation's results as events.
 */
import type { GraphQLRequest, Pipeline, RequestContext } from '../gateway/request.ts';
import type { HeaderList } from '../refusal.ts';
import { waitAtMost } from '../wait.ts';
import { encoder } from './bytes.ts';
import { type Connection, type Connections, clientStalled } from './connections.ts';
import type { HttpResponse } from './http.ts';
import { EVENT_STREAM } from './media.ts';
import { TransportContext } from './request-context.ts';
import { errorsOf, NO_STORE, refusalResponse } from './responses.ts';
import { type Results, type StreamStart, streamStart } from './stream-start.ts';

const KEEP_ALIVE = ':\n\n';
/** Without `data`, a browser's EventSource would not dispatch the event. */
const COMPLETE = 'event: complete\ndata:\n\n';
/**
 * The chunks that may wait for the client: the first comment, one result and the end. So a query or
 * a mutation is complete as soon as it has its result, however slowly the client reads.
 */
const MAX_QUEUED_CHUNKS = 3;
const LINE_BREAKS = /[\r\n]+/g;

/**
 * In JSON a line break is only ever white space. An upstream that indents its responses sends some.
 */
const nextEvent = (json: string): string =>
  `event: next\ndata: ${json.replace(LINE_BREAKS, '')}\n\n`;

function responseWith(body: HttpResponse['body'], passed: HeaderList = []): HttpResponse {
  // The last two ask proxies on the way not to hold events back.
  const headers = ['content-type', `${EVENT_STREAM}; charset=utf-8`];
  headers.push('cache-control', `${NO_STORE}, no-transform`, 'x-accel-buffering', 'no');
  headers.push(...passed.filter(([name]) => name !== 'cache-control').flat());
  return { status: 200, headers, body };
}

/**
 * One operation's event stream. It takes results from the pipeline no faster than the client reads
 * them. The client opens a stream again if it ends without `complete` or has a failing status, so
 * neither may happen to a mutation that has gone upstream.
 */
export class EventStream implements Connection {
  readonly #pipeline: Pipeline;
  readonly #connections: Connections;
  readonly #keepAliveMs: number;
  readonly #ended = new AbortController();
  /** Set until the pipeline has given its results, or has refused the operation. */
  #start: StreamStart | undefined;
  /** The upstream's, once it has responded to a query or a mutation. */
  #headers: HeaderList = [];
  #body: ReadableStreamDefaultController<Uint8Array> | undefined;
  #timer: ReturnType<typeof setInterval> | undefined;
  #stalledPeriods = 0;
  #isShuttingDown = false;

  constructor(pipeline: Pipeline, connections: Connections, keepAliveSeconds: number) {
    this.#pipeline = pipeline;
    this.#connections = connections;
    this.#keepAliveMs = keepAliveSeconds * 1000;
  }

  async open(request: GraphQLRequest, context: RequestContext): Promise<HttpResponse> {
    try {
      this.#connections.add(this);
      context.signal.addEventListener('abort', () => this.#close());
      if (context.signal.aborted) {
        this.#close();
      }
      const results = this.#run(request, context);
      // A slow operation's stream begins early, or a proxy in front might time out with a 504.
      await waitAtMost(this.#keepAliveMs, results);
      if (this.#ended.signal.aborted) {
        return responseWith(KEEP_ALIVE);
      }
      return responseWith(this.#bodyOf(results, context.id), this.#headers);
    } catch (error) {
      this.#end();
      const refusal = this.#pipeline.report(error, context.id);
      // The protocol reports faults of the operation as events, which an EventSource can read.
      const isAccepted = refusal.status === undefined || refusal.status === 200;
      return isAccepted
        ? responseWith(nextEvent(errorsOf(refusal)) + COMPLETE)
        : refusalResponse(refusal, EVENT_STREAM);
    }
  }

  shutDown(): void {
    this.#isShuttingDown = true;
    if (!this.#start) {
      this.#closeSubscription();
    }
  }

  abandon(): void {
    this.#start?.abandon();
  }

  async #run(request: GraphQLRequest, context: RequestContext): Promise<Results> {
    const streamContext = new TransportContext(context, context, this.#ended);
    this.#start = streamStart(this.#resultsOf(request, streamContext));
    try {
      return await this.#start.results;
    } finally {
      this.#start = undefined;
      if (this.#isShuttingDown) {
        this.#closeSubscription();
      }
    }
  }

  async #resultsOf(request: GraphQLRequest, context: RequestContext): Promise<Results> {
    const { results, headers } = await this.#pipeline.stream(request, context);
    this.#headers = headers;
    return results;
  }

  /**
   * By the next turn of the event loop a query or a mutation has completed, and is not affected.
   */
  #closeSubscription(): void {
    setTimeout(() => this.#close());
  }

  /** Yields each result's event, and returns the text that ends the stream. */
  async *#events(results: Promise<Results>, id: string): AsyncGenerator<string, string> {
    try {
      for await (const result of await results) {
        yield nextEvent(result);
      }
      return COMPLETE;
    } catch (error) {
      return nextEvent(errorsOf(this.#pipeline.report(error, id))) + COMPLETE;
    }
  }

  #bodyOf(results: Promise<Results>, id: string): ReadableStream<Uint8Array> {
    const events = this.#events(results, id);
    this.#ended.signal.addEventListener('abort', () => events.return(''));
    return new ReadableStream<Uint8Array>(
      {
        start: (body) => {
          this.#body = body;
          this.#timer = setInterval(() => this.#keepAlive(body, id), this.#keepAliveMs);
          // Some proxies and runtimes send the headers only with the first bytes.
          body.enqueue(encoder.encode(KEEP_ALIVE));
        },
        pull: async (body) => {
          this.#stalledPeriods = 0;
          const { done, value } = await events.next();
          if (this.#ended.signal.aborted) {
            return;
          }
          body.enqueue(encoder.encode(value));
          if (done) {
            this.#close();
          }
        },
        cancel: () => this.#end(),
      },
      { highWaterMark: MAX_QUEUED_CHUNKS },
    );
  }

  #keepAlive(body: ReadableStreamDefaultController<Uint8Array>, id: string): void {
    const hasReadAll = body.desiredSize === MAX_QUEUED_CHUNKS;
    if (hasReadAll) {
      this.#stalledPeriods = 0;
      body.enqueue(encoder.encode(KEEP_ALIVE));
      return;
    }
    // A client that is dropped while the upstream has its mutation would send it again.
    if (this.#start) {
      return;
    }
    this.#stalledPeriods++;
    if (this.#stalledPeriods >= 2) {
      this.#end();
      body.error(this.#pipeline.report(clientStalled(), id));
    }
  }

  /** Ends the body after the chunks that are queued. */
  #close(): void {
    if (!this.#ended.signal.aborted) {
      this.#end();
      this.#body?.close();
    }
  }

  #end(): void {
    clearInterval(this.#timer);
    this.#connections.delete(this);
    this.#ended.abort();
  }
}
