/** What the operator's log may say of the upstream's errors. */
import type { UpstreamOperation } from '../operation/print.ts';
import type { JsonObject } from '../text/json.ts';
import { JsonReader, membersOf } from '../text/json-reader.ts';
import { JSON_BYTES } from '../text/json-scan.ts';
import type { UpstreamResponse } from '../upstream/upstream.ts';
import { codeOf, quotesOnlyNames } from './errors/misfits.ts';

const { CLOSE_LIST, OPEN_LIST, OPEN_OBJECT } = JSON_BYTES;

const MAX_LOGGED_ERRORS = 5;
/** A larger error is not parsed for the log. */
const MAX_ERROR_BYTES = 100_000;

export interface LoggableError {
  readonly code: string | undefined;
  readonly message: string | undefined;
}

export function loggableErrors(
  { status, body }: UpstreamResponse,
  sent: UpstreamOperation | undefined,
): LoggableError[] {
  // A refusal of the credential may quote it.
  const mayQuote = status === 401 || status === 403 || hasValues(sent);
  return firstErrors(body).map((error) => loggableError(error, mayQuote));
}

/** Variables and arguments both stand in parentheses. */
export function hasValues(sent: UpstreamOperation | undefined): boolean {
  return sent?.query.includes('(') ?? false;
}

/** Where the message `mayQuote` a value of the caller's, it is left out. */
export function loggableError(error: JsonObject, mayQuote: boolean): LoggableError {
  const { message } = error;
  const isSafe = typeof message === 'string' && (!mayQuote || quotesOnlyNames(message));
  return {
    code: codeOf(error)?.slice(0, 100),
    message: isSafe ? message.slice(0, 500) : undefined,
  };
}

function firstErrors(body: Uint8Array): JsonObject[] {
  const json = new JsonReader(membersOf(body, ['errors'])?.get('errors') ?? new Uint8Array());
  const errors: JsonObject[] = [];
  if (json.peek() !== OPEN_LIST) {
    return errors;
  }
  let hasMore = json.enter(CLOSE_LIST);
  while (hasMore && errors.length < MAX_LOGGED_ERRORS) {
    const error = json.slice();
    if (error[0] === OPEN_OBJECT) {
      errors.push(
        error.length > MAX_ERROR_BYTES ? {} : JSON.parse(new TextDecoder().decode(error)),
      );
    }
    hasMore = json.advance(CLOSE_LIST);
  }
  return errors;
}
