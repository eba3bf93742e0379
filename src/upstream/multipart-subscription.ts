/** The client's side of Apollo's multipart subscriptions. */
import { membersOf } from '../text/json-reader.ts';
import { JSON_BYTES } from '../text/json-scan.ts';
import { SubscriptionRefused, upstreamFailed } from './failure.ts';
import { MULTIPART_MIXED } from './incremental-formats.ts';
import { errorsResult } from './message.ts';
import { type HttpSubscription, openStream } from './open-stream.ts';
import { readParts } from './read-parts.ts';

const { OPEN_LIST, OPEN_OBJECT } = JSON_BYTES;

/** With the boundary, as Apollo Client sends it, since servers are written against that. */
const ACCEPT = `${MULTIPART_MIXED};boundary=graphql;subscriptionSpec=1.0, application/json`;

export async function* subscribeOverMultipart(
  subscription: HttpSubscription,
): AsyncGenerator<Uint8Array> {
  const { contentType, body } = await openStream(subscription, MULTIPART_MIXED, ACCEPT);
  for await (const part of readParts(contentType, body, subscription.maxBytes)) {
    const members = membersOf(part, ['payload', 'errors', 'data']);
    if (!members || members.has('data')) {
      throw upstreamFailed('A part breaks the protocol of multipart subscriptions.');
    }
    // A heartbeat has neither, and errors beside the payload end the subscription.
    const payload = members.get('payload');
    const errors = members.get('errors');
    if (payload?.[0] === OPEN_OBJECT) {
      yield payload;
    }
    if (errors?.[0] === OPEN_LIST && errors.includes(OPEN_OBJECT)) {
      throw new SubscriptionRefused(200, errorsResult(errors));
    }
  }
}
