/** From what the upstream sent to what the client gets. */
import type { AuthorizedOperation } from '../operation/authorize.ts';
import type { ResponsePlan } from '../operation/variants.ts';
import { type HeaderList, headerOf, type Refusal } from '../refusal.ts';
import { finish, type Steps } from '../steps.ts';
import { MalformedJson } from '../text/json-scan.ts';
import { refusalCodeOf } from '../upstream/failure.ts';
import type { UpstreamResponse } from '../upstream/upstream.ts';
import { asUtf8 } from './charset.ts';
import { hasPresets } from './errors/additions.ts';
import { type Filtered, type FilterOptions, filterInSteps, filterResponse } from './filter.ts';
import { hasValues, type LoggableError, loggableError, loggableErrors } from './loggable.ts';
import { misfitRefusal, ownRefusal, passedRefusal, type Rejection } from './rejection.ts';
import { isLargePlainData } from './unread.ts';

export interface ResponseOptions extends FilterOptions {
  /** Told of an error that says that the upstream's schema is not the one that scrim has loaded. */
  readonly onMisfit?: (error: LoggableError) => void;
  /** Set for the errors with which the upstream ends a subscription. */
  readonly endsSubscription?: boolean;
}

/**
 * The body for a response that has `data`, even null. For any other it throws a `Refusal`. `passed`
 * has the upstream's headers that may reach the client, which a refusal carries too.
 */
export function clientBody(
  response: UpstreamResponse,
  operation: AuthorizedOperation,
  passed: HeaderList,
  options: ResponseOptions,
): Uint8Array {
  return finish(clientBodyInSteps(response, operation, passed, options));
}

export function* clientBodyInSteps(
  response: UpstreamResponse,
  operation: AuthorizedOperation,
  passed: HeaderList,
  options: ResponseOptions,
): Steps<Uint8Array> {
  const { status } = response;
  const plan = operation.variant.response;
  const contentType = headerOf(response.headers, 'content-type') ?? '';
  const body = asUtf8(response.body, contentType);

  function rejection(cause?: string): Rejection {
    const upstreamErrors = loggableErrors(
      { ...response, body: body ?? response.body },
      operation.upstream,
    );
    const detail = { upstreamStatus: status, upstreamErrors, ...(cause && { cause }) };
    return { status, headers: passed, detail };
  }

  if (!body) {
    const cause = `The response cannot be decoded as ${JSON.stringify(contentType.slice(0, 100))}.`;
    throw ownRefusal(rejection(cause));
  }
  const isPlain = status === 200 && contentType.includes('json') && !options.maskErrors;
  if (plan.mayPassUnread && isPlain && isLargePlainData(body, hasPresets(operation))) {
    return body;
  }

  const filtered = yield* filter(body, status, plan, options);
  if (typeof filtered === 'string') {
    throw ownRefusal(rejection(filtered));
  }
  const drift = filtered.misfits.find(({ kind }) => kind === 'drift');
  if (drift) {
    options.onMisfit?.(loggableError(drift.error, hasValues(operation.upstream)));
  }
  const refusal = filtered.data === 'object' ? undefined : refusalFor(filtered);
  if (refusal) {
    throw refusal;
  }
  return filtered.body;

  function refusalFor({ body: errors, data, misfits }: Filtered): Refusal | undefined {
    if (refusalCodeOf(status) && (options.maskErrors || misfits.length > 0)) {
      return ownRefusal(rejection());
    }
    if (misfits.length > 0) {
      return misfitRefusal(misfits, rejection());
    }
    const isPassed = data === 'absent' || (status >= 400 && !options.isEvent);
    return isPassed ? passedRefusal(errors, rejection(), !options.endsSubscription) : undefined;
  }
}

/** The body for an operation of which nothing goes upstream. */
export function bodyWithoutUpstream(
  { variant }: AuthorizedOperation,
  options: FilterOptions,
): Uint8Array {
  const noData = new TextEncoder().encode('{"data":{}}');
  return (filterResponse(noData, variant.response, options) as Filtered).body;
}

/** A text tells the operator why this is no GraphQL response. */
function* filter(
  body: Uint8Array,
  status: number,
  plan: ResponsePlan,
  options: FilterOptions,
): Steps<Filtered | string> {
  const isError = status >= 400 && status < 600;
  if (!isError && (status < 200 || status >= 300)) {
    return 'scrim follows no redirect.';
  }
  try {
    const isRefused = isError && status < 500;
    const filtered = yield* filterInSteps(
      body,
      plan,
      isRefused ? { ...options, isRefused } : options,
    );
    return filtered ?? 'The response has neither "data" nor a list of "errors".';
  } catch (error) {
    if (error instanceof MalformedJson) {
      return `The response ${error.message}.`;
    }
    throw error;
  }
}
