/**
 * The failures of a call to the upstream. Their causes may name an address, and go only to the log.
 */
import { Refusal } from '../refusal.ts';
import { messageOf } from '../text/problem.ts';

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
