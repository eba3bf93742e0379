/** Makes the fetches that guards need. */
import {
  distinctFetches,
  type FetchResult,
  type FetchResults,
  fetchOperation,
} from '../operation/fetches.ts';
import { headerOf } from '../refusal.ts';
import { asUtf8 } from '../response/charset.ts';
import { readFetched } from '../response/fetched.ts';
import { loggableErrors } from '../response/loggable.ts';
import { ownRefusal } from '../response/rejection.ts';
import { refusalCodeOf } from '../upstream/failure.ts';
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
  { upstream, contextRules, log }: Dependencies,
): Promise<FetchResults> {
  const [{ access }] = requests as [AuthorizedRequest];
  const fetches = distinctFetches(requests.flatMap((request) => request.operation.fetches));
  const query = fetchOperation(fetches);
  const own = contextRules.callerHeaders(context, access.roles);
  const asked = requests.map(({ request }) => request);
  const sent = contextRules.toUpstream(context, asked, own);
  const response = await upstream.send({ ...query, ...sent }, context);

  const body = asUtf8(response.body, headerOf(response.headers, 'content-type') ?? '');
  let results: Map<string, FetchResult> | undefined;
  if (body && !refusalCodeOf(response.status) && response.status < 500) {
    results = readFetched(body, fetches);
  }
  const upstreamErrors = loggableErrors({ ...response, body: body ?? response.body }, query);
  if (!results) {
    const { status } = response;
    const cause = "It was asked for a guard's fetch, so nothing ran.";
    const detail = { upstreamStatus: status, upstreamErrors, cause };
    throw ownRefusal({ status, headers: contextRules.toClient(response.headers), detail });
  }
  if (upstreamErrors.length > 0) {
    log.info({ id: context.id, upstreamErrors }, 'fetch has errors');
  }
  return ({ key }) => results.get(key);
}
