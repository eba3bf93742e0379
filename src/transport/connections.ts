import { Refusal } from '../refusal.ts';

export interface Connection {
  /**
   * Lets a query or a mutation finish, and ends a subscription in the way that tells its client to
   * connect again.
   */
  shutDown(): void;
  /** Ends each query and mutation that still waits for the upstream with an error. */
  abandon(): void;
}

/** The open sockets and streamed responses of one process, which are bounded together. */
export class Connections {
  readonly #open = new Set<Connection>();
  readonly #max: number;
  #closed: Promise<void> | undefined;
  #onEmpty: (() => void) | undefined;

  constructor(max: number) {
    this.#max = max;
  }

  /** Throws a `Refusal` at the limit and during a shutdown, unless its operation `hasBegun`. */
  add(connection: Connection, hasBegun = false): void {
    if (this.#closed && !hasBegun) {
      throw unavailable('The server is shutting down.');
    }
    if (this.#open.size >= this.#max && !hasBegun) {
      throw unavailable('The server has too many open streams.');
    }
    this.#open.add(connection);
  }

  delete(connection: Connection): void {
    this.#open.delete(connection);
    if (this.#open.size === 0) {
      this.#onEmpty?.();
    }
  }

  /** Refuses new connections, and resolves when the open ones have ended. */
  shutDown(): Promise<void> {
    this.#closed ??= new Promise((resolve) => {
      this.#onEmpty = resolve;
      if (this.#open.size === 0) {
        resolve();
      }
      for (const connection of this.#open) {
        connection.shutDown();
      }
    });
    return this.#closed;
  }

  /** For a shutdown that cannot wait any longer. */
  abandon(): void {
    for (const connection of this.#open) {
      connection.abandon();
    }
  }
}

/** This refusal is only logged, since the client is not reading. */
export function clientStalled(): Refusal {
  return new Refusal('BAD_REQUEST', 'The client has stopped reading, and is dropped.');
}

export function unavailable(message: string): Refusal {
  return new Refusal('UNAVAILABLE', message, { headers: [['retry-after', '1']] });
}
