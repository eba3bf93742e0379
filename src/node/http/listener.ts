import { IncomingMessage, type RequestListener } from 'node:http';
import { getRequestListener } from '@hono/node-server';
import type { Hono } from 'hono';
import { Connections } from '../../transport/connections.ts';
import { createEndpoint, GRAPHQL_PATH, type TransportOptions } from '../../transport/endpoint.ts';
import { IncomingRequest } from './incoming.ts';
import { writeResponse } from './outgoing.ts';
import { createUpgrade, type Upgrade } from './websocket.ts';

export interface ListenerOptions extends TransportOptions {
  /** Serves every path but `/graphql`. */
  readonly fallback: Hono;
}

export interface Listener {
  readonly request: RequestListener;
  readonly upgrade: Upgrade;
  /** Ends every socket and event stream so that its client connects again, and refuses new ones. */
  closeStreams(): Promise<void>;
  /** Ends the operations that `closeStreams` waits for with an error, which no client repeats. */
  abandonStreams(): void;
}

/**
 * Also matches a request target in absolute form, which a server must accept (RFC 9112, section
 * 3.2.2).
 */
const GRAPHQL_TARGET = new RegExp(`^(?:https?://[^/]+)?${GRAPHQL_PATH}/?(?:\\?|$)`);
const isGraphql = (url = ''): boolean => url === GRAPHQL_PATH || GRAPHQL_TARGET.test(url);

const ASKS_UPGRADE = Symbol('asksUpgrade');

/**
 * For the server's option `IncomingMessage`. It hides every upgrade but a WebSocket to `/graphql`.
 * Node hands all upgrades to the upgrade listener, with no way to decline one. But Java's
 * HttpClient offers `h2c` on every plain request, and expects an ordinary response.
 */
export class WebSocketUpgradesOnly extends IncomingMessage {
  declare [ASKS_UPGRADE]: boolean;

  get upgrade(): boolean {
    return (
      this[ASKS_UPGRADE] &&
      this.headers.upgrade?.toLowerCase() === 'websocket' &&
      isGraphql(this.url)
    );
  }

  set upgrade(asks: boolean) {
    this[ASKS_UPGRADE] = asks;
  }
}

/** Feeds the endpoint straight from node:http. */
export function createListener(options: ListenerOptions): Listener {
  const connections = new Connections(options.settings.streams.maxConnections);
  const endpoint = createEndpoint(options, connections);
  const fallback = getRequestListener(options.fallback.fetch, { overrideGlobalObjects: false });

  return {
    request(request, response) {
      if (!isGraphql(request.url)) {
        void fallback(request, response);
        return;
      }
      endpoint(new IncomingRequest(request, response)).then((result) => {
        try {
          writeResponse(response, result);
        } catch (error) {
          // Node has refused a header's value.
          const id = result.headers[result.headers.indexOf('x-request-id') + 1] ?? '';
          options.pipeline.report(error, id);
          response.destroy();
        }
      });
    },
    upgrade: createUpgrade(options, connections),
    closeStreams: () => connections.shutDown(),
    abandonStreams: () => connections.abandon(),
  };
}
