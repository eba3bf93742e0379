/** `onHidden: nullify`. It looks only at the view, so hidden and non-existent names fare alike. */
import {
  type DirectiveNode,
  doTypesOverlap,
  type FieldNode,
  type FragmentDefinitionNode,
  type GraphQLNamedType,
  type GraphQLSchema,
  getNamedType,
  isCompositeType,
  isUnionType,
  Kind,
  OperationTypeNode,
  type SelectionNode,
  type SelectionSetNode,
} from 'graphql';
import { fragmentsOf, type Operation } from './parse.ts';
import { isCondition } from './selections.ts';
import { namesIn } from './walk.ts';

/**
 * The `__typename` fields that replace what the view lacks, so that the rest can be validated. Each
 * has the response key of the field that it replaces, or none if it replaces a fragment.
 */
export type Placeholders = ReadonlyMap<FieldNode, string | undefined>;

/**
 * Replaces what the view lacks, and drops the variables and fragments that only those parts used:
 *
 *     query($at: Date) { name payroll(at: $at) }   ->   query { name _scrim_type: __typename }
 */
export function nullify(
  given: Operation,
  schema: GraphQLSchema,
  alias: string,
): { operation: Operation; placeholders: Placeholders } {
  const placeholders = new Map<FieldNode, string | undefined>();
  const placeholder = (key?: string, directives: readonly DirectiveNode[] = []): FieldNode => {
    const node: FieldNode = {
      kind: Kind.FIELD,
      alias: { kind: Kind.NAME, value: alias },
      name: { kind: Kind.NAME, value: '__typename' },
      directives: directives.filter(isCondition),
    };
    placeholders.set(node, key);
    return node;
  };
  const used = new Map<string, FragmentDefinitionNode | undefined>();
  const root = schema.getRootType(given.definition.operation) ?? undefined;
  // A subscription has one field, so there is no rest to run. It is refused as usual.
  const isSubscription = given.definition.operation === OperationTypeNode.SUBSCRIPTION;

  const within = (
    set: SelectionSetNode,
    parent: GraphQLNamedType | undefined,
  ): SelectionSetNode => {
    const isAnsweredHere = parent?.name.startsWith('__') || parent?.name === '_Service';
    const isKept = isAnsweredHere || (parent && !isCompositeType(parent));
    return {
      ...set,
      selections: set.selections.map((node) => (isKept ? keep(node) : replace(node, parent))),
    };
  };
  const keep = (node: SelectionNode): SelectionNode => {
    for (const name of namesIn(node, Kind.FRAGMENT_SPREAD)) {
      use(name);
    }
    return node;
  };
  const use = (name: string): void => {
    const fragment = given.fragments.get(name);
    if (!fragment || used.has(name)) {
      return;
    }
    used.set(name, undefined);
    used.set(name, {
      ...fragment,
      selectionSet: within(
        fragment.selectionSet,
        schema.getType(fragment.typeCondition.name.value) ?? undefined,
      ),
    });
  };
  const replace = (node: SelectionNode, parent: GraphQLNamedType | undefined): SelectionNode => {
    if (node.kind === Kind.FIELD) {
      const name = node.name.value;
      const field =
        isCompositeType(parent) && !isUnionType(parent) ? parent.getFields()[name] : undefined;
      if (field) {
        return node.selectionSet
          ? { ...node, selectionSet: within(node.selectionSet, getNamedType(field.type)) }
          : node;
      }
      const isKept = parent && (name.startsWith('__') || (isSubscription && parent === root));
      return isKept ? keep(node) : placeholder(node.alias?.value ?? name, node.directives);
    }
    const fragment =
      node.kind === Kind.FRAGMENT_SPREAD ? given.fragments.get(node.name.value) : node;
    const condition = fragment?.typeCondition?.name.value;
    const type = condition === undefined ? parent : (schema.getType(condition) ?? undefined);
    const isImpossible =
      !type ||
      !parent ||
      (isCompositeType(type) && isCompositeType(parent) && !doTypesOverlap(schema, type, parent));
    if (condition !== undefined && isImpossible) {
      return placeholder();
    }
    return node.kind === Kind.FRAGMENT_SPREAD
      ? keep(node)
      : { ...node, selectionSet: within(node.selectionSet, type) };
  };

  if (isSubscription && !root) {
    return { operation: given, placeholders };
  }
  const selectionSet = within(given.definition.selectionSet, root);
  const fragments = [...used.values()].filter((fragment) => fragment !== undefined);
  const bare = { ...given.definition, selectionSet, variableDefinitions: [] };
  const declares = Boolean(given.definition.variableDefinitions?.length);
  const users = declares ? [bare, ...fragments] : [];
  const variables = new Set(users.flatMap((node) => namesIn(node, Kind.VARIABLE)));
  const definition = {
    ...bare,
    // When the view has no mutation type, every field is a placeholder, and a query is enough.
    operation: root ? bare.operation : OperationTypeNode.QUERY,
    variableDefinitions: given.definition.variableDefinitions?.filter(({ variable }) =>
      variables.has(variable.name.value),
    ),
  };
  const document = { ...given.document, definitions: [definition, ...fragments] };
  return { operation: { document, definition, fragments: fragmentsOf(document) }, placeholders };
}
