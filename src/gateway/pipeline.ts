/** The one way that every operation takes, whatever its transport. `answer.ts` is the way back. */
import type { Log } from '../log.ts';
import { Refusal } from '../refusal.ts';
import { type AuthorizedRequest, check } from './authorize.ts';
import { audit } from './log/audit.ts';
import { reportFields } from './log/report.ts';
import type { Documents } from './ports.ts';
import type { RateCheck } from './rate/rate.ts';
import type { GraphQLRequest, RequestContext } from './request.ts';
import type { Snapshot } from './snapshot/snapshot.ts';

export interface Services {
  readonly documents: Documents;
  readonly checkRate: RateCheck;
  readonly log: Log;
}

/** From the request to the verdict. Nothing has gone upstream when this throws. */
export async function clear(
  request: GraphQLRequest,
  call: RequestContext,
  snapshot: Snapshot,
  services: Services,
): Promise<AuthorizedRequest> {
  const { documents, checkRate, log } = services;
  const access = snapshot.access.of(call.caller);
  const { rate } = access.profile.limits;
  if (rate) {
    await checkRate(rate, call, 1);
  }
  const view = await snapshot.views.of(access.profile);
  const document = await documents(request);
  const cleared = check({ snapshot, access, document, request }, view);
  if (call.readOnly && cleared.admitted.plan.kind === 'mutation') {
    throw mutationByGet();
  }
  if (snapshot.enforced) {
    log.info(await audit(cleared.attempt, snapshot.enforced, call, checkRate), 'audit');
  }
  reportFields(log, cleared, call.id);
  document.keep?.();
  return cleared;
}

/** The verdict on an open subscription after a reload. It is not counted or logged again. */
export async function clearAgain(
  { attempt }: AuthorizedRequest,
  call: RequestContext,
  snapshot: Snapshot,
  { documents }: Services,
): Promise<AuthorizedRequest> {
  const { request } = attempt;
  const access = snapshot.access.of(call.caller);
  // A manifest may have lost the document since. A persisted query that was merely evicted goes on.
  const document = attempt.document.trusted ? await documents(request) : attempt.document;
  return check({ snapshot, access, document, request }, await snapshot.views.of(access.profile));
}

function mutationByGet(): Refusal {
  return new Refusal('BAD_REQUEST', 'A mutation must be sent by POST.', {
    status: 405,
    headers: [['allow', 'POST']],
  });
}
