import { asRefusal } from './failure.ts';
import { subscribeOverSse } from './graphql-sse.ts';
import { type Dial, subscribeOverSocket } from './graphql-ws.ts';
import { subscribeOverMultipart } from './multipart-subscription.ts';
import { withSearch } from './post.ts';
import { socketProtocolOf, type UpstreamSettings } from './settings.ts';
import type { Upstream, UpstreamRequest } from './upstream.ts';
import type { Fetch } from './web-post.ts';

/** What a runtime brings to a subscription. The protocols are the same everywhere. */
export interface Connectors {
  readonly fetch: Fetch;
  readonly dial: Dial;
}

export function subscriptionUrl(settings: UpstreamSettings): string {
  const { href } = new URL(settings.upstreamSubscriptions.url ?? settings.upstream);
  return href.replace(/^(?:http|ws)/, socketProtocolOf(settings) ? 'ws' : 'http');
}

export function createSubscribe(
  settings: UpstreamSettings,
  { fetch, dial }: Connectors,
): Upstream['subscribe'] {
  const baseUrl = subscriptionUrl(settings);
  const protocol = socketProtocolOf(settings);
  const subscribeOverHttp =
    settings.upstreamSubscriptions.protocol === 'multipart'
      ? subscribeOverMultipart
      : subscribeOverSse;

  function connect(request: UpstreamRequest, signal: AbortSignal): AsyncIterable<Uint8Array> {
    const url = withSearch(baseUrl, request);
    return protocol
      ? subscribeOverSocket(
          dial,
          { url, protocol },
          request,
          settings.upstreamTimeoutSeconds,
          signal,
        )
      : subscribeOverHttp({ fetch, url, request, maxBytes: settings.upstreamAnswerBytes, signal });
  }

  return async function* subscribe(request, signal) {
    if (signal.aborted) {
      return;
    }
    // The connection closes on this one signal, however the iteration ends.
    const end = new AbortController();
    const leave = (): void => end.abort();
    signal.addEventListener('abort', leave);
    try {
      for await (const result of connect(request, end.signal)) {
        if (signal.aborted) {
          return;
        }
        yield result;
      }
    } catch (error) {
      if (!signal.aborted) {
        throw asRefusal(error);
      }
    } finally {
      signal.removeEventListener('abort', leave);
      end.abort();
    }
  };
}
