/** What scrim answers without the upstream. */

import { answerLocally, type Pace } from '../operation/introspection.ts';
import { type LocalValues, resultText } from '../response/filter.ts';
import { stringifyJson } from '../text/json.ts';
import type { AuthorizedRequest } from './authorize.ts';
import type { Lane } from './lane.ts';
import type { GraphQLResponse } from './request.ts';

export function localValues(cleared: AuthorizedRequest, lane: Lane): Promise<LocalValues> {
  return lane((pause) => compute(cleared, pause));
}

/** Introspection depends on the plan and the variables alone, so it is cached, unless a guard had a say. */
export async function answerAlone(
  cleared: AuthorizedRequest,
  lane: Lane,
): Promise<GraphQLResponse> {
  const { filter, plan, values } = cleared.admitted;
  const hasLocalFields = filter?.entries.some(({ source }) => source === 'local');
  if (!hasLocalFields || plan.sites.length > 0) {
    const local = hasLocalFields ? await localValues(cleared, lane) : undefined;
    return { body: resultText({ data: {} }, filter, local), headers: [] };
  }
  const cache = cleared.attempt.snapshot.introspections;
  const variables = stringifyJson(values);
  const key = `${variables.length} ${variables}${cleared.key}`;
  // An earlier job in the lane may have answered the same.
  return cache.get(key) ?? lane(async (pause) => cache.get(key) ?? build(pause));

  async function build(pause: Pace): Promise<GraphQLResponse> {
    const body = new TextEncoder().encode(
      resultText({ data: {} }, filter, await compute(cleared, pause)),
    );
    const digest = new Uint8Array(await crypto.subtle.digest('SHA-256', body), 0, 18);
    const answer = { body, headers: [], etag: `"${btoa(String.fromCharCode(...digest))}"` };
    cache.set(key, answer);
    return answer;
  }
}

function compute(
  { admitted: { filter, plan, values } }: AuthorizedRequest,
  pause: Pace,
): Promise<LocalValues> {
  return answerLocally(filter?.entries ?? [], plan.context.view, values, pause);
}
