import { asRefusal } from './failure.ts';
import { subscribeOverSse } from './graphql-sse.ts';
import { type Dial, subscribeOverSocket } from './graphql-ws.ts';
import { withSearch } from './post.ts';
import type { UpstreamSettings } from './settings.ts';
import type { Upstream } from './upstream.ts';
import type { Fetch } from './web-post.ts';

/** What a runtime brings to a subscription. The protocols are the same everywhere. */
export interface Connectors {
  readonly fetch: Fetch;
  readonly dial: Dial;
}

export function subscriptionUrl({
  upstream,
  upstreamSubscriptions: { protocol, url },
}: UpstreamSettings): string {
  const { href } = new URL(url ?? upstream);
  return href.replace(/^(?:http|ws)/, protocol === 'graphql-ws' ? 'ws' : 'http');
}

export function createSubscribe(
  settings: UpstreamSettings,
  { fetch, dial }: Connectors,
): Upstream['subscribe'] {
  const baseUrl = subscriptionUrl(settings);
  return async function* subscribe(request, signal) {
    if (signal.aborted) {
      return;
    }
    const url = withSearch(baseUrl, request);
    // The connection closes on this one signal, however the iteration ends.
    const end = new AbortController();
    const leave = (): void => end.abort();
    signal.addEventListener('abort', leave);
    try {
      const results =
        settings.upstreamSubscriptions.protocol === 'graphql-ws'
          ? subscribeOverSocket(dial, url, request, settings.upstreamTimeoutSeconds, end.signal)
          : subscribeOverSse(fetch, url, request, settings.upstreamAnswerBytes, end.signal);
      for await (const result of results) {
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
