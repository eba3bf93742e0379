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
import { OpenConnections } from './open-connections.ts';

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

/** A connection outlasts the time that its client was told, so that the client closes it first. */
const IDLE_MARGIN_MS = 1000;

/** An HTTP server that drops slow clients, and stops without cutting a response short. */
export class HttpServer {
  readonly #server: Server;
  readonly #connections: OpenConnections;
  #keepsAlive = true;

  constructor(
    { request, upgrade, IncomingMessage }: Handlers,
    settings: Pick<Config, 'clientTimeoutSeconds' | 'idleTimeoutSeconds'>,
  ) {
    const timeout = Math.ceil(settings.clientTimeoutSeconds * 1000);
    const idleMs = Math.ceil(settings.idleTimeoutSeconds * 1000);
    const connections = new OpenConnections(timeout, idleMs + IDLE_MARGIN_MS);
    const options = {
      requestTimeout: timeout,
      headersTimeout: timeout,
      connectionsCheckingInterval: Math.min(timeout, 1000),
      keepAliveTimeout: 0,
      maxHeaderSize: MAX_HEADER_BYTES,
      IncomingMessage,
    };
    this.#connections = connections;
    this.#server = createServer(options, (incoming, response) => {
      connections.onRequest(incoming.socket, response);
      announceKeepAlive(response, idleMs);
      if (!this.#keepsAlive) {
        response.shouldKeepAlive = false;
      }
      request(incoming, response);
    });
    this.#server.on('connection', (socket) => connections.add(socket));
    this.#server.on('timeout', (socket: Socket) => connections.onTimeout(socket));
    if (!upgrade) {
      return;
    }
    this.#server.on('upgrade', (incoming, socket, head) => {
      connections.onUpgrade(socket);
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
    for (const latest of this.#connections.responses()) {
      if (!latest.headersSent) {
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
    const connections = this.#connections;
    let cut = 0;
    const sweep = setInterval(() => connections.closeIdle(), 20);
    const cutAll = (): void => {
      cut = connections.closeAll();
    };
    let deadline = setTimeout(() => {
      onDeadline?.();
      deadline = setTimeout(cutAll, LAST_WRITES_MS);
    }, timeoutSeconds * 1000);
    await closed;
    clearInterval(sweep);
    clearTimeout(deadline);
    connections.stop();
    this.#server.close();
    return cut;
  }
}

/** Has Node write its `Keep-Alive` header, as it does by itself when it keeps the timer too. */
function announceKeepAlive(response: ServerResponse, idleMs: number): void {
  (response as ServerResponse & { _keepAliveTimeout: number })._keepAliveTimeout = idleMs;
}
