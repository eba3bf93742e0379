/** What the operator's log may say of the upstream's errors. */
import type { UpstreamOperation } from '../operation/print.ts';
import type { JsonObject } from '../text/json.ts';
import { JsonReader, membersOf } from '../text/json-reader.ts';
import { JSON_BYTES } from '../text/json-scan.ts';
import { codeOf, quotesOnlyNames } from './errors/misfits.ts';

const { CLOSE_LIST, OPEN_LIST, OPEN_OBJECT } = JSON_BYTES;

const MAX_LOGGED_ERRORS = 5;
/** A larger error is not parsed for the log. */
const MAX_ERROR_BYTES = 100_000;

export interface LoggableError {
  readonly code: string | undefined;
  readonly message: string | undefined;
}

export function loggableErrors(body: Uint8Array, sent?: UpstreamOperation): LoggableError[] {
  return firstErrors(body).map((error) => loggableError(error, sent));
}

/** A message may quote a value of the caller's. Where one was `sent`, only the code is logged. */
export function loggableError(error: JsonObject, sent?: UpstreamOperation): LoggableError {
  const { message } = error;
  const hasValues = sent?.variables !== undefined || sent?.query.includes('"');
  const isSafe = typeof message === 'string' && (!hasValues || quotesOnlyNames(message));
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
