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
import { isUnsafeName } from './names.ts';
import { type Declaration, type Part, spreadOf, type Template } from './print.ts';
import { PrivateReads } from './private-reads.ts';
import type { RuledField } from './ruled-fields.ts';
import type { EmbeddedVariable, ScalarLiterals } from './scalar-literals.ts';
import {
  type FieldSelection,
  type FragmentSelection,
  isCondition,
  objectTypesOf,
  type Selection,
} from './selections.ts';
import type { Variable } from './variables.ts';

/**
 * Some servers skip their own checks, or answer from a cache, when an operation has such a name.
 */
const INTROSPECTION_NAME = /introspection/i;

/** Printed text, and the client's or scrim's variables in it. */
interface Printed {
  readonly text: string;
  readonly variables: readonly string[];
}

const NOTHING: Printed = { text: '', variables: [] };

export function rewrite(
  definition: OperationDefinitionNode,
  variables: readonly Variable[],
  scalarLiterals: ScalarLiterals,
  analysis: OperationAnalysis,
): Template {
  const { tree, context, names, keys, ruledFields, local, unchecked, withChecks } = analysis;
  const { schema } = context.view;
  const typename: Part = { head: `${names.typename}:__typename` };
  const upstreamNames = new Map(variables.map(({ name, upstreamName }) => [name, upstreamName]));
  const fragments = new Map<string, Part>();
  const reads = new PrivateReads(analysis);
  const spend = expansionBudget(context.limits);

  function partsOf(selections: readonly Selection[]): Part[] {
    const parts: Part[] = [];
    for (const selection of selections) {
      if (selection.kind === 'fragment') {
        parts.push(fragmentPart(selection));
      } else if (isForwarded(selection)) {
        if (withChecks.has(selection)) {
          parts.push(...guardReads(selection));
        }
        parts.push(...fieldParts(selection));
      }
    }
    return parts;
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
      const copies = [...byType].map(([{ name }, ruled]) => ({
        head: `...on ${name}`,
        children: [spread],
        ruled,
      }));
      return { ...spread, copies };
    });
  }

  function fieldParts(field: FieldSelection): Part[] {
    let children = field.selections.length > 0 ? childrenOf(field) : undefined;
    if (children && withChecks.has(field)) {
      children = [...reads.beneath(field), ...children];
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
    const copies = objectTypesOf(schema, field.parent).map((object) => {
      const own = ruled.get(object);
      const part = own?.derived.size ? call(field, object, shared) : spread;
      return { ...onType(object, part), ruled: own };
    });
    return hasPresets ? copies : [{ ...common, copies }];
  }

  /**
   * The filter needs the type of each object behind an interface or a union. Where some possible
   * type is hidden, its resolvers must not run, so the selections apply to the visible types alone:
   *
   *     node { id }   ->   node { _scrim_type: __typename ...on Bag { ...f } ...on Box { ...f } }
   *                        fragment f on Node { id }
   */
  function childrenOf(field: FieldSelection): Part[] {
    const children = partsOf(field.selections);
    const type = getNamedType(field.definition.type);
    if (!isAbstractType(type) || (!context.isEnforced && unchecked.has(field))) {
      return children;
    }
    if (hasHiddenTypes(field, context) && !field.selections.every(sparesHiddenTypes)) {
      const spread = spreadOf(type, children, names);
      return [typename, ...schema.getPossibleTypes(type).map((object) => onType(object, spread))];
    }
    return field.selections.some(alwaysAsksType) ? children : [typename, ...children];
  }

  function onType({ name }: GraphQLCompositeType, part: Part): Part {
    spend(name.length + part.head.length + (part.tail?.length ?? 0) + 8);
    return { head: `...on ${name}`, children: [part] };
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
    const variables = given.variables.concat(directives.variables);
    if (!derived) {
      return { head: start + parenthesized(given.text) + directives.text, variables, children };
    }
    const head = `${start}(${given.text}${given.text && ' '}`;
    return { head, derived, tail: `)${directives.text}`, variables, children };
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
    const printed = directives.map(({ name, arguments: args = [] }) => {
      const { text, variables } = printArguments(args, schema.getDirective(name.value)?.args ?? []);
      return { text: ` @${name.value}${parenthesized(text)}`, variables };
    });
    return {
      text: printed.map(({ text }) => text).join(''),
      variables: printed.flatMap(({ variables }) => variables),
    };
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
  const root = withDirectives('', definition.directives, partsOf(tree.selections));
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
