import type { Policy } from '../../policy/policy.ts';
import { holds, type Requirement } from '../../policy/requirement.ts';
import type { BoundCondition } from './bind.ts';

/** The guards and object rules that one role set is exempt from. */
export interface Exemptions {
  /** Equal for role sets with the same exemptions. */
  readonly key: string;
  /** Those of `conditions` that are left. */
  applying(conditions: readonly BoundCondition[] | undefined): readonly BoundCondition[];
}

const NONE: readonly BoundCondition[] = [];

export function exemptionsOf({ guards, objects }: Policy, roles: ReadonlySet<string>): Exemptions {
  const isHeld = (unless: Requirement): boolean => holds(unless, roles);
  const held = [...guards, ...objects].flatMap(({ unless }, at) => (isHeld(unless) ? at : []));
  return {
    key: held.join('.'),
    applying: (conditions) => conditions?.filter(({ unless }) => !isHeld(unless)) ?? NONE,
  };
}
