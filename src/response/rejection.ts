/**
 * What the client gets when the upstream ran nothing. The upstream's own words may suggest hidden
 * names, so they go to the log and the client gets scrim's.
 */
import { type AuthorizedOperation, passesCustomScalar } from '../operation/authorize.ts';
import { type HeaderList, headerOf, Refusal, type RefusalCode } from '../refusal.ts';
import { isJsonObject, type JsonObject } from '../text/json.ts';
import { JsonReader, membersOf } from '../text/json-reader.ts';
import { JSON_BYTES } from '../text/json-scan.ts';
import type { UpstreamResponse } from '../upstream/upstream.ts';

const { CLOSE_LIST, OPEN_LIST, OPEN_OBJECT } = JSON_BYTES;

const MAX_LOGGED_ERRORS = 5;
/** A larger error is not parsed for the log. */
const MAX_ERROR_BYTES = 100_000;

/** `passed` has the upstream's headers that may reach the client. `cause` is for the log. */
export function rejection(
  { status, headers, body }: UpstreamResponse,
  operation: AuthorizedOperation,
  passed: HeaderList,
  cause?: string,
): Refusal {
  const upstreamErrors = loggableErrors(body, operation);
  const detail = { upstreamStatus: status, upstreamErrors, ...(cause && { cause }) };
  const refuse = (code: RefusalCode, message: string, ...more: HeaderList): Refusal =>
    new Refusal(code, message, { detail, headers: [...passed, ...more] });

  if (status === 401) {
    const message = 'The upstream refused the credential.';
    return refuse('UNAUTHENTICATED', message, ['www-authenticate', 'Bearer']);
  }
  if (status === 403) {
    return refuse('FORBIDDEN', 'The upstream refused the request.');
  }
  if (status === 429) {
    const seconds = headerOf(headers, 'retry-after')?.match(/^\d+$/)?.[0] ?? '1';
    return refuse('RATE_LIMITED', 'The upstream is limiting requests.', ['retry-after', seconds]);
  }
  if (upstreamErrors.length === 0 || status >= 500) {
    return refuse('UPSTREAM_FAILED', 'The upstream gave no GraphQL result.');
  }
  // Only the upstream knows what its own scalars accept.
  if (passesCustomScalar(operation)) {
    const message = 'The upstream rejected the request. Check the values of its custom scalars.';
    return refuse('BAD_USER_INPUT', message);
  }
  return refuse('UPSTREAM_FAILED', 'The upstream rejected the request.');
}

/** What the log may say of the first errors in a response. */
export function loggableErrors(body: Uint8Array, operation: AuthorizedOperation): object[] {
  return firstErrors(body).map((error) => loggable(error, operation));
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

/**
 * A message may quote a value of the caller's. If the operation has any, only the code is logged.
 */
function loggable({ message, extensions }: JsonObject, { upstream }: AuthorizedOperation): object {
  const code = isJsonObject(extensions)
    ? (extensions.code ?? extensions.classification)
    : undefined;
  const hasValues = upstream?.variables !== undefined || upstream?.query.includes('"');
  return {
    code: typeof code === 'string' ? code.slice(0, 100) : undefined,
    message: hasValues || typeof message !== 'string' ? undefined : message.slice(0, 500),
  };
}
