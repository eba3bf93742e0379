/** The client's side of graphql-sse, in its mode of distinct connections. */
import { createParser, type EventSourceMessage } from 'eventsource-parser';
import { membersOf } from '../text/json-reader.ts';
import { JSON_BYTES } from '../text/json-scan.ts';
import { responseTooLarge, upstreamFailed } from './failure.ts';
import { isLarger } from './message.ts';
import { endToEndHeaders, operationJson } from './post.ts';
import type { UpstreamRequest } from './upstream.ts';
import { type Fetch, fetchPost, readBody } from './web-post.ts';

const { OPEN_LIST } = JSON_BYTES;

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
  if (!isStream || !response.body) {
    return yield await plainResult(response, maxBytes);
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

/** A server may refuse an operation before it starts a stream. */
async function plainResult(response: Response, maxBytes: number): Promise<Uint8Array> {
  const body = await readBody(response, maxBytes);
  const errors = membersOf(body, ['errors'])?.get('errors');
  if (response.status < 500 && errors?.[0] === OPEN_LIST) {
    return body;
  }
  throw upstreamFailed(`The answer has the status ${response.status} and is not an event stream.`);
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
