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
  /** The tokens and cookies that were sent, which the log must not get. */
  readonly secrets: readonly string[];
}

interface Result {
  readonly status: number;
  readonly data: JsonObject | undefined;
  readonly errors: readonly JsonObject[];
}

/** How servers say that nobody is signed in, where they do not just give null. */
const NOBODY_CODE = /auth|forbidden|denied|jwt|token|expired|login/i;
const NOBODY_MESSAGE =
  /\b(?:un|not (?:currently )?)(?:authenticated|authori[sz]ed)|\b(?:not|be) (?:logged|signed) in\b|(?:authentication|login) (?:is )?required|^forbidden|^access (?:is )?denied\W*$|not have permission|(?:invalid|expired) (?:token|session|signature|payload)|(?:token|session|signature|jwt) (?:has |is )?(?:expired|invalid)|decoding signature|user is disabled/i;
/** A code that blames the request, as for a user or a tenant that does not exist. */
const MISTAKE_CODE = /not[_-]?found|^bad[_-](?:request|user)|user[_-]?input|^invalid|illegal/i;
/** These outweigh the words above, as in `AUTH_SERVICE_UNAVAILABLE`. */
const OUTAGE_CODE = /unavailable|unreachable|time[d_-]*out|down\b|internal|service|backend|store/i;

/** Undefined when nobody is signed in. Where the upstream does not tell, it throws a `Refusal`. */
export function claimsIn(response: UpstreamResponse, options: ClaimsOptions): Claims | undefined {
  const result = resultOf(response);
  const { status, data, errors } = result;
  if (refusesRequest(result)) {
    throw passedErrors(result, options);
  }
  if (refusalCodeOf(status)) {
    throw ownRefusal({ status, headers: options.passed, detail: detailOf(result, options) });
  }
  const failed = (what: string): Refusal =>
    unavailable(`session.query ${what}.`).withDetail(detailOf(result, options));

  const [claims = null, ...others] = [valueAt(data ?? {}, options.path)].flat();
  if (errors.length > 0) {
    const isAtClaims = ({ path }: JsonObject): boolean =>
      !isPath(path) || path.length <= options.path.length;
    const findsNobody = errors.every((error) => isAtClaims(error) && isAboutCaller(error));
    if (claims === null && findsNobody && status < 500) {
      return undefined;
    }
    throw failed('has errors');
  }
  if (status >= 300 || !Object.hasOwn(data ?? {}, options.path[0] ?? '')) {
    throw failed('got no GraphQL result');
  }
  // A list of one is how Hasura gives a row. With more, the upstream has not chosen by the caller.
  if (others.length > 0 || !(claims === null || isJsonObject(claims))) {
    throw failed('gave something else than one object or null');
  }
  return claims ?? undefined;
}

function resultOf({ status, headers, body }: UpstreamResponse): Result {
  const text = new TextDecoder().decode(asUtf8(body, headerOf(headers, 'content-type') ?? ''));
  let json: unknown;
  try {
    json = parseJson(text);
  } catch {
    json = undefined;
  }
  const { data, errors }: JsonObject = isJsonObject(json) ? json : {};
  return {
    status,
    data: isJsonObject(data) ? data : undefined,
    errors: [errors ?? []].flat().map((error) => (isJsonObject(error) ? error : {})),
  };
}

/** Such errors came before the query ran, and would have met the caller's own request too. */
function refusesRequest({ status, data, errors }: Result): boolean {
  const isBeforeQuery = (error: JsonObject): boolean =>
    typeof error.message === 'string' && !isPath(error.path) && !misfitOf(error, false);
  if (data || errors.length === 0 || !errors.every(isBeforeQuery)) {
    return false;
  }
  return status === 200 ? errors.every(isAboutCaller) : status >= 400 && status < 500;
}

function isAboutCaller(error: JsonObject): boolean {
  const code = codeOf(error) ?? '';
  const isByCode = (NOBODY_CODE.test(code) || MISTAKE_CODE.test(code)) && !OUTAGE_CODE.test(code);
  return isByCode || NOBODY_MESSAGE.test(String(error.message).slice(0, 500));
}

function passedErrors(result: Result, options: ClaimsOptions): Refusal {
  const { status, errors } = result;
  const rejection = { status, headers: options.passed, detail: detailOf(result, options) };
  if (options.maskErrors && refusalCodeOf(status)) {
    return ownRefusal(rejection);
  }
  const shown = errors.map(({ locations: _locations, ...error }) =>
    options.maskErrors
      ? { message: MASKED_MESSAGE }
      : { ...error, message: withoutSuggestion(String(error.message)) },
  );
  return passedRefusal(new TextEncoder().encode(stringifyJson({ errors: shown })), rejection);
}

function detailOf({ status, errors }: Result, { secrets }: ClaimsOptions): Refusal['detail'] {
  const upstreamErrors = errors.slice(0, 5).map((error) => {
    const text = String(error.message);
    return loggableError(
      error,
      secrets.some((secret) => text.includes(secret)),
    );
  });
  return { upstreamStatus: status, upstreamErrors, cause: 'It was asked session.query.' };
}
