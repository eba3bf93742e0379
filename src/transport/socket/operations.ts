import type { ClientSource, GraphQLRequest, ResultStream } from '../../gateway/request.ts';
import { Reservation } from '../../memory-budget.ts';
import { limitExceeded } from '../../refusal.ts';
import type { JsonObject } from '../../text/json.ts';
import { INCREMENTAL_FORMATS } from '../../upstream/incremental-formats.ts';
import type { TransportOptions } from '../endpoint.ts';
import { bodyTooLarge } from '../http.ts';
import { readParameters } from '../parameters.ts';
import { TransportContext } from '../request-context.ts';
import { type StreamStart, streamStart } from '../stream-start.ts';
import type { Dialect } from './dialects.ts';
import { operationMessage, type Socket } from './messages.ts';

/** A socket that has been acknowledged. */
export interface Client {
  readonly id: string;
  readonly socket: Socket;
  readonly dialect: Dialect;
  readonly source: ClientSource;
  readonly expiresAt: number;
}

/** A message that asks for an operation. */
export interface OperationMessage {
  readonly payload: JsonObject;
  /** Its length. */
  readonly size: number;
  /** A bound on the heap that it takes. */
  readonly weight: number;
}

interface Running {
  readonly requestId: string;
  readonly operation: AbortController;
  readonly memory: Reservation;
}

const NO_RESULTS: ResultStream = { results: { async *[Symbol.asyncIterator]() {} }, headers: [] };

/** The operations that run on one socket, by the ids that its client gave them. */
export class Operations {
  readonly #options: TransportOptions;
  readonly #client: Client;
  readonly #running = new Map<string, AbortController>();
  /** Those that are not answered yet. */
  readonly #starting = new Set<StreamStart>();
  #count = 0;

  constructor(options: TransportOptions, client: Client) {
    this.#options = options;
    this.#client = client;
  }

  has(id: string): boolean {
    return this.#running.has(id);
  }

  /** Runs an operation to its last message. */
  run(id: string, message: OperationMessage): void {
    this.#count++;
    const operation = new AbortController();
    const memory = new Reservation(this.#options.pipeline.memory);
    const running = { requestId: `${this.#client.id}.${this.#count}`, operation, memory };
    this.#running.set(id, operation);
    const start = streamStart(this.#read(message, running));
    void this.#relay(id, start, running).finally(() => memory.release());
  }

  /** It never rejects. */
  async #relay(id: string, start: StreamStart, { requestId, operation }: Running): Promise<void> {
    const { socket, dialect, expiresAt } = this.#client;
    this.#starting.add(start);
    start.answered.then(() => this.#starting.delete(start));
    let wasAwaitedAtExpiry = false;
    let last = [operationMessage(id, 'complete')];
    try {
      const results = await start.results;
      wasAwaitedAtExpiry = Date.now() >= expiresAt;
      let room: Promise<void> | undefined;
      for await (const result of results) {
        await room;
        if (operation.signal.aborted) {
          break;
        }
        room = socket.send(operationMessage(id, dialect.next, result));
      }
    } catch (error) {
      const refusal = this.#options.pipeline.report(error, requestId);
      // At the expiry the socket closes, and the client repeats each operation that has not ended.
      // That is right for a subscription, and wrong for a mutation that the upstream was running.
      if (refusal.code === 'UNAUTHENTICATED' && Date.now() >= expiresAt && !wasAwaitedAtExpiry) {
        return;
      }
      last = dialect.refusal(id, refusal);
    }
    // Once the client has completed an operation, its id may belong to another.
    if (operation.signal.aborted) {
      return;
    }
    this.stop(id);
    for (const message of last) {
      socket.send(message);
    }
  }

  stop(id: string): void {
    this.#running.get(id)?.abort();
    this.#running.delete(id);
  }

  stopAll(): void {
    for (const id of this.#running.keys()) {
      this.stop(id);
    }
  }

  isWaitingForUpstream(): boolean {
    return [...this.#starting].some((start) => start.isWaiting());
  }

  /**
   * Resolves when each query and mutation under way has its response, and so only subscriptions are
   * left.
   */
  responded(): Promise<unknown> {
    return Promise.allSettled([...this.#starting].map(({ answered }) => answered));
  }

  abandon(): void {
    for (const start of this.#starting) {
      start.abandon();
    }
  }

  /** This waits for nothing, so the rest of the message is not kept. */
  async #read(
    { payload, size, weight }: OperationMessage,
    running: Running,
  ): Promise<ResultStream> {
    const { maxSubscriptions } = this.#options.settings.streams;
    if (this.#running.size > maxSubscriptions) {
      throw limitExceeded('maxSubscriptions', maxSubscriptions);
    }
    running.memory.grow(weight);
    return this.#start(readParameters(payload), size, running);
  }

  async #start(
    request: GraphQLRequest,
    size: number,
    { requestId, operation, memory }: Running,
  ): Promise<ResultStream> {
    const { pipeline } = this.#options;
    const { source } = this.#client;
    // The credential is checked again, so that a revoked token starts no further operation.
    const caller = await pipeline.identify(source, [request]);
    if (operation.signal.aborted) {
      return NO_RESULTS;
    }
    const limit = pipeline.bodyLimit(caller);
    if (size > limit) {
      throw bodyTooLarge(limit);
    }
    // A socket has no way to name a format, so it gets the upstream's.
    const facts = { id: requestId, caller, memory, readOnly: false, formats: INCREMENTAL_FORMATS };
    const context = new TransportContext(facts, source, operation);
    return pipeline.stream(request, context);
  }
}
