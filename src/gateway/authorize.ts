/** Checks a request against the caller's view and every rule. The tools use this too. */
import { authorizeOperation } from '../operation/authorize.ts';
import type { FetchResults } from '../operation/fetches.ts';
import type { Plan } from '../operation/plan.ts';
import { Refusal } from '../refusal.ts';
import { unknownHash } from './documents/documents.ts';
import { diagnose } from './log/diagnose.ts';
import type { FoundDocument } from './ports.ts';
import { planKeyOf } from './snapshot/snapshot.ts';
import type { NumberedView } from './snapshot/views.ts';
import type { AuthorizedRequest, PlannedRequest, ResolvedRequest } from './stages.ts';

export function planRequest(resolved: ResolvedRequest, { id, view }: NumberedView): PlannedRequest {
  const { snapshot, access, document, request } = resolved;
  const { profile } = access;
  if (!view) {
    throw noView(access.roles.has('authenticated'));
  }
  if (!profile.maySendUntrusted && !document.trusted) {
    throw notListed(document);
  }

  const planKey = planKeyOf(id, profile, document.text, request.operationName);
  let plan: Plan;
  try {
    plan = snapshot.plan(planKey, view, profile, document.text, request.operationName);
  } catch (error) {
    if (!(error instanceof Refusal)) {
      throw error;
    }
    // A stored document is someone else's, and the refusal would quote it. And for a caller who is
    // held to the manifests, it would show that a listed document names something hidden.
    const detail = detailOf(error, resolved);
    throw document.stored || !profile.maySendUntrusted
      ? notListed(document).withDetail({ ...detail, refusal: error.code })
      : error.withDetail(detail);
  }
  // The null keys would reveal names from another caller's stored document. A trusted document is
  // exempt, since the client already has it.
  if (plan.isNullified && document.stored && !document.trusted) {
    throw unknownHash().withDetail({ roles: [...profile.roles] });
  }
  return { snapshot, access, document, request, plan, planKey };
}

/** A request whose operation has `fetches` is authorized once more, with their results. */
export function authorize(planned: PlannedRequest, fetched?: FetchResults): AuthorizedRequest {
  const { snapshot, access, document, request, plan, planKey } = planned;
  try {
    const operation = authorizeOperation(plan, request.variables, access, fetched);
    return { snapshot, access, document, request, plan, planKey, operation };
  } catch (error) {
    throw error instanceof Refusal ? error.withDetail(detailOf(error, planned)) : error;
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
