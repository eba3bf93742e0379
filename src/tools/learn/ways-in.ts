/**
 * A shared fragment may name a type that cannot occur where it is spread. The document is valid
 * only if that type is visible, and a type is visible only if a field leads to it.
 */
import type { Element, Index } from '../../view/elements.ts';

/**
 * Finds the first type of `named` that the allowed fields do not lead to, and returns a short path
 * of fields to it. It prefers a path without root fields, and then one without `Node`.
 */
export function missingWayIn(
  named: readonly Element[],
  allowed: ReadonlySet<Element>,
  usable: (field: Element) => boolean,
  { roots, query }: Index,
): Element[] {
  const reached = reach(roots, (field) => allowed.has(field));
  const isOnRoot = ({ parent }: Element): boolean => roots.some((root) => root === parent);
  const preferences = [
    (field: Element): boolean => !isOnRoot(field) && field.type?.name !== 'Node',
    (field: Element): boolean =>
      (!isOnRoot(field) || field.parent === query) && field.type?.name !== 'Node',
    (field: Element): boolean => !isOnRoot(field) || field.parent === query,
  ];
  for (const type of named) {
    const goals = objectsOf(type);
    if (goals.some((goal) => reached.has(goal))) {
      continue;
    }
    for (const isPreferred of preferences) {
      const ways = reach([...reached.keys()], (field) => usable(field) && isPreferred(field));
      const goal = [...ways.keys()].find((each) => goals.includes(each));
      const path: Element[] = [];
      for (let field = goal && ways.get(goal); field?.parent; field = ways.get(field.parent)) {
        path.unshift(field);
      }
      if (path.length > 0) {
        return path;
      }
    }
  }
  return [];
}

export function objectsOf(type: Element): Element[] {
  return [type, ...type.subtypes].filter(({ kind }) => kind === 'object');
}

/** Each object type that can be reached, nearest first, with the field that leads to it. */
function reach(
  starts: readonly Element[],
  mayFollow: (field: Element) => boolean,
): Map<Element, Element | undefined> {
  const ways = new Map<Element, Element | undefined>(starts.map((start) => [start, undefined]));
  for (const type of ways.keys()) {
    for (const field of type.children) {
      if (!field.type || !mayFollow(field)) {
        continue;
      }
      for (const target of objectsOf(field.type)) {
        if (!ways.has(target)) {
          ways.set(target, field);
        }
      }
    }
  }
  return ways;
}
