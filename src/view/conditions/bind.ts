/** Resolves the policy's guards to fields, and its rules on objects to types. */
import type { GraphQLCompositeType } from 'graphql';
import type { Condition } from '../../policy/condition.ts';
import type { ConditionalRule } from '../../policy/guards.ts';
import { holds, type Requirement } from '../../policy/requirement.ts';
import { InputError } from '../../text/problem.ts';
import type { Binder } from '../binder.ts';
import { type Element, type Index, withImplementations } from '../elements.ts';
import { type BoundFetch, bindFetch } from './fetch.ts';
import { brokenConditions, type Subject } from './fit.ts';
import { readsOf, selectionSource, typeSource } from './reads.ts';
import type { Read } from './values.ts';

/** A guard on one field, or a rule on the objects of one type. */
export interface BoundCondition extends Condition {
  readonly unless: Requirement;
  /** What it reads under `self`. Absent when it does not use `self`, or has a mistake. */
  readonly reads?: readonly Read[];
  /** Absent when it has a mistake. */
  readonly fetch?: BoundFetch;
}

export type ConditionTable = ReadonlyMap<Element, readonly BoundCondition[]>;

export function bindGuards(binder: Binder): ConditionTable {
  const fieldsOf = ({ pattern }: ConditionalRule): Element[] =>
    withImplementations(binder.find(pattern, 'guards'));
  return bindConditions(binder.policy.guards, fieldsOf, binder);
}

/** The table has object types alone. */
export function bindObjectRules(binder: Binder): ConditionTable {
  const typesOf = ({ pattern }: ConditionalRule): Element[] => [
    ...new Set(binder.find(pattern, 'objects')),
  ];
  return bindConditions(binder.policy.objects, typesOf, binder);
}

/** The conditions on `element` from which these roles are not exempt. */
export function conditionsOn(
  table: ConditionTable,
  element: Element,
  roles: ReadonlySet<string>,
): BoundCondition[] {
  return table.get(element)?.filter(({ unless }) => !holds(unless, roles)) ?? [];
}

function bindConditions(
  rules: readonly ConditionalRule[],
  elementsOf: (rule: ConditionalRule) => Element[],
  { index, errors, mistakes }: Binder,
): ConditionTable {
  const table = new Map<Element, BoundCondition[]>();
  for (const rule of rules) {
    const { condition, unless } = rule;
    let subjects: Subject[];
    try {
      subjects = elementsOf(rule).flatMap((element) => subjectOf(rule, element, index) ?? []);
    } catch (error) {
      if (!(error instanceof InputError)) {
        throw error;
      }
      errors.push(...error.problems.map((problem) => ({ place: condition.place, ...problem })));
      continue;
    }
    const broken = brokenConditions(condition, subjects);
    for (const { element, reads, fetch } of subjects) {
      const fitted = broken.get(element) ?? condition;
      const bound = { ...fitted, unless, ...(!fitted.mistake && { reads, fetch }) };
      table.set(element, [...(table.get(element) ?? []), bound]);
    }
    mistakes.push(...[...new Set(broken.values())].flatMap(({ mistake }) => mistake ?? []));
  }
  return table;
}

/** Undefined where the rule has no object, as on an interface's field, which its implementers have. */
function subjectOf(
  { pattern, condition, fetch: entry }: ConditionalRule,
  element: Element,
  index: Index,
): Subject | undefined {
  const self = condition.variables.get('self');
  const fetched = condition.variables.get('fetched');
  const holder = element.parent ?? element;
  if (self && holder.kind === 'interface') {
    return undefined;
  }
  if (self && index.roots.includes(holder)) {
    throw new InputError({
      cause: `${element.coordinate} is a root field, so its guard has no self.`,
      mend: 'Use a fetch, or a rule under objects.',
    });
  }
  if (holder.name === '_Service' && (self || holder === element)) {
    if (!self && !pattern.isExact) {
      return undefined;
    }
    throw new InputError({
      cause: 'scrim answers _service itself, so it has no object for a condition.',
      mend: 'Put a guard on Query._service.',
    });
  }
  const fetch = entry && bindFetch(entry, element, index.schema);
  if (fetch && fetched) {
    readsOf(fetched, selectionSource(fetch.reads), 'fetched');
  }
  const reads =
    self && readsOf(self, typeSource(holder.definition as GraphQLCompositeType), 'self');
  return { element, reads, fetch };
}
