/**
 * A valid operation's selections, with their types and fragments looked up. Every step after
 * validation reads this tree and not the document.
 */
import {
  type ArgumentNode,
  type DirectiveNode,
  type FieldNode,
  type GraphQLCompositeType,
  type GraphQLField,
  type GraphQLObjectType,
  type GraphQLSchema,
  getNamedType,
  isAbstractType,
  Kind,
  type Location,
  SchemaMetaFieldDef,
  type SelectionNode,
  type SelectionSetNode,
  TypeMetaFieldDef,
  TypeNameMetaFieldDef,
} from 'graphql';
import type { JsonObject } from '../text/json.ts';
import { literalValue } from '../text/syntax.ts';
import type { Operation } from './parse.ts';

export type FieldDefinition = GraphQLField<unknown, unknown>;

export interface FieldSelection {
  readonly kind: 'field';
  /** The client's response key. */
  readonly key: string;
  readonly parent: GraphQLCompositeType;
  readonly definition: FieldDefinition;
  readonly arguments: readonly ArgumentNode[];
  readonly directives: readonly DirectiveNode[];
  /** Empty for a leaf. */
  readonly selections: readonly Selection[];
  readonly loc: Location | undefined;
  /** Set when it stands for a field or a fragment that the view lacks. */
  readonly placeholder: 'field' | 'fragment' | undefined;
}

/** An inline fragment, or a spread. All spreads of one fragment share its `selections`. */
export interface FragmentSelection {
  readonly kind: 'fragment';
  readonly type: GraphQLCompositeType;
  readonly hasTypeCondition: boolean;
  readonly directives: readonly DirectiveNode[];
  readonly selections: readonly Selection[];
  /** Present for a spread. */
  readonly definition?: { readonly name: string; readonly directives: readonly DirectiveNode[] };
}

export type Selection = FieldSelection | FragmentSelection;

export interface SelectionTree {
  readonly root: GraphQLObjectType;
  readonly selections: readonly Selection[];
  /** Every field once, each after the fields beneath it. */
  readonly fields: readonly FieldSelection[];
  /** The variables that `@skip` and `@include` read. */
  readonly conditions: ReadonlySet<string>;
  /** Whether `@defer` or `@stream` stands on some selection. */
  readonly hasIncrementalDirective: boolean;
}

const META_FIELDS = new Map<string, FieldDefinition>(
  [SchemaMetaFieldDef, TypeMetaFieldDef, TypeNameMetaFieldDef].map((field) => [field.name, field]),
);
const NONE: readonly never[] = [];

export function selectionTree(
  { definition, fragments }: Operation,
  placeholders: ReadonlyMap<FieldNode, string | undefined>,
  schema: GraphQLSchema,
): SelectionTree {
  const fields: FieldSelection[] = [];
  const conditions = new Set<string>();
  const resolved = new Map<SelectionSetNode, Selection[]>();
  let hasIncrementalDirective = false;

  function selectionsOf(set: SelectionSetNode, parent: GraphQLCompositeType): Selection[] {
    return set.selections.map((node) => {
      for (const directive of node.directives ?? NONE) {
        const condition = isCondition(directive) ? directive.arguments?.[0]?.value : undefined;
        if (condition?.kind === Kind.VARIABLE) {
          conditions.add(condition.name.value);
        }
        hasIncrementalDirective ||= isIncrementalDirective(directive);
      }
      return node.kind === Kind.FIELD ? fieldOf(node, parent) : fragmentOf(node, parent);
    });
  }

  function fieldOf(node: FieldNode, parent: GraphQLCompositeType): FieldSelection {
    const definition = definitionOf(parent, node.name.value);
    const type = getNamedType(definition.type) as GraphQLCompositeType;
    const replacedKey = placeholders.get(node);
    const replaced = replacedKey === undefined ? 'fragment' : 'field';
    const field: FieldSelection = {
      kind: 'field',
      key: replacedKey ?? (node.alias ?? node.name).value,
      parent,
      definition,
      arguments: node.arguments?.length ? node.arguments : NONE,
      directives: node.directives?.length ? node.directives : NONE,
      selections: node.selectionSet ? selectionsOf(node.selectionSet, type) : NONE,
      loc: node.loc,
      placeholder: placeholders.has(node) ? replaced : undefined,
    };
    fields.push(field);
    return field;
  }

  function fragmentOf(
    node: Exclude<SelectionNode, FieldNode>,
    parent: GraphQLCompositeType,
  ): FragmentSelection {
    const named = node.kind === Kind.FRAGMENT_SPREAD ? fragments.get(node.name.value) : undefined;
    const { typeCondition, selectionSet } =
      named ?? (node as typeof node & { kind: Kind.INLINE_FRAGMENT });
    const type = typeCondition
      ? (schema.getType(typeCondition.name.value) as GraphQLCompositeType)
      : parent;
    const selections = resolved.get(selectionSet) ?? selectionsOf(selectionSet, type);
    resolved.set(selectionSet, selections);
    return {
      kind: 'fragment',
      type,
      hasTypeCondition: typeCondition !== undefined,
      directives: node.directives ?? NONE,
      selections,
      definition: named && { name: named.name.value, directives: named.directives ?? NONE },
    };
  }

  const root = schema.getRootType(definition.operation) as GraphQLObjectType;
  const selections = selectionsOf(definition.selectionSet, root);
  return { root, selections, fields, conditions, hasIncrementalDirective };
}

/** The field of that name, which validation has shown to exist. */
export function definitionOf(type: GraphQLCompositeType, name: string): FieldDefinition {
  return (
    META_FIELDS.get(name) ?? ((type as GraphQLObjectType).getFields()[name] as FieldDefinition)
  );
}

/** The fields among `selections` and in their fragments, leaving out what `applies` rejects. */
export function fieldsIn(
  selections: readonly Selection[],
  applies: (selection: Selection) => boolean = () => true,
): FieldSelection[] {
  const fields: FieldSelection[] = [];
  let entered: Set<readonly Selection[]> | undefined;
  function add(list: readonly Selection[]): void {
    for (const selection of list) {
      if (!applies(selection)) {
        continue;
      }
      if (selection.kind === 'field') {
        fields.push(selection);
      } else if (!entered?.has(selection.selections)) {
        entered ??= new Set();
        entered.add(selection.selections);
        add(selection.selections);
      }
    }
  }
  add(selections);
  return fields;
}

/** The selections that an object's field gets, merged from all that have its response key. */
export type FieldGroup = readonly [FieldSelection, ...FieldSelection[]];

/**
 * The specification's CollectFields: the fields that run on an object of `type`, in order. Those of
 * the `deferred` fragments are left out.
 */
export function collectFields(
  selections: readonly Selection[],
  type: GraphQLObjectType,
  schema: GraphQLSchema,
  values: Readonly<JsonObject>,
  deferred?: ReadonlyMap<FragmentSelection, unknown>,
): FieldGroup[] {
  const groups = new Map<string, [FieldSelection, ...FieldSelection[]]>();
  for (const field of runningFields(selections, type, schema, values, deferred)) {
    const group = groups.get(field.key);
    if (group) {
      group.push(field);
    } else {
      groups.set(field.key, [field]);
    }
  }
  return [...groups.values()];
}

/** The fields of `collectFields`, not yet grouped by their keys. */
export function runningFields(
  selections: readonly Selection[],
  type: GraphQLObjectType,
  schema: GraphQLSchema,
  values: Readonly<JsonObject>,
  deferred?: ReadonlyMap<FragmentSelection, unknown>,
): FieldSelection[] {
  // Fragments on one type often follow each other.
  let last: GraphQLCompositeType = type;
  let isCovered = true;
  return fieldsIn(selections, (selection) => {
    if (selection.kind === 'field') {
      return selection.placeholder !== 'fragment' && isIncluded(selection, values);
    }
    if (selection.type !== last) {
      last = selection.type;
      isCovered = covers(schema, last, type);
    }
    return isCovered && !deferred?.has(selection) && isIncluded(selection, values);
  });
}

/**
 * The same selections on `type`, without the leaves that are there already. It spares work that
 * would be done for each of an interface's implementers:
 *
 *     { id ... on Node { id name } id }   ->   { id name }
 */
export function withoutRepeats(
  selections: readonly Selection[],
  type: GraphQLCompositeType,
): Selection[] {
  const kept: Selection[] = [];
  const seen = new Set<string | readonly Selection[]>();
  function add(selection: Selection): void {
    const isField = selection.kind === 'field';
    const isPlain = isField
      ? selection.parent === type && selection.selections.length === 0 && !selection.placeholder
      : selection.type === type;
    if (!isPlain || selection.directives.length > 0) {
      kept.push(selection);
      return;
    }
    const identity = isField ? selection.key : selection.selections;
    if (seen.has(identity)) {
      return;
    }
    seen.add(identity);
    if (isField) {
      kept.push(selection);
    } else {
      selection.selections.forEach(add);
    }
  }
  selections.forEach(add);
  return kept;
}

/** The fragments that `collectFields` leaves out, without those within them. */
export function collectDeferred(
  selections: readonly Selection[],
  type: GraphQLObjectType,
  schema: GraphQLSchema,
  values: Readonly<JsonObject>,
  deferred: ReadonlyMap<FragmentSelection, unknown>,
): FragmentSelection[] {
  const found = new Set<FragmentSelection>();
  const entered = new Set<readonly Selection[]>();
  function add(selection: Selection): void {
    const applies = selection.kind === 'fragment' && covers(schema, selection.type, type);
    if (!applies || !isIncluded(selection, values)) {
      return;
    }
    if (deferred.has(selection)) {
      found.add(selection);
    } else if (!entered.has(selection.selections)) {
      entered.add(selection.selections);
      selection.selections.forEach(add);
    }
  }
  selections.forEach(add);
  return [...found];
}

export function selectionsBeneath(group: readonly FieldSelection[]): Selection[] {
  return group.flatMap(({ selections }) => selections);
}

/** Whether `@skip` and `@include` let the selection run. */
export function isIncluded({ directives }: Selection, values: Readonly<JsonObject>): boolean {
  if (directives.length === 0) {
    return true;
  }
  return directives.every((directive) => {
    const condition = isCondition(directive) ? directive.arguments?.[0] : undefined;
    if (!condition) {
      return true;
    }
    const isTrue = literalValue(condition.value, values) === true;
    return directive.name.value === 'include' ? isTrue : !isTrue;
  });
}

export function isCondition({ name }: DirectiveNode): boolean {
  return name.value === 'skip' || name.value === 'include';
}

export function isIncrementalDirective({ name }: DirectiveNode): boolean {
  return name.value === 'defer' || name.value === 'stream';
}

/** Whether an object of the type `object` is a `type`. */
export function covers(
  schema: GraphQLSchema,
  type: GraphQLCompositeType,
  object: GraphQLObjectType,
): boolean {
  return type === object || (isAbstractType(type) && schema.isSubType(type, object));
}

export function objectTypesOf(
  schema: GraphQLSchema,
  type: GraphQLCompositeType,
): readonly GraphQLObjectType[] {
  return isAbstractType(type) ? schema.getPossibleTypes(type) : [type];
}
