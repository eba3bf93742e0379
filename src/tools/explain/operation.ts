/** The guards and object rules that an operation meets, and which of them the data decides. */
import type { AuthorizedOperation } from '../../operation/authorize.ts';
import type { Plan } from '../../operation/plan.ts';
import { holds } from '../../policy/requirement.ts';
import type { BoundCondition } from '../../view/conditions/bind.ts';
import type { Element } from '../../view/elements.ts';
import { isMetByRoles, mayBeWithheld } from '../binding.ts';
import type { Reach } from '../reach.ts';
import { guardRemark, objectRemarks } from './conditions.ts';
import type { Remark } from './remark.ts';

export interface RulesMet {
  readonly rules: readonly Remark[];
  /** The fields and types of which a fetch or each object decides. */
  readonly undecided: readonly string[];
}

/** `operation` is absent when its variables or the claims are not known. */
export function rulesMet(
  { context: { rules } }: Plan,
  held: ReadonlySet<string>,
  { fields, types }: Reach,
  operation: AuthorizedOperation | undefined,
): RulesMet {
  const guards = fields.flatMap((field) =>
    (rules.guards.get(field) ?? []).map((condition) => ({ field, condition })),
  );
  const waived = guards.filter(({ condition }) => holds(condition.unless, held));
  const waiting = guards
    .filter((guard) => !waived.includes(guard))
    .filter(({ field, condition }) => isWaiting(field, condition, operation));
  // A fetch is made even where the roles make its guard true, and its error denies the field.
  const open = waiting.filter(({ condition }) => condition.fetch || !isMetByRoles(condition, held));
  const ruled = types.filter((type) => mayBeWithheld(rules, held, type));
  const undecided = new Set([...open.map(({ field }) => field), ...ruled]);
  return {
    rules: [
      ...[...waiting, ...waived].map(({ field, condition }) =>
        guardRemark({ condition, elements: [field] }, held),
      ),
      ...objectRemarks(rules, held, types),
    ],
    undecided: [...undecided].map(({ coordinate }) => coordinate),
  };
}

/** Whether the guard waits for a fetch, or for the objects of the response. */
function isWaiting(
  field: Element,
  guard: BoundCondition,
  operation: AuthorizedOperation | undefined,
): boolean {
  if (!operation) {
    return guard.reads !== undefined || guard.fetch !== undefined;
  }
  const { fetches, selfFacts } = operation;
  // Fields that fetch the same share one fetch, which names only one of them.
  const isFetching = fetches.some(({ bound }) => bound.text === guard.fetch?.text);
  const isOnSelf = [...selfFacts].some(([ruled, open]) => ruled.field === field && open.has(guard));
  return isFetching || isOnSelf;
}
