/** From the upstream's response to `session.query`, to the caller's claims. */
import type { Claims } from '../../identity/claims.ts';
import { unavailable } from '../../identity/refusals.ts';
import { type HeaderList, headerOf, type Refusal } from '../../refusal.ts';
import { asUtf8 } from '../../response/charset.ts';
import { MASKED_MESSAGE } from '../../response/errors/added.ts';
import { codeOf, misfitOf } from '../../response/errors/misfits.ts';
import { withoutSuggestion } from '../../response/errors/redact.ts';
import { isPath } from '../../response/errors/tree.ts';
import { loggableError } from '../../response/loggable.ts';
import { ownRefusal, passedRefusal } from '../../response/rejection.ts';
import {
  isJsonObject,
  type JsonObject,
  parseJson,
  stringifyJson,
  valueAt,
} from '../../text/json.ts';
import { refusalCodeOf } from '../../upstream/failure.ts';
import type { UpstreamResponse } from '../../upstream/upstream.ts';

export interface ClaimsOptions {
  readonly path: readonly string[];
  /** The upstream's headers that may reach the client. */
  readonly passed: HeaderList;
  readonly maskErrors: boolean;
}

interface Result {
  readonly data: JsonObject | undefined;
  readonly errors: readonly JsonObject[];
}

/** How servers say that nobody is signed in, where they do not just give null. */
const NOBODY_CODE = /auth|forbidden|denied|jwt|token|expired|login/i;
const NOBODY_MESSAGE =
  /\b(?:un|not (?:currently )?)(?:authenticated|authori[sz]ed)|\b(?:not|be) (?:logged|signed) in\b|(?:authentication|login) (?:is )?required|^forbidden|^access (?:is )?denied\W*$|not have permission|(?:invalid|expired) (?:token|session|signature|payload)|(?:token|session|signature|jwt) (?:has |is )?(?:expired|invalid)|decoding signature|user is disabled/i;

/** A code that blames the request, as for a tenant that does not exist. */
const MISTAKE_CODE = /not[_-]?found|^bad[_-]|user[_-]?input|^invalid|illegal/i;

/** Undefined when nobody is signed in. Where the upstream does not tell, it throws a `Refusal`. */
export function claimsIn(response: UpstreamResponse, options: ClaimsOptions): Claims | undefined {
  const { status } = response;
  const result = resultOf(response);
  const errors = result?.errors ?? [];
  const all = (holds: (error: JsonObject) => boolean): boolean =>
    errors.length > 0 && errors.every(holds);
  const saysNobody = all(isAboutLogin);
  const isBeforeQuery = !result?.data && all(isOwn) && all((error) => !isPath(error.path));
  const isClientsMistake = !saysNobody && all(isOwn) && all(blamesRequest);
  const isRefused = isClientsMistake || (isBeforeQuery && (saysNobody || status >= 400));
  // Such errors would have met the caller's own request too.
  if (isRefused && (status === 200 || (status >= 400 && status < 500))) {
    throw refusalOf(status, errors, options);
  }
  if (refusalCodeOf(status)) {
    throw refusalOf(status, [], options);
  }
  if (!result || status >= 500 || (status >= 300 && !saysNobody)) {
    throw failed(`got the status ${status} and no GraphQL result`, errors);
  }

  const [claims = null, ...others] = [valueAt(result.data ?? {}, options.path)].flat();
  if (errors.length > 0 && !(claims === null && saysNobody)) {
    throw failed('has errors', errors);
  }
  if (errors.length === 0 && !Object.hasOwn(result.data ?? {}, options.path[0] ?? '')) {
    throw failed(`gave no "${options.path[0]}"`);
  }
  // A list of one is how Hasura gives a row. With more, the upstream has not chosen by the caller.
  if (others.length > 0 || !(claims === null || isJsonObject(claims))) {
    throw failed('gave something else than one object or null');
  }
  return claims ?? undefined;
}

function resultOf({ headers, body }: UpstreamResponse): Result | undefined {
  let json: unknown;
  try {
    json = parseJson(
      new TextDecoder().decode(asUtf8(body, headerOf(headers, 'content-type') ?? '')),
    );
  } catch {
    return undefined;
  }
  if (!isJsonObject(json)) {
    return undefined;
  }
  const errors = [json.errors ?? []].flat().map((error) => (isJsonObject(error) ? error : {}));
  return { data: isJsonObject(json.data) ? json.data : undefined, errors };
}

function isAboutLogin(error: JsonObject): boolean {
  const message = String(error.message).slice(0, 500);
  return NOBODY_CODE.test(codeOf(error) ?? '') || NOBODY_MESSAGE.test(message);
}

function isOwn(error: JsonObject): boolean {
  return typeof error.message === 'string' && !misfitOf(error, false);
}

/** An error beneath the claims is about a field, and may name it. */
function blamesRequest(error: JsonObject): boolean {
  const isDeep = isPath(error.path) && error.path.length > 1;
  return !isDeep && MISTAKE_CODE.test(codeOf(error) ?? '');
}

/** An error's path would name a field of the query, which may be hidden. */
function refusalOf(
  status: number,
  errors: readonly JsonObject[],
  { passed, maskErrors }: ClaimsOptions,
): Refusal {
  const upstreamErrors = loggable(errors);
  const detail = { upstreamStatus: status, upstreamErrors, cause: 'It was asked session.query.' };
  const rejection = { status, headers: passed, detail };
  if (refusalCodeOf(status) && (errors.length === 0 || maskErrors)) {
    return ownRefusal(rejection);
  }
  const shown = errors.map(({ locations: _locations, path: _path, ...error }) =>
    maskErrors
      ? { message: MASKED_MESSAGE }
      : { ...error, message: withoutSuggestion(String(error.message)) },
  );
  return passedRefusal(new TextEncoder().encode(stringifyJson({ errors: shown })), rejection);
}

function failed(what: string, errors: readonly JsonObject[] = []): Refusal {
  return unavailable(`session.query ${what}.`).withDetail({ upstreamErrors: loggable(errors) });
}

function loggable(errors: readonly JsonObject[]): object[] {
  return errors.slice(0, 5).map((error) => loggableError(error));
}
