/** The client's side of graphql-sse, in its mode of distinct connections. */
import { createParser, type EventSourceMessage } from 'eventsource-parser';
import { membersOf } from '../text/json-reader.ts';
import { responseTooLarge, SubscriptionRefused, upstreamFailed } from './failure.ts';
import { isLarger } from './message.ts';
import { endToEndHeaders, operationJson } from './post.ts';
import type { UpstreamRequest } from './upstream.ts';
import { type Fetch, fetchPost, readBody } from './web-post.ts';

/** There is no timeout, since some servers send their headers only with the first event. */
export async function* subscribeOverSse(
  fetch: Fetch,
  url: string,
  request: UpstreamRequest,
  maxBytes: number,
  signal: AbortSignal,
): AsyncGenerator<Uint8Array> {
  const headers = {
    ...endToEndHeaders(request),
    accept: 'text/event-stream',
    'content-type': 'application/json',
  };
  const response = await fetchPost(fetch, url, { headers, body: operationJson(request) }, signal);
  const isStream = response.headers
    .get('content-type')
    ?.toLowerCase()
    .startsWith('text/event-stream');
  // A server may refuse an operation before it starts a stream.
  if (!isStream || !response.body) {
    const body = await readBody(response, maxBytes);
    throw new SubscriptionRefused(response.status, body, [...response.headers]);
  }

  for await (const { event = 'next', data } of events(response.body, maxBytes)) {
    if (event === 'complete') {
      return;
    }
    if (event !== 'next') {
      continue;
    }
    const result = new TextEncoder().encode(data);
    if (!membersOf(result, [])) {
      throw upstreamFailed('An event of the stream is not a JSON object.');
    }
    yield result;
  }
  throw upstreamFailed('The event stream ended without "complete".');
}

async function* events(
  body: AsyncIterable<Uint8Array>,
  maxBytes: number,
): AsyncGenerator<EventSourceMessage> {
  const decoder = new TextDecoder();
  const ready: EventSourceMessage[] = [];
  let overflowed = false;
  const parser = createParser({
    maxBufferSize: maxBytes,
    onEvent: (event) => ready.push(event),
    onError: ({ type }) => {
      overflowed ||= type === 'max-buffer-size-exceeded';
    },
  });
  for await (const chunk of body) {
    parser.feed(decoder.decode(chunk, { stream: true }));
    for (const event of ready.splice(0)) {
      if (isLarger(event.data, maxBytes)) {
        throw responseTooLarge(maxBytes);
      }
      yield event;
    }
    if (overflowed) {
      throw responseTooLarge(maxBytes);
    }
  }
}
