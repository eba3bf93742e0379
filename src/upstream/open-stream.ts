import { SubscriptionRefused } from './failure.ts';
import { endToEndHeaders, operationJson } from './post.ts';
import type { UpstreamRequest } from './upstream.ts';
import { type Fetch, fetchPost, readBody } from './web-post.ts';

/** A subscription that goes by POST. */
export interface HttpSubscription {
  readonly fetch: Fetch;
  readonly url: string;
  readonly request: UpstreamRequest;
  /** Of one event. */
  readonly maxBytes: number;
  readonly signal: AbortSignal;
}

export interface OpenStream {
  readonly contentType: string;
  readonly body: AsyncIterable<Uint8Array>;
}

/**
 * Throws `SubscriptionRefused` unless the response is of the media `type`. There is no timeout,
 * since some servers send their headers only with the first event.
 */
export async function openStream(
  { fetch, url, request, maxBytes, signal }: HttpSubscription,
  type: string,
  accept = type,
): Promise<OpenStream> {
  const headers = { ...endToEndHeaders(request), accept, 'content-type': 'application/json' };
  const response = await fetchPost(fetch, url, { headers, body: operationJson(request) }, signal);
  const contentType = response.headers.get('content-type') ?? '';
  if (!contentType.toLowerCase().startsWith(type) || !response.body) {
    const body = await readBody(response.body, maxBytes);
    throw new SubscriptionRefused(response.status, body, [...response.headers]);
  }
  return { contentType, body: response.body };
}
