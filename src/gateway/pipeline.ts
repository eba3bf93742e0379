/** The whole way of an operation, whatever its transport. */
import type { FetchResults } from '../operation/fetches.ts';
import { Refusal } from '../refusal.ts';
import { clientBodyInSteps } from '../response/response.ts';
import { authorize, authorizeInSlices, planInSlices } from './authorize.ts';
import type { Dependencies } from './dependencies.ts';
import { fetchForGuards } from './fetch.ts';
import { filterOptions, forward, upstreamRequest } from './forward.ts';
import { inParts, respondInParts } from './incremental.ts';
import { introspect, respondAlone } from './local.ts';
import { audit } from './log/audit.ts';
import { reportFields } from './log/report.ts';
import type { GraphQLRequest, GraphQLResponse, RequestContext, ResultStream } from './request.ts';
import { keepOnlyNeeded, reservePlan } from './retention.ts';
import { isPauseDue } from './sliced-jobs.ts';
import type { AuthorizedRequest } from './stages.ts';
import { Subscription } from './subscription.ts';

/** Holds a request before anything goes upstream. It may give the results of its guards' fetches. */
type OnAuthorized = (
  authorized: AuthorizedRequest,
) => Promise<FetchResults | undefined> | undefined;

/**
 * Throws a `Refusal` when the operation does not run. Nothing goes upstream before `onAuthorized`
 * has returned, and a subscription starts only when it is iterated.
 */
export async function runPipeline(
  request: GraphQLRequest,
  context: RequestContext,
  dependencies: Dependencies,
  onAuthorized?: OnAuthorized,
): Promise<GraphQLResponse | ResultStream> {
  const { snapshots, checkRate, documents, contextRules, filterJobs, log } = dependencies;
  const snapshot = snapshots.current();
  const access = snapshot.access.of(context.caller);
  if (access.profile.limits.rate) {
    await checkRate(access.profile.limits.rate, context, 1);
  }

  // Resolve the document, and pick the view.
  const document = await documents(request);
  const view = await snapshot.views.of(access.profile);

  // Plan, and authorize. Other requests run in between if either takes long, and only then.
  const planning = planInSlices({ snapshot, access, document, request }, view);
  const planned = planning instanceof Promise ? await planning : planning;
  const plannedAt = performance.now();
  const authorizing = authorizeInSlices(planned);
  let authorized = authorizing instanceof Promise ? await authorizing : authorizing;
  reservePlan(authorized, context);
  if (isPauseDue(plannedAt)) {
    await snapshot.pause();
  }
  if (context.readOnly && planned.plan.kind === 'mutation') {
    throw mutationByGet();
  }
  if (snapshot.audited) {
    log.info(await audit(authorized, snapshot.audited, context, checkRate), 'audit');
  }
  document.keep?.();
  let fetched = onAuthorized && (await onAuthorized(authorized));

  // Fetch what guards need, and decide them.
  if (authorized.operation.fetches.length > 0) {
    fetched ??= await fetchForGuards([authorized], context, dependencies);
    authorized = authorize(planned, fetched);
    reservePlan(authorized, context);
  }
  reportFields(log, authorized, context.id);
  keepOnlyNeeded(authorized, context, contextRules);

  const { operation } = authorized;
  if (operation.plan.kind === 'subscription') {
    return { results: new Subscription(authorized, context, dependencies), headers: [] };
  }
  const forwarded = upstreamRequest(authorized, context, dependencies);
  if (!forwarded) {
    return respondAlone(authorized, context, dependencies);
  }
  // This comes first, so that the upstream does no work for introspection beyond its budget.
  const hasLocal = operation.variant.local.length > 0;
  const local = hasLocal ? await introspect(authorized, dependencies) : undefined;

  // Forward, and filter: part by part, or whole.
  const incremental = inParts(authorized, context);
  const parts = incremental && (await respondInParts(incremental, context, dependencies, local));
  if (parts) {
    return parts;
  }
  const response = await forward(forwarded, authorized, context, dependencies);
  const passed = contextRules.toClient(response.headers);
  const options = filterOptions(authorized, context, dependencies, local);
  const filtering = filterJobs.run(clientBodyInSteps(response, operation, passed, options));
  const body = filtering instanceof Promise ? await filtering : filtering;
  const caching = contextRules.caching(response, context);
  return { status: response.status, headers: passed.concat(caching), body };
}

function mutationByGet(): Refusal {
  return new Refusal('BAD_REQUEST', 'A mutation must be sent by POST.', {
    status: 405,
    headers: [['allow', 'POST']],
  });
}
