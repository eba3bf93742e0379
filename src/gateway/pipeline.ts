/** The whole way of an operation, whatever its transport. */
import { Refusal } from '../refusal.ts';
import { clientBody } from '../response/response.ts';
import { authorize, planRequest } from './authorize.ts';
import type { Dependencies } from './dependencies.ts';
import { filterOptions, upstreamRequest } from './forward.ts';
import { introspect, respondAlone } from './local.ts';
import { audit } from './log/audit.ts';
import { reportFields } from './log/report.ts';
import type { GraphQLRequest, GraphQLResponse, RequestContext } from './request.ts';
import type { AuthorizedRequest } from './stages.ts';
import { Subscription } from './subscription.ts';

/**
 * Throws a `Refusal` when the operation does not run. Nothing goes upstream before `onAuthorized`
 * has returned, and a subscription starts only when it is iterated.
 */
export async function runPipeline(
  request: GraphQLRequest,
  context: RequestContext,
  dependencies: Dependencies,
  onAuthorized?: (authorized: AuthorizedRequest) => Promise<void> | void,
): Promise<GraphQLResponse | Subscription> {
  const { snapshots, checkRate, documents, upstream, headers, log } = dependencies;
  const snapshot = snapshots.current();
  const access = snapshot.access.of(context.caller);
  if (access.profile.limits.rate) {
    await checkRate(access.profile.limits.rate, context, 1);
  }

  // Resolve the document, and pick the view.
  const document = await documents(request);
  const view = await snapshot.views.of(access.profile);

  // Plan, and authorize.
  const planned = planRequest({ snapshot, access, document, request }, view);
  const authorized = authorize(planned);
  const { operation } = authorized;
  if (context.readOnly && operation.plan.kind === 'mutation') {
    throw mutationByGet();
  }
  if (snapshot.audited) {
    log.info(await audit(authorized, snapshot.audited, context, checkRate), 'audit');
  }
  reportFields(log, authorized, context.id);
  document.keep?.();
  if (onAuthorized) {
    await onAuthorized(authorized);
  }

  if (operation.plan.kind === 'subscription') {
    return new Subscription(authorized, context, dependencies);
  }
  const forwarded = upstreamRequest(authorized, context, dependencies);
  if (!forwarded) {
    return respondAlone(authorized, context, dependencies);
  }
  // This comes first, so that the upstream does no work for introspection beyond its budget.
  const hasLocal = operation.variant.local.length > 0;
  const local = hasLocal ? await introspect(authorized, dependencies) : undefined;

  // Forward, and filter.
  const response = await upstream.send(forwarded, context);
  const passed = headers.toClient(response.headers);
  const options = filterOptions(authorized, context, dependencies, local);
  return { body: clientBody(response, operation, passed, options), headers: passed };
}

function mutationByGet(): Refusal {
  return new Refusal('BAD_REQUEST', 'A mutation must be sent by POST.', {
    status: 405,
    headers: [['allow', 'POST']],
  });
}
