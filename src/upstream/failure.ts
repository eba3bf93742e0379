/**
 * The failures of a call to the upstream. Their causes may name an address, and go only to the log.
 */
import {
  type HeaderList,
  headerOf,
  Refusal,
  type RefusalCode,
  type RefusalOptions,
} from '../refusal.ts';
import { messageOf } from '../text/problem.ts';
import type { UpstreamResponse } from './upstream.ts';

const BY_STATUS: ReadonlyMap<number, { code: RefusalCode; message: string }> = new Map([
  [401, { code: 'UNAUTHENTICATED', message: 'The upstream refused the credential.' }],
  [403, { code: 'FORBIDDEN', message: 'The upstream refused the request.' }],
  [429, { code: 'RATE_LIMITED', message: 'The upstream is limiting requests.' }],
]);

/** Undefined unless the status refuses the caller, whatever they asked for. */
export function refusalCodeOf(status: number): RefusalCode | undefined {
  return BY_STATUS.get(status)?.code;
}

/** scrim's own error for such a status. */
export function callerRefused(
  status: number,
  { headers = [], detail }: RefusalOptions,
): Refusal | undefined {
  const known = BY_STATUS.get(status);
  const lacksDelay = status === 429 && headerOf(headers, 'retry-after') === undefined;
  const all: HeaderList = lacksDelay ? [...headers, ['retry-after', '1']] : headers;
  return known && new Refusal(known.code, known.message, { headers: all, detail });
}

/** The upstream has refused a subscription, or has ended it with errors. */
export class SubscriptionRefused extends Refusal {
  /** As it would be over HTTP. It has yet to be filtered. */
  readonly response: UpstreamResponse;

  constructor(status: number, body: Uint8Array, headers: HeaderList = []) {
    super('UPSTREAM_FAILED', 'The upstream refused the subscription.');
    this.response = { status, headers, body };
  }
}

export function upstreamFailed(cause: string): Refusal {
  return new Refusal('UPSTREAM_FAILED', 'The upstream server failed to answer.', {
    detail: { cause },
  });
}

export function upstreamTimedOut(seconds: number): Refusal {
  const cause = `No answer within upstreamTimeoutSeconds (${seconds}).`;
  return new Refusal('UPSTREAM_TIMEOUT', 'The upstream server took too long to answer.', {
    detail: { cause },
  });
}

export function responseTooLarge(bytes: number): Refusal {
  return upstreamFailed(`The answer is larger than upstreamAnswerBytes (${bytes}).`);
}

/** Only the log and the metrics see this. 499 is nginx's status for a client that has left. */
export function clientLeft(): Refusal {
  return new Refusal('BAD_REQUEST', 'The client left before the answer came.', { status: 499 });
}

/**
 * A refusal stays as it is: a file that is too large is the client's fault. `fetch` hides its
 * reason in `cause`.
 */
export function asRefusal(error: unknown): Refusal {
  if (error instanceof Refusal) {
    return error;
  }
  if (error instanceof Error && error.cause instanceof Error) {
    return asRefusal(error.cause);
  }
  // A host with several addresses fails with one error for each, and no message of its own.
  const errors: unknown[] = error instanceof AggregateError ? error.errors : [error];
  return upstreamFailed(errors.map(messageOf).join('; '));
}
