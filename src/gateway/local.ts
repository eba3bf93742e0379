/** What scrim answers without the upstream. */
import { type LocalValues, localValues, type Pace } from '../operation/introspection.ts';
import { bodyWithoutUpstream } from '../response/response.ts';
import { stringifyJson } from '../text/json.ts';
import type { Dependencies } from './dependencies.ts';
import { filterOptions } from './forward.ts';
import type { GraphQLResponse, RequestContext } from './request.ts';
import type { AuthorizedRequest } from './stages.ts';

const noPause: Pace = async () => {};

export function introspect(
  { operation }: AuthorizedRequest,
  { introspectionQueue }: Dependencies,
): Promise<LocalValues> {
  return introspectionQueue((pause) => localValues(operation, pause));
}

/** A response with introspection is cached, and has an ETag. */
export async function respondAlone(
  authorized: AuthorizedRequest,
  context: RequestContext,
  dependencies: Dependencies,
): Promise<GraphQLResponse> {
  const { operation, snapshot } = authorized;

  async function bodyOf(pause: Pace): Promise<Uint8Array> {
    const local = await localValues(operation, pause);
    return bodyWithoutUpstream(operation, filterOptions(authorized, context, dependencies, local));
  }

  if (operation.variant.local.every(([{ definition }]) => definition.name === '__typename')) {
    return { status: 200, body: await bodyOf(noPause), headers: [] };
  }
  const cache = snapshot.introspections;
  const key = cacheKey(authorized);

  async function build(pause: Pace): Promise<GraphQLResponse> {
    // An earlier job in the queue may have built the same.
    const response = cache.get(key) ?? (await withEtag(await bodyOf(pause)));
    cache.set(key, response);
    return response;
  }
  return cache.get(key) ?? dependencies.introspectionQueue(build);
}

/** The claims reach such a response only through the guards, whose outcome the variant tells. */
function cacheKey({ plan, planKey, operation }: AuthorizedRequest): string {
  const variables = plan.variables.map(({ name }) => ({ value: operation.values[name] }));
  return `${stringifyJson([operation.variant.key, variables])}${planKey}`;
}

async function withEtag(body: Uint8Array): Promise<GraphQLResponse> {
  const digest = new Uint8Array(await crypto.subtle.digest('SHA-256', body), 0, 18);
  return { status: 200, body, headers: [], etag: `"${btoa(String.fromCharCode(...digest))}"` };
}
