/** Turns an analysed operation into a template of what the upstream is asked. */
import {
  type ArgumentNode,
  type DirectiveNode,
  type GraphQLArgument,
  type GraphQLCompositeType,
  getNamedType,
  isAbstractType,
  isObjectType,
  type OperationDefinitionNode,
} from 'graphql';
import { printLiteral } from '../text/syntax.ts';
import type { InputValue } from '../view/elements.ts';
import { hasHiddenTypes, type OperationAnalysis } from './analysis.ts';
import { expansionBudget } from './expansion.ts';
import { BYTES } from './footprint.ts';
import { isUnsafeName } from './names.ts';
import {
  type Copies,
  type Declaration,
  type Part,
  type Printed,
  spreadOf,
  type Template,
} from './print.ts';
import { alwaysDeferred, upstreamDirective } from './print-incremental.ts';
import { PrivateReads } from './private-reads.ts';
import type { RuledField } from './ruled-fields.ts';
import type { EmbeddedVariable, ScalarLiterals } from './scalar-literals.ts';
import {
  type FieldSelection,
  type FragmentSelection,
  isCondition,
  isIncrementalDirective,
  objectTypesOf,
  type Selection,
} from './selections.ts';
import type { Variable } from './variables.ts';

/**
 * Some servers skip their own checks, or answer from a cache, when an operation has such a name.
 */
const INTROSPECTION_NAME = /introspection/i;

const NOTHING: Printed = { text: '', variables: [] };

export function rewrite(
  definition: OperationDefinitionNode,
  variables: readonly Variable[],
  scalarLiterals: ScalarLiterals,
  analysis: OperationAnalysis,
): Template {
  const { tree, context, names, keys, ruledFields, local, unchecked, withChecks } = analysis;
  const { incremental, footprint } = analysis;
  const { schema } = context.view;
  const typename: Part = { head: `${names.typename}:__typename` };
  const upstreamNames = new Map(variables.map(({ name, upstreamName }) => [name, upstreamName]));
  const fragments = new Map<string, Part>();
  const reads = new PrivateReads(analysis);
  const spend = expansionBudget(context.limits);

  /**
   * All that is asked of one object. Where fragments may be deferred, what guards read stands
   * outside them, and so arrives with the object:
   *
   *     user { ... @defer { email } }   ->   user { ...{ _scrim_r0: id } ... @defer { email } }
   */
  function selectionSetOf(selections: readonly Selection[]): Part[] {
    const parts = partsOf(selections);
    return incremental ? [...guardReadsIn(selections), ...parts] : parts;
  }

  function guardReadsIn(selections: readonly Selection[]): Part[] {
    return selections.flatMap((selection) => {
      if (selection.kind === 'field') {
        return withChecks.has(selection) && isForwarded(selection) ? guardReads(selection) : [];
      }
      const children = guardReadsIn(selection.selections);
      const conditions = selection.directives.filter(isCondition);
      const start = `...on ${selection.type.name}`;
      return children.length > 0 ? withDirectives(start, conditions, children) : [];
    });
  }

  function partsOf(selections: readonly Selection[]): Part[] {
    const parts: Part[] = [];
    for (const selection of selections) {
      if (selection.kind === 'fragment') {
        parts.push(withIncremental(fragmentPart(selection), selection));
      } else if (isForwarded(selection)) {
        if (withChecks.has(selection) && !incremental) {
          parts.push(...guardReads(selection));
        }
        parts.push(...fieldParts(selection));
      }
    }
    return parts;
  }

  function withIncremental(part: Part, selection: Selection): Part {
    const directive = incremental && upstreamDirective(selection, incremental);
    return directive ? { ...part, incremental: printDirective(directive) } : part;
  }

  /**
   * A field of an interface without implementers never runs. No preset is filled into it, so the
   * upstream could find a required argument missing.
   */
  function isForwarded(field: FieldSelection): boolean {
    const canRun = objectTypesOf(schema, field.parent).length > 0 || !context.isEnforced;
    return (
      !field.placeholder && !local.has(field) && (canRun || field.definition.name === '__typename')
    );
  }

  function fragmentPart(fragment: FragmentSelection): Part {
    const { type, directives, selections, definition } = fragment;
    if (!definition) {
      const start = fragment.hasTypeCondition ? `...on ${type.name}` : '...';
      return withDirectives(start, directives, partsOf(selections));
    }
    const name = names.upstreamName(definition.name);
    const head = `fragment ${name} on ${type.name}`;
    const part =
      fragments.get(name) ?? withDirectives(head, definition.directives, partsOf(selections));
    fragments.set(name, part);
    return { ...withDirectives(`...${name}`, directives), fragment: part };
  }

  /** They run only when the field does, since an error in one could make its object null. */
  function guardReads(field: FieldSelection): readonly Part[] {
    const byType = ruledFields.of(field);
    return reads.beside(field).map(({ head, fragment }) => {
      const spread = { ...withDirectives(head, field.directives.filter(isCondition)), fragment };
      if (isObjectType(field.parent)) {
        return { ...spread, ruled: byType.get(field.parent) };
      }
      footprint.add(BYTES.copy + BYTES.reference * byType.size);
      return { ...spread, copies: { types: [...byType.keys()], spread, ruled: byType } };
    });
  }

  function fieldParts(field: FieldSelection): Part[] {
    let children = field.selections.length > 0 ? childrenOf(field) : undefined;
    if (children && withChecks.has(field)) {
      children = [...reads.beneath(field), ...children];
    }
    if (children && incremental && field.parent === schema.getMutationType()) {
      children = [...children, ...alwaysDeferred(names, context)];
    }
    const ruled = ruledFields.of(field);
    if (ruled.size > 0 && !isObjectType(field.parent)) {
      return partsByType(field, children);
    }
    const part = call(field, field.parent, children);
    return [ruled.size > 0 ? { ...part, ruled: ruled.get(field.parent) } : part];
  }

  /**
   * An interface's field whose implementers have rules. It is sent as the client wrote it while
   * every guard holds. Otherwise it is asked of the allowed types alone, and a type with a preset
   * gets a call of its own:
   *
   *     size   ->   ...on Bag { ...f } ...on Box { alias: size(unit: $_scrim_0) }
   *                 fragment f on Node { size }
   */
  function partsByType(field: FieldSelection, children: readonly Part[] | undefined): Part[] {
    const ruled = ruledFields.of(field);
    const hasPresets = [...ruled.values()].some(({ derived }) => derived.size > 0);
    const type = getNamedType(field.definition.type) as GraphQLCompositeType;
    const shared = children && hasPresets ? [spreadOf(type, children, names)] : children;
    const common = call(field, field.parent, shared);
    const spread = spreadOf(field.parent, [common], names);
    const types = objectTypesOf(schema, field.parent);
    if (!hasPresets) {
      return [{ ...common, copies: copiesOf(spread, types, ruled) }];
    }
    return types.map((object) => {
      const own = ruled.get(object);
      return onType(object, own?.derived.size ? call(field, object, shared) : spread, own);
    });
  }

  /**
   * The filter needs the type of each object behind an interface or a union. Where some possible
   * type is hidden, its resolvers must not run, so the selections apply to the visible types alone:
   *
   *     node { id }   ->   node { _scrim_type: __typename ...on Bag { ...f } ...on Box { ...f } }
   *                        fragment f on Node { id }
   */
  function childrenOf(field: FieldSelection): Part[] {
    const children = selectionSetOf(field.selections);
    const type = getNamedType(field.definition.type);
    if (!isAbstractType(type) || (!context.isEnforced && unchecked.has(field))) {
      return children;
    }
    if (hasHiddenTypes(field, context) && !field.selections.every(sparesHiddenTypes)) {
      const copies = copiesOf(spreadOf(type, children, names), schema.getPossibleTypes(type));
      return [typename, { head: '', copies, isAlwaysCopied: true }];
    }
    return field.selections.some(alwaysAsksType) ? children : [typename, ...children];
  }

  function copiesOf(spread: Part, types: Copies['types'], ruled?: Copies['ruled']): Copies {
    spend(types.reduce((sum, type) => sum + copyLength(type, spread), 0));
    footprint.add(4 * BYTES.copy);
    return { types, spread, ruled };
  }

  function onType(type: GraphQLCompositeType, part: Part, ruled: RuledField | undefined): Part {
    spend(copyLength(type, part));
    footprint.add(part.derived ? BYTES.copy + BYTES.ruledField : BYTES.copy);
    return { head: `...on ${type.name}`, children: [part], ruled };
  }

  function call(
    field: FieldSelection,
    type: GraphQLCompositeType,
    children?: readonly Part[],
  ): Part {
    const { name, args } = field.definition;
    const key = keys.on(field, type);
    const start = key === name ? name : `${key}:${name}`;
    const derived = derivedArguments(ruledFields.of(field).get(type));
    const kept = field.arguments.filter((argument) => !derived?.has(argument.name.value));
    const given = printArguments(kept, args);
    const directives = printDirectives(field.directives);
    const variables =
      directives === NOTHING ? given.variables : given.variables.concat(directives.variables);
    if (!derived) {
      const head = start + parenthesized(given.text) + directives.text;
      return withIncremental({ head, variables, children }, field);
    }
    const head = `${start}(${given.text}${given.text && ' '}`;
    const tail = `)${directives.text}`;
    return withIncremental({ head, derived, tail, variables, children }, field);
  }

  function withDirectives(
    start: string,
    directives: readonly DirectiveNode[] = [],
    children?: readonly Part[],
  ): Part {
    const { text, variables } = printDirectives(directives);
    return { head: start + text, variables, children };
  }

  function printDirectives(directives: readonly DirectiveNode[]): Printed {
    if (directives.length === 0) {
      return NOTHING;
    }
    const printed = directives.filter((node) => !isIncrementalDirective(node)).map(printDirective);
    return {
      text: printed.map(({ text }) => text).join(''),
      variables: printed.flatMap(({ variables }) => variables),
    };
  }

  function printDirective(node: DirectiveNode): Printed {
    const { name, arguments: args = [] } = node;
    // The view may lack the argument `label`, which scrim adds.
    const declaring = isIncrementalDirective(node) ? context.rules.index.schema : schema;
    const { text, variables } = printArguments(
      args,
      declaring.getDirective(name.value)?.args ?? [],
    );
    return { text: ` @${name.value}${parenthesized(text)}`, variables };
  }

  function printArguments(
    nodes: readonly ArgumentNode[],
    definitions: readonly GraphQLArgument[],
  ): Printed {
    if (nodes.length === 0) {
      return NOTHING;
    }
    const variables: string[] = [];
    function use(name: string): string {
      variables.push(name);
      return upstreamNames.get(name) ?? name;
    }
    const printed = scalarLiterals
      .rewrite(nodes, definitions)
      .map(({ name, value }) => `${name.value}:${printLiteral(value, use)}`);
    return { text: printed.join(' '), variables };
  }

  function declarations(): Declaration[] {
    const clients = (definition.variableDefinitions ?? []).map((node, at) => {
      const variable = variables[at] as Variable;
      const { name, upstreamName } = variable;
      const { text } = printDirectives(node.directives ?? []);
      return { name, upstreamName, type: typeWithDefault(variable) + text, clientName: name };
    });
    const embedded = scalarLiterals.embedded.map(embeddedVariable);
    const derived = ruledFields.all.flatMap((ruled) =>
      [...ruled.derived].map(([{ definition }, name]) =>
        ownVariable(name, (definition as InputValue).type),
      ),
    );
    return [...clients, ...embedded, ...derived];
  }

  const name = definition.name?.value;
  const isUnsafe = name !== undefined && (isUnsafeName(name) || INTROSPECTION_NAME.test(name));
  const parts = selectionSetOf(tree.selections);
  // Nothing may be deferred at the root of a mutation, so there it goes beneath each field.
  if (incremental && definition.operation === 'query') {
    parts.push(...alwaysDeferred(names, context));
  }
  const root = withDirectives('', definition.directives, parts);
  return {
    kind: definition.operation,
    operationName: name && names.upstreamName(name, isUnsafe),
    root,
    declarations: declarations(),
    // A subscription may not select `__typename` at its root.
    filler:
      definition.operation === 'subscription' ? `${typename.head} @skip(if:true)` : typename.head,
  };
}

function copyLength({ name }: GraphQLCompositeType, { head, tail = '' }: Part): number {
  return '...on {}'.length + name.length + head.length + tail.length;
}

function ownVariable(name: string, type: InputValue['type']): Declaration {
  return { name, upstreamName: name, type: String(type) };
}

/** One that keeps its source's type keeps its default too. */
function embeddedVariable({ name, type, source }: EmbeddedVariable): Declaration {
  return type === source.type
    ? { name, upstreamName: name, type: typeWithDefault(source), clientName: source.name }
    : ownVariable(name, type);
}

function typeWithDefault({ type, printedDefault }: Variable): string {
  return printedDefault === undefined ? String(type) : `${type}=${printedDefault}`;
}

function derivedArguments(ruled: RuledField | undefined): Part['derived'] {
  return ruled?.derived.size
    ? new Map([...ruled.derived].map(([{ name }, variable]) => [name, variable]))
    : undefined;
}

function parenthesized(text: string): string {
  return text && `(${text})`;
}

function sparesHiddenTypes(selection: Selection): boolean {
  return selection.kind === 'field'
    ? selection.definition.name === '__typename'
    : isObjectType(selection.type);
}

function alwaysAsksType(selection: Selection): boolean {
  return (
    selection.kind === 'field' &&
    selection.key === '__typename' &&
    selection.definition.name === '__typename' &&
    selection.directives.length === 0 &&
    !selection.placeholder
  );
}
