import {
  type FieldNode,
  type GraphQLCompositeType,
  type GraphQLObjectType,
  type GraphQLSchema,
  getNamedType,
  isAbstractType,
  isCompositeType,
  isEnumType,
  isUnionType,
  Kind,
  type SelectionSetNode,
} from 'graphql';
import { Refusal } from '../refusal.ts';
import type { Element } from '../view/elements.ts';
import type { PlanContext } from './context.ts';
import { invalidDocument } from './errors.ts';
import type { Placeholders } from './nullify.ts';
import type { Operation } from './parse.ts';
import { isTouched } from './presets.ts';

/** Where a valid operation needs more than forwarding. */
export interface OperationAnalysis {
  /** The fields that scrim answers itself. They stand at the top level alone. */
  readonly local: ReadonlySet<FieldNode>;
  /** The fields at or below which an answer must be checked or completed. */
  readonly filtered: ReadonlySet<FieldNode>;
  /** The fields whose interface or union has a hidden possible type upstream. */
  readonly gated: ReadonlySet<FieldNode>;
  /** The response keys that are asked for type by type, since an interface's implementers have presets or guards. */
  readonly split: ReadonlySet<string>;
}

export const responseKey = ({ alias, name }: FieldNode): string => (alias ?? name).value;

export function objectTypesOf(
  schema: GraphQLSchema,
  type: GraphQLCompositeType,
): readonly GraphQLObjectType[] {
  return isAbstractType(type) ? schema.getPossibleTypes(type) : [type];
}

export function survey(
  operation: Operation,
  placeholders: Placeholders,
  context: PlanContext,
  knownSplit: ReadonlySet<string> = new Set(),
): OperationAnalysis {
  const { rules, view, presets } = context;
  const { schema } = view;
  const isEnforcing = rules.policy.onHidden !== 'audit';
  const found = {
    local: new Set<FieldNode>(),
    filtered: new Set<FieldNode>(),
    gated: new Set<FieldNode>(),
    split: new Set(knownSplit),
  };
  const seen = new Map<string, boolean>();

  const isGuarded = (field: Element): boolean => isEnforcing && rules.guards.has(field);
  const hasRule = (field: Element): boolean =>
    isGuarded(field) || field.children.some((argument) => isTouched(argument, presets));
  const isLocal = (name: string, parent: GraphQLCompositeType): boolean =>
    parent === schema.getQueryType() &&
    (name === '__schema' ||
      name === '__type' ||
      (name === '_service' && isEnforcing) ||
      (name === '_empty' && view.hasEmptyQuery));

  const needsFilter = (node: FieldNode, parent: GraphQLCompositeType, isTop: boolean): boolean => {
    const name = node.name.value;
    if (name === '__typename') {
      return placeholders.has(node);
    }
    if (isLocal(name, parent)) {
      if (!isTop) {
        throw invalidDocument(
          `The field "${name}" can be selected only at the top level of a query.`,
          node,
        );
      }
      if (!context.mayIntrospect && name !== '_empty') {
        throw new Refusal('FORBIDDEN', 'Introspection is not allowed.');
      }
      found.local.add(node);
      return true;
    }
    const element = rules.index.byCoordinate.get(`${parent.name}.${name}`);
    const type = isUnionType(parent) ? undefined : getNamedType(parent.getFields()[name]?.type);
    if (!element || !type) {
      throw new Error(`${parent.name}.${name} passed validation, and is not in the schema.`);
    }
    const isRuledBelow = (counterpart: Element): boolean =>
      hasRule(counterpart) && schema.getType(counterpart.parent?.name ?? '') !== undefined;
    if (element.subtypes.some(isRuledBelow)) {
      found.split.add(responseKey(node));
    }
    if (
      isAbstractType(type) &&
      schema.getPossibleTypes(type).length <
        (element.type?.subtypes.filter(({ kind }) => kind === 'object').length ?? 0)
    ) {
      found.gated.add(node);
    }
    const hasHiddenValue =
      isEnumType(type) && type.getValues().length < (element.type?.children.length ?? 0);
    const isFilteredBelow =
      node.selectionSet !== undefined &&
      isCompositeType(type) &&
      walk(node.selectionSet, type, false);
    return (
      isFilteredBelow ||
      hasHiddenValue ||
      found.gated.has(node) ||
      isGuarded(element) ||
      found.split.has(responseKey(node))
    );
  };

  const walk = (set: SelectionSetNode, parent: GraphQLCompositeType, isTop: boolean): boolean => {
    let isFiltered = false;
    for (const node of set.selections) {
      if (node.kind === Kind.FIELD) {
        if (needsFilter(node, parent, isTop)) {
          found.filtered.add(node);
        }
        isFiltered ||= found.filtered.has(node);
        continue;
      }
      const fragment =
        node.kind === Kind.FRAGMENT_SPREAD ? operation.fragments.get(node.name.value) : node;
      if (!fragment) {
        continue;
      }
      const type = fragment.typeCondition
        ? (schema.getType(fragment.typeCondition.name.value) as GraphQLCompositeType)
        : parent;
      const key = node.kind === Kind.FRAGMENT_SPREAD ? `${isTop} ${node.name.value}` : undefined;
      const result =
        (key === undefined ? undefined : seen.get(key)) ?? walk(fragment.selectionSet, type, isTop);
      if (key !== undefined) {
        seen.set(key, result);
      }
      isFiltered ||= result;
    }
    return isFiltered;
  };

  const { operation: kind, selectionSet } = operation.definition;
  walk(selectionSet, schema.getRootType(kind) as GraphQLObjectType, kind === 'query');
  // A key is split everywhere or nowhere, so that its selections still merge. Those met before it was split must follow.
  return found.split.size > knownSplit.size
    ? survey(operation, placeholders, context, found.split)
    : found;
}
