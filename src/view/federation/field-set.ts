/** The selections that federation's directives hold as text, as in `id shop { id }`. */
import {
  type FieldNode,
  type InlineFragmentNode,
  Kind,
  parse,
  type SelectionNode,
  type ValueNode,
} from 'graphql';
import { printLiteral } from '../../text/syntax.ts';
import type { Element, Index } from '../elements.ts';

/** It is empty if its text cannot be read, and then it fits no type. */
export type FieldSet = readonly SelectionNode[];

/** A schema, and which of its elements count. */
export interface KeptSchema {
  readonly index: Index;
  isKept(element: Element): boolean;
}

/** The functions here recurse through a field set, so its size is bounded. */
const MAX_TOKENS = 2_000;

export function parseFieldSet(text: string): FieldSet {
  const source = text.trimStart().startsWith('{') ? text : `{${text}\n}`;
  try {
    const [query, more] = parse(source, { noLocation: true, maxTokens: MAX_TOKENS }).definitions;
    return query?.kind === Kind.OPERATION_DEFINITION && !more ? query.selectionSet.selections : [];
  } catch {
    return [];
  }
}

/** On one line, and without the comments of its text, which could name anything. */
export function printFieldSet(fieldSet: FieldSet): string {
  return fieldSet.map(printSelection).join(' ');
}

function printSelection(node: SelectionNode): string {
  if (node.kind === Kind.FRAGMENT_SPREAD) {
    return `...${node.name.value}`;
  }
  const below = node.selectionSet ? ` { ${printFieldSet(node.selectionSet.selections)} }` : '';
  if (node.kind === Kind.INLINE_FRAGMENT) {
    return `...${node.typeCondition ? ` on ${node.typeCondition.name.value}` : ''}${below}`;
  }
  const alias = node.alias ? `${node.alias.value}: ` : '';
  const args = (node.arguments ?? []).map(
    ({ name, value }) => `${name.value}: ${printLiteral(value)}`,
  );
  return `${alias}${node.name.value}${args.length > 0 ? `(${args.join(', ')})` : ''}${below}`;
}

/** Elements that a field set names. `undefined` stands for a name that does not fit. */
type Named = (Element | undefined)[];

/**
 * Every element that `fieldSet` names when it selects from each of `types`, or undefined unless all
 * of them are kept.
 */
export function elementsOf(
  fieldSet: FieldSet,
  types: readonly Element[],
  { index, isKept }: KeptSchema,
): Element[] | undefined {
  function inSelections(selections: FieldSet, parents: readonly Element[]): Named {
    if (selections.length === 0 || parents.length === 0) {
      return [undefined];
    }
    return selections.flatMap((node) => {
      if (node.kind === Kind.FRAGMENT_SPREAD || node.directives?.length) {
        return [undefined];
      }
      return node.kind === Kind.FIELD
        ? parents.flatMap((parent) => inField(node, parent))
        : inFragment(node, parents);
    });
  }

  function inField(node: FieldNode, parent: Element): Named {
    if (node.name.value === '__typename') {
      return node.selectionSet || node.arguments?.length ? [undefined] : [];
    }
    const field = childOf(parent, node.name.value);
    const inputs = (node.arguments ?? []).flatMap(({ name, value }) =>
      inInput(childOf(field, name.value), value),
    );
    const below = node.selectionSet?.selections;
    const type = field?.type ? [field.type] : [];
    return [field, ...inputs, ...(below ? inSelections(below, type) : [])];
  }

  function inFragment(node: InlineFragmentNode, parents: readonly Element[]): Named {
    const { typeCondition, selectionSet } = node;
    if (!typeCondition) {
      return inSelections(selectionSet.selections, parents);
    }
    const type = index.byCoordinate.get(typeCondition.name.value);
    if (!type || !parents.some((parent) => overlap(parent, type))) {
      return [undefined];
    }
    return [type, ...inSelections(selectionSet.selections, [type])];
  }

  /** A fragment is valid only if some object can be of both types. */
  function overlap(a: Element, b: Element): boolean {
    const objectsOf = (type: Element): Element[] =>
      [type, ...type.subtypes].filter((member) => member.kind === 'object' && isKept(member));
    const objects = new Set(objectsOf(a));
    return a === b || objectsOf(b).some((object) => objects.has(object));
  }

  const named = inSelections(fieldSet, types);
  const kept = named.filter((element) => element !== undefined).filter(isKept);
  return kept.length === named.length ? kept : undefined;
}

function inInput(input: Element | undefined, value: ValueNode): Named {
  return [input, ...inValue(value, input?.type)];
}

function inValue(value: ValueNode, type: Element | undefined): Named {
  if (value.kind === Kind.NULL) {
    return [];
  }
  if (value.kind === Kind.LIST) {
    return value.values.flatMap((item) => inValue(item, type));
  }
  if (type?.kind === 'enum') {
    return [value.kind === Kind.ENUM ? childOf(type, value.value) : undefined];
  }
  if (type?.kind === 'input' && value.kind === Kind.OBJECT) {
    return value.fields.flatMap((field) => inInput(childOf(type, field.name.value), field.value));
  }
  return type?.kind === 'input' || value.kind === Kind.VARIABLE ? [undefined] : [];
}

export function childOf(parent: Element | undefined, name: string): Element | undefined {
  return parent?.children.find((child) => child.name === name);
}
