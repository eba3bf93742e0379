import { type Admitted, admit } from '../operation/admit.ts';
import type { Plan } from '../operation/plan.ts';
import { Refusal } from '../refusal.ts';
import { unknownHash } from './documents/documents.ts';
import { diagnose } from './log/diagnose.ts';
import type { FoundDocument } from './ports.ts';
import type { GraphQLRequest } from './request.ts';
import type { Access } from './snapshot/access.ts';
import { planKey, type Snapshot } from './snapshot/snapshot.ts';
import type { NumberedView } from './snapshot/views.ts';

/** A request, with all that the gateway has looked up for it. */
export interface ResolvedRequest {
  readonly snapshot: Snapshot;
  readonly access: Access;
  readonly document: FoundDocument;
  readonly request: GraphQLRequest;
}

export interface AuthorizedRequest {
  readonly attempt: ResolvedRequest;
  readonly admitted: Admitted;
  /** Names the plan, within its snapshot. */
  readonly key: string;
}

export function noView({ authenticated }: { authenticated: boolean }): Refusal {
  const detail = { cause: "The caller's roles allow no root field." };
  if (authenticated) {
    return new Refusal('FORBIDDEN', 'You have no access to this API.', { detail });
  }
  return new Refusal('UNAUTHENTICATED', 'This API needs a credential.', {
    detail,
    headers: [['www-authenticate', 'Bearer']],
  });
}

/** Holds a request to the caller's view and to every rule. It calls nothing outside, so tools use it too. */
export function check(attempt: ResolvedRequest, { id, view }: NumberedView): AuthorizedRequest {
  const { snapshot, access, document, request } = attempt;
  if (!view) {
    throw noView({ authenticated: access.roles.has('authenticated') });
  }
  const isLimited = !access.profile.maySendUntrusted;
  if (isLimited && !document.trusted) {
    throw notListed(document);
  }
  const key = planKey(id, access.profile, document.text, request.operationName);
  let plan: Plan | undefined;
  try {
    plan = snapshot.plan(key, view, access.profile, document.text, request.operationName);
    // The keys of its answer would name what is missing. A manifest's are in the client's own code.
    if (plan.isNullified && document.stored && !document.trusted) {
      throw unknownHash();
    }
    return { attempt, admitted: admit(plan, request.variables, access), key };
  } catch (error) {
    if (!(error instanceof Refusal)) {
      throw error;
    }
    const namesSomething =
      error.code === 'GRAPHQL_VALIDATION_FAILED' || error.code === 'BAD_USER_INPUT';
    const detail = { roles: [...access.profile.roles], ...(namesSomething && diagnose(attempt)) };
    // A stored document is someone else's, and its refusal would quote it. That a manifest lists one tells its names exist.
    const isTelling = !plan && (document.stored || isLimited);
    throw isTelling
      ? notListed(document).withDetail({ ...detail, refusal: error.code })
      : error.withDetail(detail);
  }
}

function notListed({ stored }: FoundDocument): Refusal {
  return stored ? unknownHash() : new Refusal('FORBIDDEN', 'Only trusted documents are allowed.');
}
