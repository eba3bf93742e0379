/** One operation's results in one HTTP response: as server-sent events, or as multipart parts. */
import type { GraphQLRequest, Pipeline, RequestContext, ResultStream } from '../gateway/request.ts';
import type { Reservation } from '../memory-budget.ts';
import type { HeaderList } from '../refusal.ts';
import { waitAtMost } from '../wait.ts';
import { encoder } from './bytes.ts';
import { type Connection, type Connections, clientStalled } from './connections.ts';
import { EVENTS, type Framing } from './framing.ts';
import type { HttpResponse } from './http.ts';
import { EVENT_STREAM } from './media.ts';
import { NO_STORE, refusalResponse } from './responses.ts';
import type { Stopper } from './stopper.ts';
import { type Results, type StreamStart, streamStart } from './stream-start.ts';

/**
 * The chunks that may wait for the client: the opening, one result and the end. So a query or a
 * mutation is complete as soon as it has its result, however slowly the client reads.
 */
const MAX_QUEUED_CHUNKS = 3;

export interface StreamOptions {
  readonly pipeline: Pipeline;
  readonly connections: Connections;
  readonly keepAliveSeconds: number;
}

export function framedResponse(
  { contentType }: Framing,
  body: HttpResponse['body'],
  passed: HeaderList = [],
): HttpResponse {
  // The last two ask proxies on the way not to hold results back.
  const headers = ['content-type', contentType];
  headers.push('cache-control', `${NO_STORE}, no-transform`, 'x-accel-buffering', 'no');
  headers.push(...passed.filter(([name]) => name !== 'cache-control').flat());
  return { status: 200, headers, body };
}

/**
 * It takes results from the pipeline no faster than the client reads them. graphql-sse's client opens
 * a stream again if it ends without `complete` or has a failing status, so neither may happen to a
 * mutation that has gone upstream.
 */
export class ResponseStream implements Connection {
  readonly #pipeline: Pipeline;
  readonly #connections: Connections;
  readonly #keepAliveMs: number;
  readonly #framing: Framing;
  /** The operation runs under its signal. */
  readonly #stopper: Stopper;
  readonly #memory: Reservation;
  /** The sizes of the chunks that may still be queued, the oldest first. */
  readonly #queued: number[] = [];
  #start: StreamStart | undefined;
  #body: ReadableStreamDefaultController<Uint8Array> | undefined;
  #timer: ReturnType<typeof setInterval> | undefined;
  #stalledPeriods = 0;
  #isEnded = false;

  constructor(options: StreamOptions, framing: Framing, stopper: Stopper, memory: Reservation) {
    this.#pipeline = options.pipeline;
    this.#connections = options.connections;
    this.#keepAliveMs = options.keepAliveSeconds * 1000;
    this.#framing = framing;
    this.#stopper = stopper;
    this.#memory = memory;
  }

  /** Runs any operation, for a client that prefers an event stream. */
  async open(request: GraphQLRequest, context: RequestContext): Promise<HttpResponse> {
    try {
      this.#connections.add(this);
      const start = this.#follow(this.#pipeline.stream(request, context));
      // A slow operation's stream begins early, or a proxy in front might time out with a 504.
      await waitAtMost(this.#keepAliveMs, start.results);
      return this.#respond(start, context.id, start.headers());
    } catch (error) {
      this.#end();
      const refusal = this.#pipeline.report(error, context.id);
      // The protocol reports faults of the operation as events, which an EventSource can read.
      const isAccepted = refusal.status === undefined || refusal.status === 200;
      return isAccepted
        ? framedResponse(EVENTS, EVENTS.refusal(refusal) + EVENTS.closing)
        : refusalResponse(refusal, EVENT_STREAM);
    }
  }

  /** Sends what has turned out to be a stream. Throws a `Refusal` if there is no room for it. */
  relay(stream: ResultStream, id: string): HttpResponse {
    try {
      // A subscription has not begun yet. A query or a mutation has, and is never turned away.
      this.#connections.add(this, stream.incremental !== undefined);
    } catch (error) {
      this.#end();
      throw error;
    }
    return this.#respond(this.#follow(Promise.resolve(stream)), id, stream.headers);
  }

  async shutDown(): Promise<void> {
    await this.#start?.answered;
    // By the next turn of the event loop a query or a mutation has completed, and is not affected.
    setTimeout(() => this.#close(this.#framing.interruption));
  }

  abandon(): void {
    this.#start?.abandon();
  }

  #follow(started: Promise<ResultStream>): StreamStart {
    const { signal } = this.#stopper;
    signal.addEventListener('abort', () => this.#close());
    if (signal.aborted) {
      this.#close();
    }
    this.#start = streamStart(started);
    return this.#start;
  }

  #respond({ results }: StreamStart, id: string, headers: HeaderList): HttpResponse {
    const framing = this.#framing;
    if (this.#isEnded) {
      return framedResponse(framing, framing.opening);
    }
    const { signal } = this.#stopper;
    const ended = new Promise<void>((resolve) => signal.addEventListener('abort', () => resolve()));
    return { ...framedResponse(framing, this.#bodyOf(results, id), headers), ended };
  }

  /** Yields each result's chunk, and returns the text that ends the stream. */
  async *#chunks(results: Promise<Results>, id: string): AsyncGenerator<string, string> {
    const framing = this.#framing;
    try {
      for await (const result of await results) {
        yield framing.result(result);
      }
      return framing.closing;
    } catch (error) {
      return framing.refusal(this.#pipeline.report(error, id)) + framing.closing;
    }
  }

  #bodyOf(results: Promise<Results>, id: string): ReadableStream<Uint8Array> {
    const chunks = this.#chunks(results, id);
    this.#stopper.signal.addEventListener('abort', () => chunks.return(''));
    return new ReadableStream<Uint8Array>(
      {
        start: (body) => {
          this.#body = body;
          this.#timer = setInterval(() => this.#keepAlive(body, id), this.#keepAliveMs);
          this.#enqueue(body, this.#framing.opening);
        },
        pull: async (body) => {
          this.#stalledPeriods = 0;
          this.#forgetRead(body);
          const { done, value } = await chunks.next();
          if (this.#isEnded) {
            return;
          }
          this.#enqueue(body, value);
          if (done) {
            this.#close();
          }
        },
        cancel: () => this.#end(),
      },
      { highWaterMark: MAX_QUEUED_CHUNKS },
    );
  }

  #enqueue(body: ReadableStreamDefaultController<Uint8Array>, text: string): void {
    const chunk = encoder.encode(text);
    this.#memory.add(chunk.length);
    this.#queued.push(chunk.length);
    body.enqueue(chunk);
    this.#forgetRead(body);
  }

  #forgetRead({ desiredSize }: ReadableStreamDefaultController<Uint8Array>): void {
    while (this.#queued.length > MAX_QUEUED_CHUNKS - (desiredSize ?? 0)) {
      this.#memory.shrink(this.#queued.shift() as number);
    }
  }

  #keepAlive(body: ReadableStreamDefaultController<Uint8Array>, id: string): void {
    const { keepAlive } = this.#framing;
    this.#forgetRead(body);
    const hasReadAll = body.desiredSize === MAX_QUEUED_CHUNKS;
    if (hasReadAll) {
      this.#stalledPeriods = 0;
      if (keepAlive) {
        this.#enqueue(body, keepAlive);
      }
      return;
    }
    // A client that is dropped while the upstream has its mutation would send it again.
    if (this.#start?.isWaiting()) {
      return;
    }
    this.#stalledPeriods++;
    if (this.#stalledPeriods >= 2) {
      this.#end();
      body.error(this.#pipeline.report(clientStalled(), id));
    }
  }

  /** Ends the body after the chunks that are queued, and after `last`. */
  #close(last?: string): void {
    if (this.#isEnded) {
      return;
    }
    this.#end();
    if (last) {
      this.#body?.enqueue(encoder.encode(last));
    }
    this.#body?.close();
  }

  #end(): void {
    this.#isEnded = true;
    clearInterval(this.#timer);
    this.#connections.delete(this);
    this.#stopper.stop();
  }
}
