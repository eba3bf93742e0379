/** The way back: from a cleared request, by the upstream where it is needed, to what the client gets. */

import type { Forward } from '../operation/print.ts';
import { resultText } from '../response/filter.ts';
import { filterBytes } from '../response/filter-bytes.ts';
import type { JsonObject } from '../text/json.ts';
import type { Upstream, UpstreamRequest } from '../upstream/upstream.ts';
import type { AuthorizedRequest } from './authorize.ts';
import type { HeaderRules } from './headers.ts';
import type { Lane } from './lane.ts';
import { answerAlone, localValues } from './local.ts';
import { isPlainData } from './pass-through.ts';
import type { GraphQLResponse, RequestContext } from './request.ts';
import { readAnswer } from './upstream-result.ts';

export interface Route {
  readonly upstream: Upstream;
  readonly headers: HeaderRules;
  readonly maskErrors: boolean;
  readonly introspectionLane: Lane;
}

export async function answer(
  cleared: AuthorizedRequest,
  call: RequestContext,
  route: Route,
): Promise<GraphQLResponse> {
  const { forward, filter } = cleared.admitted;
  if (!forward) {
    return answerAlone(cleared, route.introspectionLane);
  }
  // First, so that introspection beyond its budget is refused before the upstream does any work.
  const local = filter?.checked.survey.local.size
    ? await localValues(cleared, route.introspectionLane)
    : undefined;
  const given = await route.upstream.send(upstreamRequest(cleared, forward, call, route), call);
  const headers = route.headers.toClient(given.headers);
  if (isPlainData(given, !route.maskErrors)) {
    const body = filter ? filterBytes(given.body, filter) : given.body;
    if (body) {
      return { body, headers };
    }
  }
  return {
    body: resultText(readAnswer(given, cleared, route.maskErrors, headers), filter, local),
    headers,
  };
}

export function upstreamRequest(
  { attempt, admitted }: AuthorizedRequest,
  forward: Forward,
  call: RequestContext,
  { headers }: Route,
): UpstreamRequest {
  let variables: JsonObject | undefined;
  for (const name of forward.variables) {
    variables ??= Object.create(null) as JsonObject;
    if (admitted.values[name] !== undefined) {
      variables[name] = admitted.values[name];
    }
  }
  return {
    query: forward.query,
    operationName: admitted.plan.name,
    variables,
    headers: headers.toUpstream(call, attempt.access.roles),
    files: attempt.request.files,
  };
}
