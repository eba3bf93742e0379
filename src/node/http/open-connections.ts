import type { ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { Duplex } from 'node:stream';

const SWEEP_MS = 250;

interface Connection {
  /** Its latest response, until a sweep finds that written. */
  response: ServerResponse | undefined;
  isUpgraded: boolean;
  hasTimeout: boolean;
}

/**
 * A server's connections, and their timeouts. A listener on each response, or a timer for each
 * request, would slow every request. So a sweep sets a timeout only where a connection is waiting
 * for its client.
 */
export class OpenConnections {
  readonly #connections = new Map<Socket, Connection>();
  readonly #clientMs: number;
  readonly #idleMs: number;
  readonly #sweeper = setInterval(() => this.#sweep(), SWEEP_MS).unref();

  constructor(clientMs: number, idleMs: number) {
    this.#clientMs = clientMs;
    this.#idleMs = idleMs;
  }

  add(socket: Socket): void {
    this.#connections.set(socket, { response: undefined, isUpgraded: false, hasTimeout: true });
    socket.setTimeout(this.#clientMs);
    socket.once('close', () => this.#connections.delete(socket));
  }

  onRequest(socket: Socket, response: ServerResponse): void {
    const connection = this.#connections.get(socket);
    if (connection) {
      connection.response = response;
      clearSocketTimeout(socket, connection);
    }
  }

  onUpgrade(socket: Duplex): void {
    const connection = this.#connections.get(socket as Socket);
    if (connection) {
      connection.response = undefined;
      connection.isUpgraded = true;
    }
  }

  /** It stays open if its client is waiting for the upstream, or for a stream's next event. */
  onTimeout(socket: Socket): void {
    if (socket.writableLength > 0 || !this.#isBusy(socket)) {
      socket.destroy();
    }
  }

  *responses(): Generator<ServerResponse> {
    for (const { response } of this.#connections.values()) {
      if (response) {
        yield response;
      }
    }
  }

  closeIdle(): void {
    for (const socket of this.#connections.keys()) {
      if (!this.#isBusy(socket)) {
        socket.destroy();
      }
    }
  }

  /** Returns how many were busy. */
  closeAll(): number {
    this.closeIdle();
    const busy = [...this.#connections.keys()].filter((socket) => !socket.destroyed);
    for (const socket of busy) {
      socket.destroy();
    }
    return busy.length;
  }

  stop(): void {
    clearInterval(this.#sweeper);
  }

  #sweep(): void {
    for (const [socket, connection] of this.#connections) {
      const { response, hasTimeout } = connection;
      if (response?.writableFinished) {
        // It holds its request, which an idle connection must not keep in memory.
        connection.response = undefined;
        connection.hasTimeout = true;
        socket.setTimeout(this.#idleMs);
      } else if (response && !hasTimeout && socket.writableLength > 0) {
        connection.hasTimeout = true;
        socket.setTimeout(this.#clientMs);
      }
    }
  }

  #isBusy(socket: Socket): boolean {
    const { response, isUpgraded = false } = this.#connections.get(socket) ?? {};
    return isUpgraded || (response !== undefined && !response.writableFinished);
  }
}

function clearSocketTimeout(socket: Socket, connection: Connection): void {
  if (connection.hasTimeout) {
    connection.hasTimeout = false;
    socket.setTimeout(0);
  }
}
