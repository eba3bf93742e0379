/** Makes the fetches that guards need. */
import type { AuthorizedOperation } from '../operation/authorize.ts';
import {
  distinctFetches,
  type FetchResult,
  type FetchResults,
  fetchOperation,
} from '../operation/fetches.ts';
import { headerOf } from '../refusal.ts';
import { asUtf8 } from '../response/charset.ts';
import { readFetched } from '../response/fetched.ts';
import { loggableErrors, rejection } from '../response/rejection.ts';
import type { Dependencies } from './dependencies.ts';
import type { RequestContext } from './request.ts';
import type { AuthorizedRequest } from './stages.ts';

/**
 * One query for all the `requests` of one caller, of which there is at least one. Throws a `Refusal`
 * when the upstream gives no GraphQL response, or refuses the caller.
 */
export async function fetchForGuards(
  requests: readonly AuthorizedRequest[],
  context: RequestContext,
  { upstream, headers, log }: Dependencies,
): Promise<FetchResults> {
  const [{ access, operation }] = requests as [AuthorizedRequest];
  const fetches = distinctFetches(requests.flatMap((request) => request.operation.fetches));
  const query = fetchOperation(fetches);
  const request = { ...query, headers: headers.toUpstream(context, access.roles) };
  const response = await upstream.send(request, context);

  const body = asUtf8(response.body, headerOf(response.headers, 'content-type') ?? '');
  let results: Map<string, FetchResult> | undefined;
  if (body && !isRefusal(response.status)) {
    results = readFetched(body, fetches);
  }
  const sent: AuthorizedOperation = { ...operation, upstream: query };
  if (!body || !results) {
    const passed = headers.toClient(response.headers);
    throw rejection(response, sent, passed, "It was asked for a guard's fetch, so nothing ran.");
  }
  const upstreamErrors = loggableErrors(body, sent);
  if (upstreamErrors.length > 0) {
    log.info({ id: context.id, upstreamErrors }, 'fetch has errors');
  }
  return ({ key }) => results.get(key);
}

function isRefusal(status: number): boolean {
  return status === 401 || status === 403 || status === 429 || status >= 500;
}
