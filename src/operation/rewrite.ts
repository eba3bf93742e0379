/** Turns a checked operation into what the upstream is asked. Nothing of the client's text survives but its syntax tree. */
import {
  type ArgumentNode,
  type DirectiveNode,
  type FieldNode,
  type GraphQLCompositeType,
  type GraphQLObjectType,
  getNamedType,
  isAbstractType,
  isObjectType,
  isUnionType,
  Kind,
  type SelectionNode,
  type SelectionSetNode,
} from 'graphql';
import { printLiteral } from '../text/syntax.ts';
import type { InputValue } from '../view/elements.ts';
import { type OperationAnalysis, objectTypesOf, responseKey } from './analysis.ts';
import type { PlanContext } from './context.ts';
import { expansionBudget } from './expansion.ts';
import type { PrivateNames } from './names.ts';
import type { Placeholders } from './nullify.ts';
import type { Operation } from './parse.ts';
import type { RuledField, RuledFields } from './ruled-fields.ts';
import type { Variable } from './variables.ts';

/** A field, a fragment or a spread, printed up to its selections. */
export interface Part {
  readonly head: string;
  /** The variables in `head`. */
  readonly variables?: readonly string[];
  readonly children?: readonly Part[];
  /** For a spread, the fragment's definition. */
  readonly fragment?: Part;
  /** The field is left out of a request in which this site is denied. */
  readonly site?: RuledField;
}

export interface Template {
  /** As in `query Name`. */
  readonly keyword: string;
  /** The text that declares each variable. */
  readonly declarations: ReadonlyMap<string, string>;
  /** Its head has the operation's directives. */
  readonly root: Part;
  /** Takes the place of a selection set that is left empty. */
  readonly filler: string;
}

/** A valid operation, and all that is known about it. */
export interface Checked {
  readonly operation: Operation;
  readonly variables: readonly Variable[];
  readonly placeholders: Placeholders;
  readonly survey: OperationAnalysis;
  readonly sites: RuledFields;
  readonly names: PrivateNames;
  readonly context: PlanContext;
}

export function rewrite({
  operation,
  variables: declared,
  placeholders,
  survey,
  sites,
  names,
  context,
}: Checked): Template {
  const { schema } = context.view;
  const typename: Part = { head: `${names.typename}:__typename` };
  const fragments = new Map<string, Part>();
  const spend = expansionBudget(context.limits);
  let generated = 0;

  const typeNamed = (name: string): GraphQLCompositeType =>
    schema.getType(name) as GraphQLCompositeType;
  const spreadOf = (type: GraphQLCompositeType, children: readonly Part[]): Part => {
    const name = `${names.prefix}f${generated++}`;
    return { head: `...${name}`, fragment: { head: `fragment ${name} on ${type.name}`, children } };
  };

  const copyFor = (type: string, part: Part): Part => {
    spend(type.length + part.head.length + 8);
    return { head: `...on ${type}`, children: [part] };
  };

  const selections = (set: SelectionSetNode, parent: GraphQLCompositeType): Part[] =>
    set.selections.flatMap((node) => {
      if (node.kind === Kind.FIELD) {
        return placeholders.has(node) || survey.local.has(node) ? [] : field(node, parent);
      }
      if (node.kind === Kind.FRAGMENT_SPREAD) {
        return { ...headed(`...${node.name.value}`, node), fragment: fragment(node.name.value) };
      }
      const condition = node.typeCondition?.name.value;
      const children = selections(node.selectionSet, condition ? typeNamed(condition) : parent);
      return { ...headed(condition ? `...on ${condition}` : '...', node), children };
    });

  const fragment = (name: string): Part | undefined => {
    const node = operation.fragments.get(name);
    if (node && !fragments.has(name)) {
      const type = typeNamed(node.typeCondition.name.value);
      fragments.set(name, {
        ...headed(`fragment ${name} on ${type.name}`, node),
        children: selections(node.selectionSet, type),
      });
    }
    return fragments.get(name);
  };

  const field = (node: FieldNode, parent: GraphQLCompositeType): Part[] => {
    const key = responseKey(node);
    const definition = isUnionType(parent) ? undefined : parent.getFields()[node.name.value];
    const type = getNamedType(definition?.type) as GraphQLCompositeType;
    const children = node.selectionSet && subselections(node, node.selectionSet, type);
    if (!definition || !survey.split.has(key)) {
      return [call(node, key, sites.at(parent.name, node), children)];
    }
    // Implementers may differ in nullability, so each needs an alias of its own. They share one copy of the selections.
    const shared = children && [spreadOf(type, children)];
    return objectTypesOf(schema, parent).map(({ name }) =>
      copyFor(name, call(node, names.alias(name, key), sites.at(name, node), shared)),
    );
  };

  const subselections = (
    node: FieldNode,
    set: SelectionSetNode,
    type: GraphQLCompositeType,
  ): Part[] => {
    const children = selections(set, type);
    if (!isAbstractType(type) || !survey.filtered.has(node)) {
      return children;
    }
    if (!survey.gated.has(node) || set.selections.every(sparesHiddenTypes)) {
      return [typename, ...children];
    }
    // The upstream must not run the resolvers of a hidden type, so the selections apply to the visible types alone.
    const spread = spreadOf(type, children);
    return [typename, ...schema.getPossibleTypes(type).map(({ name }) => copyFor(name, spread))];
  };

  const sparesHiddenTypes = (node: SelectionNode): boolean => {
    if (node.kind === Kind.FIELD) {
      return node.name.value === '__typename';
    }
    const condition = (
      node.kind === Kind.FRAGMENT_SPREAD ? operation.fragments.get(node.name.value) : node
    )?.typeCondition;
    return condition !== undefined && isObjectType(typeNamed(condition.name.value));
  };

  const { definition } = operation;
  const children = selections(
    definition.selectionSet,
    schema.getRootType(definition.operation) as GraphQLObjectType,
  );
  const declarations = new Map<string, string>();
  definition.variableDefinitions?.forEach((node, at) => {
    const name = node.variable.name.value;
    const initial = node.defaultValue ? `=${printLiteral(node.defaultValue)}` : '';
    declarations.set(name, headed(`$${name}:${declared[at]?.type}${initial}`, node).head);
  });
  for (const { derived } of sites.all) {
    for (const [argument, name] of derived) {
      declarations.set(name, `$${name}:${(argument.definition as InputValue).type}`);
    }
  }
  const keyword = definition.name
    ? `${definition.operation} ${definition.name.value}`
    : definition.operation;
  return {
    keyword,
    declarations,
    root: { ...headed('', definition), children },
    filler: typename.head,
  };
}

function call(
  node: FieldNode,
  key: string,
  site: RuledField | undefined,
  children: readonly Part[] | undefined,
): Part {
  const args = new Map(node.arguments?.map((argument) => [argument.name.value, argument]));
  for (const [{ name }, variable] of site?.derived ?? []) {
    const value = { kind: Kind.VARIABLE, name: { kind: Kind.NAME, value: variable } } as const;
    args.set(name, { kind: Kind.ARGUMENT, name: { kind: Kind.NAME, value: name }, value });
  }
  const name = node.name.value;
  const { head, variables } = headed(key === name ? name : `${key}:${name}`, {
    arguments: [...args.values()],
    directives: node.directives,
  });
  return { head, variables, site, children };
}

/** `start`, followed by the node's arguments and directives. */
function headed(
  start: string,
  node: { arguments?: readonly ArgumentNode[]; directives?: readonly DirectiveNode[] },
): Part {
  const variables: string[] = [];
  const list = (args: readonly ArgumentNode[] = []): string =>
    args.length === 0
      ? ''
      : `(${args.map(({ name, value }) => `${name.value}:${printLiteral(value, (used) => variables.push(used))}`).join(' ')})`;
  let head = start + list(node.arguments);
  for (const directive of node.directives ?? []) {
    head += ` @${directive.name.value}${list(directive.arguments)}`;
  }
  return { head, variables };
}
