/** What guards and rules on objects mean for one caller. */
import { formatRequirement, holds, rolesIn } from '../../policy/requirement.ts';
import type { BoundCondition, ConditionTable } from '../../view/conditions/bind.ts';
import { pathsOf } from '../../view/conditions/reads.ts';
import type { Element } from '../../view/elements.ts';
import type { Rules } from '../../view/rules.ts';
import type { Visibility } from '../../view/visibility.ts';
import { isMetByRoles, ruledNodesOf } from '../binding.ts';
import { objectTypesOf, typesGivenBy } from '../shapes.ts';
import { fetchText, grouped, listed } from '../wording.ts';
import type { Remark } from './remark.ts';

/** One condition of the policy, with the elements that it is on. */
interface Covering {
  readonly condition: BoundCondition;
  readonly elements: readonly Element[];
}

const MAX_NAMES = 3;

/**
 * For a field: its guards, and the rules on the objects that it gives and belongs to. For a type:
 * the rules on its objects, and the guards on its fields.
 */
export function conditionsAround(
  { rules, reasons }: Visibility,
  held: ReadonlySet<string>,
  element: Element,
): Remark[] {
  const isVisible = ({ id }: Element): boolean => !reasons[id];
  if (element.kind !== 'field') {
    const types = objectTypesOf(element).filter(isVisible);
    const fields = element.kind === 'object' ? element.children.filter(isVisible) : [];
    return [...objectRemarks(rules, held, types), ...guardRemarks(rules, held, fields)];
  }
  const fields = [element, ...element.subtypes].filter(isVisible);
  const types = [...typesGivenBy(element), ...objectTypesOf(element.parent)].filter(isVisible);
  return [...guardRemarks(rules, held, fields, element), ...objectRemarks(rules, held, types)];
}

/** Every guard and rule on what the caller sees. */
export function conditionsFor(
  { rules, reasons, isEmpty }: Visibility,
  held: ReadonlySet<string>,
): Remark[] {
  const visible = (elements: Iterable<Element>): Element[] =>
    [...elements].filter(({ id }) => !isEmpty && !reasons[id]);
  const fields = visible(rules.guards.keys()).filter(({ parent }) => parent?.kind === 'object');
  return [
    ...objectRemarks(rules, held, visible([...rules.objects.keys(), ...rules.edges.keys()])),
    ...guardRemarks(rules, held, fields),
  ];
}

/** The field `topic` is called "It". */
export function guardRemarks(
  { guards }: Rules,
  held: ReadonlySet<string>,
  fields: readonly Element[],
  topic?: Element,
): Remark[] {
  return coverings(guards, fields).map((covering) => guardRemark(covering, held, topic));
}

export function guardRemark(
  { condition, elements }: Covering,
  held: ReadonlySet<string>,
  topic?: Element,
): Remark {
  const isTopic = topic !== undefined && elements.includes(topic);
  const names = isTopic ? topic.coordinate : namesOf(elements);
  const subject = isTopic ? 'It is' : `${names} ${elements.length > 1 ? 'are' : 'is'}`;
  const { text, mistake, reads, fetch } = condition;
  if (holds(condition.unless, held)) {
    return waived(`The guard on ${names}`, condition);
  }
  if (mistake) {
    return applying(`${subject} never fetched. ${mistake.cause}`, condition);
  }
  if ((reads || fetch) && isMetByRoles(condition, held)) {
    return applying(`The guard on ${names} is true for these roles: ${text}`, condition);
  }
  if (reads) {
    return applying(`${subject} given only on objects where ${text}`, condition);
  }
  return applying(`${subject} ${fetch ? 'run' : 'fetched'} only if ${text}`, condition);
}

/** The rules on these object types, and which of them are edges that go with their nodes. */
export function objectRemarks(
  rules: Rules,
  held: ReadonlySet<string>,
  types: readonly Element[],
): Remark[] {
  const edges = [...new Set(types)]
    .map((edge) => ({ edge, nodes: ruledNodesOf(rules, held, edge) }))
    .filter(({ nodes }) => nodes.length > 0);
  const all = [...types, ...edges.flatMap(({ nodes }) => nodes)];
  return [
    ...coverings(rules.objects, all).map((covering) => objectRemark(covering, held)),
    ...edges.map(({ edge, nodes }) => ({
      text: `An edge of the type ${edge.name} is withheld with its node, ${namesOf(nodes)}`,
    })),
  ];
}

function objectRemark({ condition, elements }: Covering, held: ReadonlySet<string>): Remark {
  const names = namesOf(elements);
  const { text, mistake } = condition;
  if (holds(condition.unless, held)) {
    return waived(`The rule on objects of ${names}`, condition);
  }
  if (mistake) {
    return applying(`Objects of ${names} are never given. ${mistake.cause}`, condition);
  }
  if (isMetByRoles(condition, held)) {
    return applying(`The rule on objects of ${names} is true for these roles: ${text}`, condition);
  }
  return applying(`Objects of ${names} are given only where ${text}`, condition);
}

function waived(rule: string, { unless, text, place }: BoundCondition): Remark {
  return { text: `${rule} is waived for ${formatRequirement(unless)}: ${text}`, place };
}

function applying(text: string, { place, reads = [], fetch, unless }: BoundCondition): Remark {
  return {
    text,
    place,
    ...(reads.length > 0 && { reads: pathsOf(reads).map((path) => `self.${path}`) }),
    ...(fetch && { fetch: fetchText(fetch) }),
    ...(rolesIn(unless).length > 0 && { unless: formatRequirement(unless) }),
  };
}

/** A wildcard or an interface puts one condition on many elements, and gets one remark. */
function coverings(table: ConditionTable, elements: readonly Element[]): Covering[] {
  const pairs = [...new Set(elements)].flatMap((element) =>
    (table.get(element) ?? []).map((condition) => ({ element, condition })),
  );
  const byRule = grouped(pairs, ({ condition: { place, text, unless, fetch } }) =>
    JSON.stringify([place, text, unless, fetch && fetchText(fetch)]),
  );
  return [...byRule.values()].map((group) => ({
    condition: group[0].condition,
    elements: group.map(({ element }) => element),
  }));
}

function namesOf(elements: readonly Element[]): string {
  const coordinates = elements.map(({ coordinate }) => coordinate);
  return listed(coordinates, MAX_NAMES);
}
