import { IncomingMessage, type RequestListener } from 'node:http';
import { getRequestListener } from '@hono/node-server';
import type { Hono } from 'hono';
import { Connections } from '../../transport/connections.ts';
import { createEndpoint, type TransportOptions } from '../../transport/endpoint.ts';
import { NODE_CODINGS } from './codings.ts';
import { IncomingRequest } from './incoming.ts';
import { writeResponse } from './outgoing.ts';
import { createUpgrade, type Upgrade } from './websocket.ts';

export interface ListenerOptions extends TransportOptions {
  /** Where GraphQL is served. */
  readonly path: string;
  /** Serves every other path. */
  readonly fallback: Hono;
}

export interface Listener {
  readonly request: RequestListener;
  readonly upgrade: Upgrade;
  readonly IncomingMessage: typeof IncomingMessage;
  /** Ends every socket and event stream so that its client connects again, and refuses new ones. */
  closeStreams(): Promise<void>;
  /** Ends the operations that `closeStreams` waits for with an error, which no client repeats. */
  abandonStreams(): void;
}

/** A server must also accept a request target in absolute form (RFC 9112, section 3.2.2). */
const PATH_OF_TARGET = /^(?:https?:\/\/[^/?]+)?([^?]*)/;

type TargetTest = (target: string | undefined) => boolean;

/** Tells whether a request target has `path`, with or without a final slash. */
function targetTest(path: string): TargetTest {
  const bare = path.replace(/\/$/, '');
  const slashed = `${bare}/`;
  return (target = '') => {
    if (target === path) {
      return true;
    }
    const asked = PATH_OF_TARGET.exec(target)?.[1];
    return asked === bare || asked === slashed;
  };
}

const ASKS_UPGRADE = Symbol('asksUpgrade');

/**
 * Hides every upgrade but a WebSocket to the GraphQL path. Node hands all upgrades to the upgrade
 * listener, with no way to decline one. But Java's HttpClient offers `h2c` on every plain request,
 * and expects an ordinary response.
 */
function webSocketUpgradesOnly(isGraphql: TargetTest): typeof IncomingMessage {
  return class extends IncomingMessage {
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
  };
}

/** Feeds the endpoint straight from node:http. */
export function createListener(options: ListenerOptions): Listener {
  const isGraphql = targetTest(options.path);
  const connections = new Connections(options.settings.streams.maxConnections);
  const endpoint = createEndpoint({ ...options, codings: NODE_CODINGS }, connections);
  const fallback = getRequestListener(options.fallback.fetch, { overrideGlobalObjects: false });

  return {
    request(request, response) {
      if (!isGraphql(request.url)) {
        void fallback(request, response);
        return;
      }
      const incoming = new IncomingRequest(request, response, options.pipeline.memory);
      endpoint(incoming).then((result) => {
        try {
          writeResponse(response, result, incoming.memory);
        } catch (error) {
          // Node has refused a header's value.
          const id = result.headers[result.headers.indexOf('x-request-id') + 1] ?? '';
          options.pipeline.report(error, id);
          response.destroy();
          incoming.memory.release();
        }
      });
    },
    upgrade: createUpgrade(options, connections),
    IncomingMessage: webSocketUpgradesOnly(isGraphql),
    closeStreams: () => connections.shutDown(),
    abandonStreams: () => connections.abandon(),
  };
}
