import type { ClientSource } from '../../gateway/request.ts';
import type { Reservation } from '../../memory-budget.ts';
import { Refusal } from '../../refusal.ts';
import type { JsonObject } from '../../text/json.ts';
import { weightOfValue } from '../../text/json-weight.ts';
import { atTime } from '../../timer.ts';
import type { TransportOptions } from '../endpoint.ts';
import { badRequest } from '../parameters.ts';
import { DIALECTS, type Dialect } from './dialects.ts';
import { MessageReader } from './message-reader.ts';
import { CLOSE, readMessage, type Socket } from './messages.ts';
import { type OperationMessage, Operations } from './operations.ts';

const INITIALISATION_MS = 10_000;
/** The older protocol's client connects again when it has had no keep-alive for 30 seconds. */
const MAX_KEEP_ALIVE_SECONDS = 20;
const FITS_CLOSE_FRAME = /^[ -~]{1,123}$/;

/** The server's side of one socket, in either protocol. It knows no runtime. */
export class SocketSession {
  readonly #options: TransportOptions;
  readonly #socket: Socket;
  readonly #upgrade: ClientSource;
  readonly #id: string;
  readonly #dialect: Dialect;
  readonly #memory: Reservation;
  readonly #reader: MessageReader;
  /** The operations that have come before the acknowledgement. */
  readonly #early = new Map<string, OperationMessage>();
  #state: 'new' | 'identifying' | 'open' | 'leaving' | 'closed' = 'new';
  #operations: Operations | undefined;
  readonly #initialisationTimer: ReturnType<typeof setTimeout>;
  #keepAliveTimer: ReturnType<typeof setInterval> | undefined;
  #cancelExpiry: (() => void) | undefined;

  /** `memory` counts what the socket holds beside its operations and its results. */
  constructor(
    options: TransportOptions,
    socket: Socket,
    upgrade: ClientSource,
    id: string,
    memory: Reservation,
  ) {
    this.#options = options;
    this.#socket = socket;
    this.#upgrade = upgrade;
    this.#id = id;
    this.#memory = memory;
    this.#reader = new MessageReader(memory, options.pipeline.parseQueue, {
      onMessage: (value, size, weight) => this.#handle(value, size, weight),
      onError: (error) => this.#fail(error),
    });
    const dialect = DIALECTS.find(({ subprotocol }) => subprotocol === socket.protocol);
    this.#dialect = dialect ?? DIALECTS[0];
    const timeOut = (): void =>
      this.#breach(CLOSE.initialisationTimeout, 'Connection initialisation timeout');
    this.#initialisationTimer = setTimeout(timeOut, INITIALISATION_MS);
    if (!dialect) {
      this.#breach(CLOSE.subprotocolNotAcceptable, 'Subprotocol not acceptable');
    }
  }

  receive(data: Uint8Array): void {
    if (this.#state !== 'closed') {
      this.#reader.read(data);
    }
  }

  shutDown(): void {
    this.#leave(() => this.#close(CLOSE.goingAway, 'The server is shutting down.'));
  }

  /** Closes the socket when there is no room for what its client sends. */
  shed(refusal: unknown): void {
    this.#leave(() => this.#fail(refusal));
  }

  abandon(): void {
    this.#operations?.abandon();
  }

  /** While this holds, cutting the socket could make the client send a mutation again. */
  isWaitingForUpstream(): boolean {
    return this.#operations?.isWaitingForUpstream() ?? false;
  }

  /** Ends all work. The runtime calls it when the socket has closed. */
  end(): void {
    this.#state = 'closed';
    clearTimeout(this.#initialisationTimer);
    clearInterval(this.#keepAliveTimer);
    this.#cancelExpiry?.();
    this.#operations?.stopAll();
    this.#reader.clear();
  }

  #handle(value: unknown, size: number, weight: number): void {
    if (this.#state === 'closed') {
      return;
    }
    const message = readMessage(value, this.#dialect);
    if (message.type === 'connection_init') {
      this.#initialise(message.payload);
    } else if (message.type === 'subscribe') {
      this.#subscribe(message.id, { payload: message.payload, size, weight });
    } else if (message.type === 'complete') {
      this.#forgetEarly(message.id);
      this.#operations?.stop(message.id);
    } else if (message.type === 'connection_terminate') {
      this.#close(CLOSE.normal, '');
    } else if (message.type === 'ping') {
      this.#socket.send('{"type":"pong"}');
    }
  }

  #initialise(parameters: JsonObject | undefined): void {
    if (this.#state !== 'new') {
      this.#breach(CLOSE.tooManyInitialisations, 'Too many initialisation requests');
      return;
    }
    this.#state = 'identifying';
    clearTimeout(this.#initialisationTimer);
    const source = this.#options.pipeline.withParameters(this.#upgrade, parameters ?? {});
    this.#memory.grow(weightOfValue(source.connectionParameters));
    void this.#identify(source);
  }

  async #identify(source: ClientSource): Promise<void> {
    try {
      const identified = this.#options.pipeline.identify(source);
      const { expiresAt = Number.POSITIVE_INFINITY } =
        identified instanceof Promise ? await identified : identified;
      if (this.#state !== 'identifying') {
        return;
      }
      this.#state = 'open';
      this.#operations = new Operations(this.#options, {
        id: this.#id,
        socket: this.#socket,
        dialect: this.#dialect,
        source,
        expiresAt,
      });
      this.#socket.send('{"type":"connection_ack"}');
      this.#cancelExpiry = atTime(expiresAt, () => this.#expire());
      this.#keepAlive();
      for (const [id, message] of this.#early) {
        this.#forgetEarly(id);
        this.#subscribe(id, message);
      }
    } catch (error) {
      this.#fail(error);
    }
  }

  #keepAlive(): void {
    const { keepAlive } = this.#dialect;
    if (keepAlive) {
      const seconds = Math.min(
        this.#options.settings.streams.keepAliveSeconds,
        MAX_KEEP_ALIVE_SECONDS,
      );
      this.#socket.send(keepAlive);
      this.#keepAliveTimer = setInterval(() => this.#socket.send(keepAlive), seconds * 1000);
    }
  }

  #subscribe(id: string, message: OperationMessage): void {
    // The operation is not run. The client sends it again on its next socket.
    if (this.#state === 'leaving') {
      return;
    }
    const { isLenient } = this.#dialect;
    if (isLenient && this.#state === 'identifying') {
      this.#holdUntilAcknowledged(id, message);
    } else if (!this.#operations) {
      this.#breach(CLOSE.unauthorized, 'Unauthorized');
    } else if (this.#operations.has(id) && !isLenient) {
      this.#breach(CLOSE.subscriberExists, 'Subscriber already exists');
    } else {
      this.#operations.stop(id);
      this.#operations.run(id, message);
    }
  }

  /** The caller is not known yet, so together these may be no larger than one message. */
  #holdUntilAcknowledged(id: string, operation: OperationMessage): void {
    const { maxSubscriptions, maxMessageBytes } = this.#options.settings.streams;
    this.#forgetEarly(id);
    this.#memory.grow(operation.weight);
    this.#early.set(id, operation);
    const size = [...this.#early.values()].reduce((sum, early) => sum + early.size, 0);
    if (this.#early.size > maxSubscriptions || size > maxMessageBytes) {
      this.#breach(CLOSE.badRequest, 'Too much was sent before the acknowledgement');
    }
  }

  #forgetEarly(id: string): void {
    this.#memory.shrink(this.#early.get(id)?.weight ?? 0);
    this.#early.delete(id);
  }

  #expire(): void {
    this.#leave(() => this.#fail(new Refusal('UNAUTHENTICATED', 'The credential has expired.')));
  }

  /**
   * A client that reconnects repeats every operation that has not completed, so a mutation must get
   * its response first.
   */
  async #leave(close: () => void): Promise<void> {
    if (this.#state === 'leaving' || this.#state === 'closed') {
      return;
    }
    this.#state = 'leaving';
    await this.#operations?.responded();
    // By the next turn of the event loop, those responses have been sent.
    await new Promise((resolve) => setTimeout(resolve));
    if (this.#state === 'leaving') {
      close();
    }
  }

  /** The client has broken the protocol. */
  #breach(code: number, message: string): void {
    this.#fail(badRequest(message), code);
  }

  #fail(error: unknown, code?: number): void {
    const refusal = this.#options.pipeline.report(error, this.#id);
    const farewell = this.#dialect.farewell(refusal);
    if (farewell) {
      this.#socket.send(farewell);
    }
    this.#close(
      code ?? closeCodeOf(refusal),
      FITS_CLOSE_FRAME.test(refusal.message) ? refusal.message : refusal.code,
    );
  }

  #close(code: number, reason: string): void {
    this.end();
    this.#socket.close(code, reason);
  }
}

/**
 * After 4403 and 1013 the stock client connects again, with fresh parameters. After 4400 and 4500
 * it gives up.
 */
function closeCodeOf({ code }: Refusal): number {
  if (code === 'BAD_REQUEST') {
    return CLOSE.badRequest;
  }
  if (code === 'UNAUTHENTICATED' || code === 'FORBIDDEN') {
    return CLOSE.forbidden;
  }
  return code === 'INTERNAL_SERVER_ERROR' ? CLOSE.internalError : CLOSE.tryAgainLater;
}
