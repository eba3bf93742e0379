import { limitExceeded } from '../refusal.ts';
import type { JsonObject } from '../text/json.ts';
import type { Plan, Variant } from './plan.ts';
import { type Asker, type Denial, visitSites } from './ruled-fields.ts';
import { checkVariables } from './variables.ts';

/** One request under a plan, cleared to run. */
export interface Admitted extends Variant {
  readonly plan: Plan;
  /** The checked variables, and those that carry presets. */
  readonly values: Readonly<JsonObject>;
  /** Zero when no cost limit applies. */
  readonly cost: number;
  readonly denials: readonly Denial[];
}

/** The checks that depend on the request: its variables, its cost, and the presets and guards for this caller. */
export function admit(
  plan: Plan,
  variables: Readonly<JsonObject> | undefined,
  asker: Asker,
): Admitted {
  const { context } = plan;
  const values = checkVariables(plan.variables, variables ?? {}, context);
  const cost = plan.cost?.(values) ?? 0;
  if (context.limits.cost !== undefined && cost > context.limits.cost) {
    throw limitExceeded('cost', context.limits.cost, { detail: { cost } });
  }
  const denials = visitSites(plan.sites, values, context, asker);
  const { forward, filter } = plan.variant(
    values,
    denials.map(({ site }) => site),
  );
  return { plan, values, cost, denials, forward, filter };
}
