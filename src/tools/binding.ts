/** Which guards and rules on objects can keep something from a caller with certain roles. */
import type { Condition } from '../policy/condition.ts';
import { type BoundCondition, type ConditionTable, conditionsOn } from '../view/conditions/bind.ts';
import type { Element } from '../view/elements.ts';
import type { Rules } from '../view/rules.ts';
import { objectTypesOf } from './shapes.ts';

/** The guards on a field that can stop a caller with these roles. */
export function bindingGuards(
  { guards }: Rules,
  held: ReadonlySet<string>,
  field: Element,
): BoundCondition[] {
  return binding(guards, held, field);
}

/** The rules on an object type that can withhold an object from a caller with these roles. */
export function bindingObjectRules(
  { objects }: Rules,
  held: ReadonlySet<string>,
  type: Element,
): BoundCondition[] {
  return binding(objects, held, type);
}

function binding(
  table: ConditionTable,
  held: ReadonlySet<string>,
  element: Element,
): BoundCondition[] {
  return conditionsOn(table, element, held).filter((condition) => !isMetByRoles(condition, held));
}

/** Whether the condition is true without any claims, arguments or data. */
export function isMetByRoles(condition: Condition, held: ReadonlySet<string>): boolean {
  return condition.holds({ claims: undefined, roles: [...held] });
}

/** For an edge type, the types of its node that may be withheld from these roles. */
export function ruledNodesOf(rules: Rules, held: ReadonlySet<string>, edge: Element): Element[] {
  return objectTypesOf(rules.edges.get(edge)?.type).filter(
    (node) => bindingObjectRules(rules, held, node).length > 0,
  );
}

/** By a rule of its own, or as an edge with its node. */
export function mayBeWithheld(rules: Rules, held: ReadonlySet<string>, type: Element): boolean {
  return (
    bindingObjectRules(rules, held, type).length > 0 || ruledNodesOf(rules, held, type).length > 0
  );
}
