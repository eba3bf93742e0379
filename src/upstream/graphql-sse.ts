/** The client's side of graphql-sse, in its mode of distinct connections. */
import { createParser, type EventSourceMessage } from 'eventsource-parser';
import { membersOf } from '../text/json-reader.ts';
import { responseTooLarge, upstreamFailed } from './failure.ts';
import { isLarger } from './message.ts';
import { type HttpSubscription, openStream } from './open-stream.ts';

export async function* subscribeOverSse(
  subscription: HttpSubscription,
): AsyncGenerator<Uint8Array> {
  const { body } = await openStream(subscription, 'text/event-stream');
  for await (const { event = 'next', data } of events(body, subscription.maxBytes)) {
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
