/** Finds the edges of connections. An edge's cursor and other fields tell of its node. */
import { type GraphQLField, getNullableType, isCompositeType } from 'graphql';
import type { Element, Index } from '../elements.ts';
import type { ConditionTable } from './bind.ts';

/** For each edge type whose node may be of a type with a rule, its field `node`. */
export function ruledEdges({ types }: Index, objects: ConditionTable): Map<Element, Element> {
  const isRuled = (type: Element): boolean => objects.has(type) || type.subtypes.some(isRuled);
  const edges = new Map<Element, Element>();
  for (const type of objects.size > 0 ? types : []) {
    const node = nodeOf(type);
    if (node?.type && isRuled(node.type)) {
      edges.set(type, node);
    }
  }
  return edges;
}

function nodeOf(type: Element): Element | undefined {
  const node = type.children.find(({ name }) => name === 'node');
  if (type.kind !== 'object' || !node || node.children.some(({ isRequired }) => isRequired)) {
    return undefined;
  }
  const declared = (node.definition as GraphQLField<unknown, unknown>).type;
  const isEdge =
    /(?:Edge|_edge)$/.test(type.name) ||
    type.children.some(({ name }) => name === 'cursor') ||
    [type, ...type.supertypes].some(({ users }) => users.some(({ name }) => name === 'edges'));
  return isEdge && isCompositeType(getNullableType(declared)) ? node : undefined;
}
