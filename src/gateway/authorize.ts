/** Checks a request against the caller's view and every rule. The tools use this too. */
import { authorizeOperation } from '../operation/authorize.ts';
import type { FetchResults } from '../operation/fetches.ts';
import { introspectionBytes } from '../operation/introspection-estimate.ts';
import type { Plan } from '../operation/plan.ts';
import { Refusal } from '../refusal.ts';
import { finish, type Steps } from '../steps.ts';
import type { View } from '../view/view.ts';
import { unknownHash } from './documents/documents.ts';
import { diagnose } from './log/diagnose.ts';
import type { FoundDocument } from './ports.ts';
import { planKeyOf } from './snapshot/snapshot.ts';
import type { NumberedView } from './snapshot/views.ts';
import type { AuthorizedRequest, PlannedRequest, ResolvedRequest } from './stages.ts';

export function planRequest(resolved: ResolvedRequest, view: NumberedView): PlannedRequest {
  const planKey = admittedKey(resolved, view);
  return cachedPlan(resolved, planKey) ?? finish(newPlan(resolved, view, planKey));
}

/** The same, and a promise if planning takes long enough for other requests to run meanwhile. */
export function planInSlices(
  resolved: ResolvedRequest,
  view: NumberedView,
): PlannedRequest | Promise<PlannedRequest> {
  const planKey = admittedKey(resolved, view);
  const cached = cachedPlan(resolved, planKey);
  if (cached) {
    return cached;
  }
  const start = (): Steps<PlannedRequest> => newPlan(resolved, view, planKey);
  return resolved.snapshot.jobs.run(start(), start);
}

/** The key of the request's plan, if the caller may send such a document at all. */
function admittedKey({ access, document, request }: ResolvedRequest, view: NumberedView): string {
  if (!view.view) {
    throw noView(access.roles.has('authenticated'));
  }
  if (!access.profile.maySendUntrusted && !document.trusted) {
    throw notListed(document);
  }
  return planKeyOf(view.id, access.profile, document.text, request.operationName);
}

function cachedPlan(resolved: ResolvedRequest, planKey: string): PlannedRequest | undefined {
  const plan = resolved.snapshot.plans.get(planKey);
  return plan && withPlan(resolved, plan, planKey);
}

function* newPlan(
  resolved: ResolvedRequest,
  { view }: NumberedView,
  planKey: string,
): Steps<PlannedRequest> {
  const { snapshot, access, document, request } = resolved;
  const { profile } = access;
  let plan: Plan;
  try {
    // While this waited, another request may have made the same plan.
    plan =
      snapshot.plans.get(planKey) ??
      (yield* snapshot.plan(planKey, view as View, profile, document.text, request.operationName));
  } catch (error) {
    if (!(error instanceof Refusal)) {
      throw error;
    }
    yield;
    // A stored document is someone else's, and the refusal would quote it. And for a caller who is
    // held to the manifests, it would show that a listed document names something hidden.
    const detail = detailOf(error, resolved);
    throw document.stored || !profile.maySendUntrusted
      ? notListed(document).withDetail({ ...detail, refusal: error.code })
      : error.withDetail(detail);
  }
  yield;
  return withPlan(resolved, plan, planKey);
}

function withPlan(resolved: ResolvedRequest, plan: Plan, planKey: string): PlannedRequest {
  const { snapshot, access, document, request } = resolved;
  // The null keys would reveal names from another caller's stored document. A trusted document is
  // exempt, since the client already has it.
  if (plan.isNullified && document.stored && !document.trusted) {
    throw unknownHash().withDetail({ roles: [...access.profile.roles] });
  }
  return { snapshot, access, document, request, plan, planKey };
}

/** A request whose operation has `fetches` is authorized once more, with their results. */
export function authorize(planned: PlannedRequest, fetched?: FetchResults): AuthorizedRequest {
  return finish(authorization(planned, fetched));
}

/** The same, and a promise if it takes long to size its introspection or to explain a refusal. */
export function authorizeInSlices(
  planned: PlannedRequest,
): AuthorizedRequest | Promise<AuthorizedRequest> {
  return planned.snapshot.jobs.run(authorization(planned));
}

function* authorization(planned: PlannedRequest, fetched?: FetchResults): Steps<AuthorizedRequest> {
  const { snapshot, access, document, request, plan, planKey } = planned;
  try {
    const operation = authorizeOperation(plan, request.variables, access, fetched);
    const hasLocal = operation.variant.local.length > 0;
    const localBytes = hasLocal ? yield* introspectionBytes(operation) : 0;
    return { snapshot, access, document, request, plan, planKey, operation, localBytes };
  } catch (error) {
    if (!(error instanceof Refusal)) {
      throw error;
    }
    yield;
    throw error.withDetail(detailOf(error, planned));
  }
}

function detailOf({ code }: Refusal, resolved: ResolvedRequest): Record<string, unknown> {
  const namesSomething = code === 'GRAPHQL_VALIDATION_FAILED' || code === 'BAD_USER_INPUT';
  return { roles: [...resolved.access.profile.roles], ...(namesSomething && diagnose(resolved)) };
}

function noView(isAuthenticated: boolean): Refusal {
  const detail = { cause: "The caller's roles allow no root field." };
  if (isAuthenticated) {
    return new Refusal('FORBIDDEN', 'You have no access to this API.', { detail });
  }
  return new Refusal('UNAUTHENTICATED', 'This API needs a credential.', {
    detail,
    headers: [['www-authenticate', 'Bearer']],
  });
}

function notListed({ stored }: FoundDocument): Refusal {
  return stored ? unknownHash() : new Refusal('FORBIDDEN', 'Only trusted documents are allowed.');
}
