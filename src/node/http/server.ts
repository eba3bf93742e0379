import { once } from 'node:events';
import {
  createServer,
  type IncomingMessage,
  type RequestListener,
  type Server,
  type ServerResponse,
} from 'node:http';
import { type AddressInfo, Server as NetServer, type Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { InputError, messageOf } from '../../text/problem.ts';
import type { Config } from '../config/config.ts';

export interface Handlers {
  readonly request: RequestListener;
  upgrade?(request: IncomingMessage, socket: Duplex, head: Buffer): void;
  /** The class of requests, which decides what counts as an upgrade. */
  readonly IncomingMessage?: typeof IncomingMessage;
}

/** Tokens that list many groups outgrow Node's 16 KiB. */
const MAX_HEADER_BYTES = 64 * 1024;

/** The time between the shutdown's deadline and the cut, in which last messages can leave. */
const LAST_WRITES_MS = 100;

const FORGET_MS = 250;

const UPGRADED = Symbol('upgraded');

/** An HTTP server that drops slow clients, and stops without cutting a response short. */
export class HttpServer {
  readonly #server: Server;
  /**
   * Each connection's latest response. Whether it has ended is checked on demand, since a listener
   * on each response would slow every request.
   */
  readonly #connections = new Map<Duplex, ServerResponse | typeof UPGRADED | undefined>();
  readonly #forgetter: NodeJS.Timeout;
  #keepsAlive = true;

  constructor(
    { request, upgrade, IncomingMessage }: Handlers,
    settings: Pick<Config, 'clientTimeoutSeconds' | 'idleTimeoutSeconds'>,
  ) {
    const timeout = Math.ceil(settings.clientTimeoutSeconds * 1000);
    const options = {
      requestTimeout: timeout,
      headersTimeout: timeout,
      connectionsCheckingInterval: Math.min(timeout, 1000),
      keepAliveTimeout: Math.ceil(settings.idleTimeoutSeconds * 1000),
      maxHeaderSize: MAX_HEADER_BYTES,
      IncomingMessage,
    };
    this.#server = createServer(options, (incoming, response) => {
      this.#connections.set(incoming.socket, response);
      if (!this.#keepsAlive) {
        response.shouldKeepAlive = false;
      }
      request(incoming, response);
    });
    this.#server.on('connection', (socket) => {
      this.#connections.set(socket, undefined);
      socket.once('close', () => this.#connections.delete(socket));
    });
    // An idle connection is closed, unless the client is waiting for the upstream or for a stream's
    // next event.
    this.#server.setTimeout(timeout, (socket: Socket) => {
      if (socket.writableLength > 0 || !this.#isBusy(socket)) {
        socket.destroy();
      }
    });
    this.#forgetter = setInterval(() => this.#forgetWritten(), FORGET_MS).unref();
    if (!upgrade) {
      return;
    }
    this.#server.on('upgrade', (incoming, socket, head) => {
      this.#connections.set(socket, UPGRADED);
      upgrade(incoming, socket, head);
    });
  }

  /**
   * Returns the origin. `key` is the setting that the operator would change if the port cannot be
   * had.
   */
  async listen(host: string, port: number, key: string): Promise<string> {
    try {
      // Without a host, Node listens on `::` for both families, or on 0.0.0.0 if there is no IPv6.
      await once(this.#server.listen(port, host === '::' ? undefined : host), 'listening');
    } catch (error) {
      const isTaken = (error as NodeJS.ErrnoException).code === 'EADDRINUSE';
      throw new InputError({
        cause: `Cannot listen on ${host}, port ${port}: ${isTaken ? 'it is in use' : messageOf(error)}.`,
        mend: isTaken ? `Stop what uses it, or pass another ${key}.` : `Check the host and ${key}.`,
      });
    }
    const { address, port: bound } = this.#server.address() as AddressInfo;
    return `http://${address.includes(':') ? `[${address}]` : address}:${bound}`;
  }

  /**
   * Makes each further response close its connection, so that no client reuses a connection just as
   * the server closes it.
   */
  endKeepAlive(): void {
    this.#keepsAlive = false;
    for (const latest of this.#connections.values()) {
      if (typeof latest === 'object' && !latest.headersSent) {
        latest.shouldKeepAlive = false;
      }
    }
  }

  /**
   * Stops listening, and waits for the responses under way. Returns how many connections the
   * deadline cut. `onDeadline` is called just before, and may still write to them.
   */
  async close(timeoutSeconds: number, onDeadline?: () => void): Promise<number> {
    this.endKeepAlive();
    // The `close` of http.Server takes a connection for idle while its last response is still being
    // written.
    const closed = new Promise((resolve) => NetServer.prototype.close.call(this.#server, resolve));
    const closeIdle = (): void => {
      for (const socket of this.#connections.keys()) {
        if (!this.#isBusy(socket)) {
          socket.destroy();
        }
      }
    };
    let cut = 0;
    const sweep = setInterval(closeIdle, 20);
    const cutAll = (): void => {
      closeIdle();
      for (const socket of this.#connections.keys()) {
        if (!socket.destroyed) {
          cut++;
        }
        socket.destroy();
      }
    };
    let deadline = setTimeout(() => {
      onDeadline?.();
      deadline = setTimeout(cutAll, LAST_WRITES_MS);
    }, timeoutSeconds * 1000);
    await closed;
    clearInterval(sweep);
    clearInterval(this.#forgetter);
    clearTimeout(deadline);
    this.#server.close();
    return cut;
  }

  /** A response holds its request, which an idle connection must not keep in memory. */
  #forgetWritten(): void {
    for (const [socket, latest] of this.#connections) {
      if (latest && !this.#isBusy(socket)) {
        this.#connections.set(socket, undefined);
      }
    }
  }

  #isBusy(socket: Duplex): boolean {
    const latest = this.#connections.get(socket);
    return latest === UPGRADED || (latest !== undefined && !latest.writableFinished);
  }
}
