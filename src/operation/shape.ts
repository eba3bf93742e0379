/** The client's selections as they apply to each object type: the outline of the answer that the client expects. */
import {
  type FieldNode,
  type GraphQLObjectType,
  type GraphQLOutputType,
  isAbstractType,
  Kind,
  type SelectionNode,
  type SelectionSetNode,
} from 'graphql';
import type { JsonObject } from '../text/json.ts';
import { literalValue } from '../text/syntax.ts';
import { responseKey } from './analysis.ts';
import type { Checked } from './rewrite.ts';
import type { RuledField } from './ruled-fields.ts';

/** One key of one object in the answer. */
export interface ResponseField {
  readonly key: string;
  readonly upstreamKey: string;
  /** A `copied` value is the upstream's as it is. A `filtered` one is checked first. */
  readonly source: 'copied' | 'filtered' | 'typename' | 'local' | 'denied' | 'unavailable';
  readonly node: FieldNode;
  readonly type: GraphQLOutputType | undefined;
  readonly shape: Shape;
}

/** Gives the entries for an object of one type, in the client's order. Each list is worked out once. */
export type Shape = (type: GraphQLObjectType) => readonly ResponseField[];

export function isIncluded(
  { directives = [] }: SelectionNode,
  values: Readonly<JsonObject>,
): boolean {
  return directives.every(({ name, arguments: args }) => {
    if (name.value !== 'skip' && name.value !== 'include') {
      return true;
    }
    const isTrue = args?.[0] !== undefined && literalValue(args[0].value, values) === true;
    return isTrue === (name.value === 'include');
  });
}

/** `conditions` holds the variables of `@skip` and `@include`. */
export function shapeOf(
  checked: Checked,
  conditions: Readonly<JsonObject>,
  denied: ReadonlySet<RuledField>,
): Shape {
  const { operation, placeholders, survey, sites, names } = checked;
  const { schema } = checked.context.view;

  const collect = (
    sets: readonly SelectionSetNode[],
    type: GraphQLObjectType,
  ): Map<string, FieldNode[]> => {
    const fields = new Map<string, FieldNode[]>();
    const spread = new Set<unknown>();
    const add = ({ selections }: SelectionSetNode): void => {
      for (const node of selections) {
        if (!isIncluded(node, conditions)) {
          continue;
        }
        if (node.kind === Kind.FIELD) {
          const key = placeholders.has(node) ? placeholders.get(node) : responseKey(node);
          if (key !== undefined && !fields.get(key)?.push(node)) {
            fields.set(key, [node]);
          }
          continue;
        }
        const fragment =
          node.kind === Kind.FRAGMENT_SPREAD ? operation.fragments.get(node.name.value) : node;
        if (!fragment || spread.has(fragment)) {
          continue;
        }
        spread.add(fragment);
        const condition = fragment.typeCondition
          ? schema.getType(fragment.typeCondition.name.value)
          : type;
        if (
          condition === type ||
          (isAbstractType(condition) && schema.isSubType(condition, type))
        ) {
          add(fragment.selectionSet);
        }
      }
    };
    sets.forEach(add);
    return fields;
  };

  const sourceOf = (
    nodes: readonly FieldNode[],
    type: GraphQLObjectType,
  ): ResponseField['source'] => {
    const [node] = nodes;
    if (!node) {
      return 'unavailable';
    }
    if (node.name.value === '__typename') {
      return 'typename';
    }
    if (survey.local.has(node)) {
      return 'local';
    }
    const site = denied.size > 0 ? sites.at(type.name, node) : undefined;
    if (site && denied.has(site)) {
      return 'denied';
    }
    return nodes.some((merged) => survey.filtered.has(merged)) ? 'filtered' : 'copied';
  };

  const shape = (sets: readonly SelectionSetNode[]): Shape => {
    const byType = new Map<GraphQLObjectType, ResponseField[]>();
    return (type) => {
      const known = byType.get(type);
      if (known) {
        return known;
      }
      const entries = [...collect(sets, type)].map(([key, all]): ResponseField => {
        const nodes = all.filter((node) => !placeholders.has(node));
        const node = nodes[0] ?? (all[0] as FieldNode);
        return {
          key,
          upstreamKey: survey.split.has(key) ? names.alias(type.name, key) : key,
          source: sourceOf(nodes, type),
          node,
          type: type.getFields()[node.name.value]?.type,
          shape: shape(nodes.flatMap(({ selectionSet }) => selectionSet ?? [])),
        };
      });
      byType.set(type, entries);
      return entries;
    };
  };
  return shape([operation.definition.selectionSet]);
}
