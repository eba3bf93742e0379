import { Refusal } from '../../refusal.ts';
import { check, type ResolvedRequest } from '../authorize.ts';
import type { RateCheck } from '../rate/rate.ts';
import type { RequestContext } from '../request.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';
import { diagnose, usesIn } from './diagnose.ts';
import { deniedFields } from './report.ts';

export const AUDIT_WARNING =
  'AUDIT MODE: the policy is NOT enforced. Every caller sees and reaches the whole schema.';

/**
 * The log entry for one request in audit mode: what it uses, from which `scrim learn` drafts a policy, and what the
 * policy would have done.
 */
export async function audit(
  served: ResolvedRequest,
  enforced: Snapshot,
  call: RequestContext,
  checkRate: RateCheck,
): Promise<object> {
  const access = enforced.access.of(call.caller);
  const attempt = { ...served, snapshot: enforced, access };
  const uses = usesIn(attempt);
  const entry = {
    id: call.id,
    roles: [...access.roles],
    uses: uses.elements.map(({ coordinate }) => coordinate),
    hidden: diagnose(attempt, uses).hidden,
  };
  try {
    const { rate } = access.profile.limits;
    if (rate) {
      await checkRate(rate, call, 1);
    }
    const { plan, denials, filter } = check(
      attempt,
      await enforced.views.of(access.profile),
    ).admitted;
    const presets = plan.sites.flatMap(({ derived }) =>
      [...derived.keys()].map(({ coordinate }) => coordinate),
    );
    return {
      ...entry,
      would: 'run',
      denied: deniedFields(denials),
      presets,
      filtered: filter !== undefined,
    };
  } catch (error) {
    if (!(error instanceof Refusal)) {
      throw error;
    }
    return {
      ...error.detail,
      ...entry,
      would: 'refuse',
      code: error.code,
      limit: error.errors[0]?.extensions?.limit,
    };
  }
}
