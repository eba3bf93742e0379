/** The ways to write a stream of results into one HTTP response. */
import { type Refusal, UpstreamRefusal } from '../refusal.ts';
import { stringifyJson } from '../text/json.ts';
import {
  FORMAT_PARAMETERS,
  type IncrementalFormat,
  MULTIPART_MIXED,
} from '../upstream/incremental-formats.ts';
import { unavailable } from './connections.ts';
import { EVENT_STREAM } from './media.ts';
import { errorsOf } from './responses.ts';

export interface Framing {
  readonly contentType: string;
  /** Sent at once, since some proxies and runtimes send the headers only with the first bytes. */
  readonly opening: string;
  readonly keepAlive: string | undefined;
  readonly closing: string;
  /** What a subscription gets in place of `closing` at a shutdown. */
  readonly interruption: string | undefined;
  result(json: string): string;
  refusal(refusal: Refusal): string;
}

/**
 * In JSON a line break is only ever white space. An upstream that indents its responses sends some.
 * Without them, no result can pass for the end of an event or for a delimiter.
 */
const LINE_BREAKS = /[\r\n]+/g;

function event(json: string): string {
  return `event: next\ndata: ${json.replace(LINE_BREAKS, '')}\n\n`;
}

/** The distinct connections mode of graphql-sse. */
export const EVENTS: Framing = {
  contentType: `${EVENT_STREAM}; charset=utf-8`,
  opening: ':\n\n',
  keepAlive: ':\n\n',
  // Without `data`, a browser's EventSource would not dispatch the event.
  closing: 'event: complete\ndata:\n\n',
  // The client connects again when a stream ends without `complete`.
  interruption: undefined,
  result: event,
  refusal: (refusal) => event(errorsOf(refusal)),
};

/** Apollo's clients know no other boundary for subscriptions. */
const BOUNDARY = 'graphql';
const DELIMITER = `\r\n--${BOUNDARY}`;
const CLOSING = '--\r\n';

/** Each part ends with the next delimiter, since a client reads a part only once it has seen that. */
function part(json: string): string {
  const headers = '\r\ncontent-type: application/json; charset=utf-8\r\n';
  return `${headers}\r\n${json.replace(LINE_BREAKS, '')}${DELIMITER}`;
}

/** The parts of a query or a mutation. It has no heartbeat, which a client would take for one. */
export function incrementalParts(format?: IncrementalFormat): Framing {
  const parameter = format ? `; ${FORMAT_PARAMETERS[format]}` : '';
  return {
    contentType: `${MULTIPART_MIXED}; boundary="${BOUNDARY}"${parameter}`,
    opening: DELIMITER,
    keepAlive: undefined,
    closing: CLOSING,
    interruption: undefined,
    result: part,
    refusal: (refusal) => part(errorsOf(refusal)),
  };
}

const HEARTBEAT = part('{}');

function subscriptionRefusal(refusal: Refusal): string {
  return refusal instanceof UpstreamRefusal
    ? part(`{"payload":${refusal.body}}`)
    : part(stringifyJson({ payload: null, errors: refusal.errors }));
}

/** Apollo's multipart subscriptions. */
export const SUBSCRIPTION_PARTS: Framing = {
  contentType: `${MULTIPART_MIXED}; boundary="${BOUNDARY}"; subscriptionSpec=1.0`,
  opening: DELIMITER + HEARTBEAT,
  keepAlive: HEARTBEAT,
  closing: CLOSING,
  interruption: subscriptionRefusal(unavailable('The server is shutting down.')) + CLOSING,
  result: (json) => part(`{"payload":${json}}`),
  refusal: subscriptionRefusal,
};
