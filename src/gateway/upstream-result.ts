/** Judges what the upstream said. Only the result of an execution goes on to the client. */
import type { Admitted } from '../operation/admit.ts';
import { type HeaderList, Refusal } from '../refusal.ts';
import type { ResultError } from '../response/error-paths.ts';
import type { Result } from '../response/filter.ts';
import { isJsonObject, type JsonObject, parseJson } from '../text/json.ts';
import type { UpstreamResponse } from '../upstream/upstream.ts';
import type { AuthorizedRequest } from './authorize.ts';
import { headerOf } from './headers.ts';
import { usesIn } from './log/diagnose.ts';

const decoder = new TextDecoder();
const MASKED = 'The upstream reported an error.';

/** `passed` holds the upstream's headers that may reach the client, with a refusal too. */
export function readAnswer(
  { status, headers, body }: UpstreamResponse,
  cleared: AuthorizedRequest,
  mask: boolean,
  passed: HeaderList,
): Result {
  let json: unknown;
  try {
    json = parseJson(decoder.decode(body));
  } catch {
    json = undefined;
  }
  const result = resultOf(json, mask);
  if (result && status !== 401) {
    return result;
  }
  throw rejection(json, cleared, { status, passed, retryAfter: headerOf(headers, 'retry-after') });
}

export function readEvent(json: unknown, cleared: AuthorizedRequest, mask: boolean): Result {
  const result = resultOf(json, mask);
  if (result) {
    return result;
  }
  throw rejection(json, cleared, { status: 200, passed: [] });
}

function resultOf(json: unknown, mask: boolean): Result | undefined {
  if (!isJsonObject(json)) {
    return undefined;
  }
  const errors = errorsOf(json).map((error) => cleanError(error, mask));
  const data = isJsonObject(json.data) ? json.data : null;
  // Some servers send `data: null` with validation errors. An error of execution has a path.
  const isExecution =
    data !== null || (errors.length > 0 && json.data === null && errors.every(({ path }) => path));
  if (!isExecution) {
    return undefined;
  }
  return {
    data,
    errors: errors.length > 0 ? errors : undefined,
    extensions: mask ? undefined : json.extensions,
  };
}

function errorsOf(json: unknown): JsonObject[] {
  return isJsonObject(json) && Array.isArray(json.errors) ? json.errors.filter(isJsonObject) : [];
}

/** Its `locations` are in a text that the client never saw. */
function cleanError({ message, path, extensions }: JsonObject, mask: boolean): ResultError {
  const isPath =
    Array.isArray(path) &&
    path.length > 0 &&
    path.length < 2000 &&
    path.every((step) => typeof step === 'string' || typeof step === 'number');
  return {
    message: typeof message === 'string' && !mask ? message : MASKED,
    path: isPath ? path : undefined,
    extensions: isJsonObject(extensions) && !mask ? extensions : undefined,
  };
}

/** The upstream ran nothing. Its words may suggest hidden names, so the caller gets scrim's own. */
function rejection(
  json: unknown,
  cleared: AuthorizedRequest,
  answer: { status: number; passed: HeaderList; retryAfter?: string },
): Refusal {
  const { status, passed: headers, retryAfter } = answer;
  const errors = errorsOf(json);
  const detail = { upstreamStatus: status, upstreamErrors: loggable(errors, cleared.admitted) };
  const refuse = (code: Refusal['code'], told: string, ...more: HeaderList): Refusal =>
    new Refusal(code, told, { detail, headers: [...headers, ...more] });
  if (status === 401) {
    return refuse('UNAUTHENTICATED', 'The upstream refused the credential.', [
      'www-authenticate',
      'Bearer',
    ]);
  }
  if (status === 403) {
    return refuse('FORBIDDEN', 'The upstream refused the request.');
  }
  if (status === 429) {
    return refuse('RATE_LIMITED', 'The upstream is limiting requests.', [
      'retry-after',
      /^\d+$/.test(retryAfter ?? '') ? `${retryAfter}` : '1',
    ]);
  }
  if (errors.length === 0 || status >= 500) {
    return refuse('UPSTREAM_FAILED', 'The upstream gave no GraphQL result.');
  }
  // Only the upstream knows what its own scalars accept.
  if (passesCustomScalar(cleared)) {
    return refuse(
      'BAD_USER_INPUT',
      'The upstream rejected the request. Check the values of its custom scalars.',
    );
  }
  return refuse('UPSTREAM_FAILED', 'The upstream rejected the request.');
}

/** A message may quote a variable's value, and then only its code is logged. */
function loggable(errors: readonly JsonObject[], { forward }: Admitted): unknown[] {
  return errors.slice(0, 5).map(({ message, extensions }) => {
    const code = isJsonObject(extensions)
      ? (extensions.code ?? extensions.classification)
      : undefined;
    const isQuiet = forward?.variables.length === 0 && !forward.query.includes('"');
    return {
      code: typeof code === 'string' ? code.slice(0, 100) : undefined,
      message: isQuiet ? String(message).slice(0, 500) : undefined,
    };
  });
}

function passesCustomScalar({ attempt }: AuthorizedRequest): boolean {
  return usesIn(attempt).elements.some(
    ({ kind, type }) => (kind === 'argument' || kind === 'inputField') && type?.kind === 'scalar',
  );
}
