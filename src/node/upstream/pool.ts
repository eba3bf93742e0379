import { Agent, type Dispatcher, fetch, Pool } from 'undici';
import { clientLeft, upstreamTimedOut } from '../../upstream/failure.ts';
import { sendInParts } from '../../upstream/in-parts.ts';
import { encodePost, withSearch } from '../../upstream/post.ts';
import type { UpstreamSettings } from '../../upstream/settings.ts';
import { createSubscribe } from '../../upstream/subscribe.ts';
import type {
  Requester,
  Upstream,
  UpstreamRequest,
  UpstreamResponse,
} from '../../upstream/upstream.ts';
import type { Fetch } from '../../upstream/web-post.ts';
import { ACCEPT_ENCODING } from './decompress.ts';
import { Exchange } from './exchange.ts';
import { InFlightSet } from './in-flight-set.ts';
import { sharedReads } from './shared-reads.ts';
import { nodeDialer } from './socket.ts';
import { upstreamSecureContext } from './tls.ts';

const SWEEP_MS = 50;

/**
 * A request that meets the upstream closing an idle connection fails, and cannot be retried. So
 * scrim closes first: 2 s before the time in a `Keep-Alive` header, and without one sooner than any
 * common server does (gunicorn, at 2 s).
 */
const KEEP_ALIVE = {
  keepAliveTimeout: 1500,
  keepAliveTimeoutThreshold: 2000,
  keepAliveMaxTimeout: 30_000,
};

/**
 * The upstream over an undici pool. A connection carries one request at a time, since undici sends
 * the rest of a broken pipeline again. `close` fails whatever is still under way.
 */
export function createPoolUpstream(
  settings: UpstreamSettings,
): Upstream & { close(): Promise<void> } {
  const { upstreamTimeoutSeconds: seconds, upstreamAnswerBytes: maxBytes } = settings;
  const { origin, pathname, search } = new URL(settings.upstream);
  const path = pathname + search;
  const secureContext = upstreamSecureContext(settings);
  const connection = { connect: { secureContext }, headersTimeout: 0, bodyTimeout: 0 };
  const pool = new Pool(origin, {
    ...connection,
    ...KEEP_ALIVE,
    connect: { secureContext, onread: sharedReads() },
    pipelining: 1,
  });
  const streams = new Agent({ ...connection, pipelining: 0 });
  const open = new InFlightSet<Exchange>();
  let sweeper: NodeJS.Timeout | undefined;

  /**
   * One timer checks all requests for a timeout or a client that has left, so that a quick request
   * needs neither a timer nor a signal of its own.
   */
  function sweep(): void {
    const now = performance.now();
    for (const exchange of open.list()) {
      if (exchange.seenAt === undefined) {
        exchange.seenAt = now;
      } else if (exchange.requester.signal.aborted) {
        exchange.fail(clientLeft());
      } else if (now - exchange.seenAt >= seconds * 1000) {
        exchange.fail(upstreamTimedOut(seconds));
      }
    }
    if (open.size > 0) {
      sweeper?.refresh();
    } else {
      sweeper = undefined;
    }
  }

  function send(request: UpstreamRequest, requester: Requester): Promise<UpstreamResponse> {
    if (request.formats) {
      return sendInParts(fetchBy(pool), settings, request, requester);
    }
    return new Promise((resolve, reject) => {
      const { headers, body } = encodePost(request);
      headers['accept-encoding'] = ACCEPT_ENCODING;
      sweeper ??= setTimeout(sweep, SWEEP_MS).unref();
      // undici takes an async iterable as a body, though its types do not say so.
      const options = {
        method: 'POST',
        path: withSearch(path, request),
        headers,
        body: body as string,
      };
      pool.dispatch(options, new Exchange(open, maxBytes, requester, resolve, reject));
    });
  }

  return {
    send,
    subscribe: createSubscribe(settings, {
      fetch: fetchBy(streams),
      dial: nodeDialer(secureContext, maxBytes),
    }),
    async close() {
      await Promise.all([pool.destroy(), streams.destroy()]);
    },
  };
}

function fetchBy(dispatcher: Dispatcher): Fetch {
  return (url, init) => fetch(url, { ...(init as object), dispatcher });
}
