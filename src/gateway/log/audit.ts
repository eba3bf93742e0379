import { Refusal } from '../../refusal.ts';
import { authorizeInSlices, planInSlices } from '../authorize.ts';
import type { RateCheck } from '../rate/rate.ts';
import type { RequestContext } from '../request.ts';
import { isPauseDue } from '../sliced-jobs.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';
import type { ResolvedRequest } from '../stages.ts';
import { diagnose, usesIn } from './diagnose.ts';
import { deniedFields } from './report.ts';

/**
 * The log entry for one request in audit mode. It tells what the request uses, from which
 * `scrim learn` drafts a policy, and what the policy would have done.
 */
export async function audit(
  { document, request }: ResolvedRequest,
  snapshot: Snapshot,
  context: RequestContext,
  checkRate: RateCheck,
): Promise<object> {
  const access = snapshot.access.of(context.caller);
  const resolved = { snapshot, access, document, request };
  const startedAt = performance.now();
  const uses = usesIn(resolved);
  if (isPauseDue(startedAt)) {
    await snapshot.pause();
  }
  const entry = {
    id: context.id,
    roles: [...access.roles],
    uses: uses.elements.map(({ coordinate }) => coordinate),
    hidden: diagnose(resolved, uses).hidden,
  };
  try {
    const { rate } = access.profile.limits;
    if (rate) {
      await checkRate(rate, context, 1);
    }
    const view = await snapshot.views.of(access.profile);
    const planned = await planInSlices(resolved, view);
    const { operation } = await authorizeInSlices(planned);
    const { plan, denials, fetches, variant } = operation;
    const presets = plan.ruledFields.flatMap(({ derived }) => [...derived.keys()]);
    return {
      ...entry,
      would: 'run',
      denied: deniedFields(denials),
      presets: presets.map(({ coordinate }) => coordinate),
      ...(fetches.length > 0 && {
        fetches: [...new Set(fetches.map(({ coordinate }) => coordinate))],
      }),
      filtered: !variant.response.mayPassUnread,
    };
  } catch (error) {
    if (!(error instanceof Refusal)) {
      throw error;
    }
    const limit = error.errors[0]?.extensions?.limit;
    return { ...error.detail, ...entry, would: 'refuse', code: error.code, limit };
  }
}
