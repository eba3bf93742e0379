/** From what the upstream sent to the body that the client gets. */
import type { AuthorizedOperation } from '../operation/authorize.ts';
import { type HeaderList, headerOf } from '../refusal.ts';
import { MalformedJson } from '../text/json-scan.ts';
import type { UpstreamResponse } from '../upstream/upstream.ts';
import { asUtf8 } from './charset.ts';
import { type FilterOptions, filterResponse } from './filter.ts';
import { rejection } from './rejection.ts';
import { isLargePlainData } from './unread.ts';

/**
 * Throws a `Refusal` unless the response is the result of an execution. `passed` has the upstream's
 * headers that may reach the client, which a refusal carries too.
 */
export function clientBody(
  response: UpstreamResponse,
  operation: AuthorizedOperation,
  passed: HeaderList,
  options: FilterOptions,
): Uint8Array {
  const plan = operation.variant.response;
  const contentType = headerOf(response.headers, 'content-type') ?? '';
  const body = asUtf8(response.body, contentType);
  if (!body) {
    const cause = `The response cannot be decoded as ${JSON.stringify(contentType.slice(0, 100))}.`;
    throw rejection(response, operation, passed, cause);
  }
  // The client must learn that its credential is refused, even where there is data.
  if (response.status === 401) {
    throw rejection({ ...response, body }, operation, passed);
  }
  const isPlain = response.status === 200 && contentType.includes('json') && !options.maskErrors;
  if (plan.mayPassUnread && isPlain && isLargePlainData(body)) {
    return body;
  }

  let filtered: Uint8Array | undefined;
  try {
    filtered = filterResponse(body, plan, options);
  } catch (error) {
    throw error instanceof MalformedJson
      ? rejection(response, operation, passed, `The response ${error.message}.`)
      : error;
  }
  if (!filtered) {
    throw rejection({ ...response, body }, operation, passed);
  }
  return filtered;
}

/** The body for an operation of which nothing goes upstream. */
export function bodyWithoutUpstream(
  { variant }: AuthorizedOperation,
  options: FilterOptions,
): Uint8Array {
  const noData = new TextEncoder().encode('{"data":{}}');
  return filterResponse(noData, variant.response, options) as Uint8Array;
}
