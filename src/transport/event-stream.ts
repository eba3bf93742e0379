/**
 * The distinct connections mode of graphql-sse: one request, and one operation's results as events.
 */
import type { GraphQLRequest, Pipeline, RequestContext } from '../gateway/request.ts';
import { encoder } from './bytes.ts';
import { type Connection, type Connections, clientStalled } from './connections.ts';
import type { HttpResponse } from './http.ts';
import { EVENT_STREAM } from './media.ts';
import { TransportContext } from './request-context.ts';
import { errorsOf, NO_STORE, refusalResponse } from './responses.ts';

const KEEP_ALIVE = ':\n\n';
/** Without `data`, a browser's EventSource would not dispatch the event. */
const COMPLETE = 'event: complete\ndata:\n\n';
const LINE_BREAKS = /[\r\n]+/g;

/**
 * In JSON a line break is only ever white space. An upstream that indents its responses sends some.
 */
const nextEvent = (json: string): string =>
  `event: next\ndata: ${json.replace(LINE_BREAKS, '')}\n\n`;

function responseWith(body: HttpResponse['body']): HttpResponse {
  // The last two ask proxies on the way not to hold events back.
  const headers = ['content-type', `${EVENT_STREAM}; charset=utf-8`];
  headers.push('cache-control', `${NO_STORE}, no-transform`, 'x-accel-buffering', 'no');
  return { status: 200, headers, body };
}

/**
 * Takes a result from the pipeline only when the client has taken the last, so a slow reader fills
 * no buffer.
 */
export class EventStream implements Connection {
  readonly #pipeline: Pipeline;
  readonly #connections: Connections;
  readonly #keepAliveMs: number;
  readonly #ended = new AbortController();
  #body: ReadableStreamDefaultController<Uint8Array> | undefined;
  #timer: ReturnType<typeof setInterval> | undefined;
  #stalledPeriods = 0;
  #isLeaving = false;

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
      const streamContext = new TransportContext(
        context.id,
        context.caller,
        context.readOnly,
        context,
        this.#ended,
      );
      const results = await this.#pipeline.stream(request, streamContext);
      if (this.#ended.signal.aborted) {
        return responseWith(KEEP_ALIVE);
      }
      // In the next turn, when the response to a query or a mutation has been written.
      if (this.#isLeaving) {
        setTimeout(() => this.#close());
      }
      return responseWith(this.#bodyOf(results, context.id));
    } catch (error) {
      this.#end();
      const refusal = this.#pipeline.report(error, context.id);
      // The protocol reports faults of the operation in an accepted stream, where an EventSource
      // can read them.
      const isAccepted = refusal.status === undefined || refusal.status === 200;
      return isAccepted
        ? responseWith(nextEvent(errorsOf(refusal)) + COMPLETE)
        : refusalResponse(refusal, EVENT_STREAM);
    }
  }

  shutDown(): void {
    this.#isLeaving = true;
    if (this.#body) {
      this.#close();
    }
  }

  async *#events(results: AsyncIterable<string>, id: string): AsyncGenerator<string, undefined> {
    try {
      for await (const result of results) {
        yield nextEvent(result);
      }
    } catch (error) {
      yield nextEvent(errorsOf(this.#pipeline.report(error, id)));
    }
    yield COMPLETE;
  }

  #bodyOf(results: AsyncIterable<string>, id: string): ReadableStream<Uint8Array> {
    const events = this.#events(results, id);
    this.#ended.signal.addEventListener('abort', () => events.return(undefined));
    return new ReadableStream<Uint8Array>({
      start: (body) => {
        this.#body = body;
        this.#timer = setInterval(() => this.#keepAlive(body, id), this.#keepAliveMs);
        // Some proxies and runtimes send the headers only with the first bytes.
        body.enqueue(encoder.encode(KEEP_ALIVE));
      },
      pull: async (body) => {
        this.#stalledPeriods = 0;
        const { value } = await events.next();
        if (value === undefined) {
          this.#close();
        } else if (!this.#ended.signal.aborted) {
          body.enqueue(encoder.encode(value));
        }
      },
      cancel: () => void this.#end(),
    });
  }

  #keepAlive(body: ReadableStreamDefaultController<Uint8Array>, id: string): void {
    if (body.desiredSize === 1) {
      this.#stalledPeriods = 0;
      body.enqueue(encoder.encode(KEEP_ALIVE));
    } else if (++this.#stalledPeriods >= 2 && this.#end()) {
      body.error(this.#pipeline.report(clientStalled(), id));
    }
  }

  /** A stream that ends without `complete` is one that the client opens again. */
  #close(): void {
    if (this.#end()) {
      this.#body?.close();
    }
  }

  /** True for the call that ends the stream, and false for any later one. */
  #end(): boolean {
    if (this.#ended.signal.aborted) {
      return false;
    }
    clearInterval(this.#timer);
    this.#connections.delete(this);
    this.#ended.abort();
    return true;
  }
}
