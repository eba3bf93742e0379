/** The client's side of Apollo's multipart subscriptions. */
import { membersOf } from '../text/json-reader.ts';
import { JSON_BYTES } from '../text/json-scan.ts';
import { SubscriptionRefused, upstreamFailed } from './failure.ts';
import { MULTIPART_MIXED } from './incremental-formats.ts';
import { errorsResult } from './message.ts';
import { endToEndHeaders, operationJson } from './post.ts';
import { isMultipart, readParts } from './read-parts.ts';
import type { UpstreamRequest } from './upstream.ts';
import { type Fetch, fetchPost, readBody } from './web-post.ts';

const { OPEN_LIST, OPEN_OBJECT } = JSON_BYTES;

/** With the boundary, as Apollo Client sends it, since servers are written against that. */
const ACCEPT = `${MULTIPART_MIXED};boundary=graphql;subscriptionSpec=1.0, application/json`;

export async function* subscribeOverMultipart(
  fetch: Fetch,
  url: string,
  request: UpstreamRequest,
  maxBytes: number,
  signal: AbortSignal,
): AsyncGenerator<Uint8Array> {
  const headers = {
    ...endToEndHeaders(request),
    accept: ACCEPT,
    'content-type': 'application/json',
  };
  const response = await fetchPost(fetch, url, { headers, body: operationJson(request) }, signal);
  if (!isMultipart(response) || !response.body) {
    const body = await readBody(response, maxBytes);
    throw new SubscriptionRefused(response.status, body, [...response.headers]);
  }

  const contentType = response.headers.get('content-type') ?? '';
  for await (const part of readParts(contentType, response.body, maxBytes)) {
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
