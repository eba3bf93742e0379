/** A view's own copies of the upstream's types. Each gets its members when they are first read. */
import {
  type GraphQLArgument,
  type GraphQLEnumType,
  type GraphQLField,
  type GraphQLFieldMap,
  GraphQLInputObjectType,
  GraphQLInterfaceType,
  type GraphQLNamedType,
  GraphQLObjectType,
  GraphQLUnionType,
} from 'graphql';
import type { Element } from '../elements.ts';
import { relativesOf } from '../parts.ts';
import { relinked, type TypesByName } from '../relink.ts';
import { type IsVisible, pruneType } from '../view.ts';

/** What the types of one view have in common. */
export interface Source {
  readonly types: TypesByName;
  readonly isVisible: IsVisible;
  isShared(element: Element): boolean;
}

type Field = GraphQLField<unknown, unknown>;
type FieldMap = GraphQLFieldMap<unknown, unknown>;

export function copyType(element: Element, source: Source): GraphQLNamedType {
  switch (element.kind) {
    case 'object':
      return new LazyObjectType(element, source);
    case 'interface':
      return new LazyInterfaceType(element, source);
    case 'union':
      return copyUnion(element, source);
    case 'input':
      return copyInput(element, source);
    default:
      // An enum refers to no other type, and a scalar is never copied.
      return pruneType(element, source.isVisible) as GraphQLEnumType;
  }
}

/** graphql-js would make each field anew from its config. This class can share them. */
class LazyObjectType extends GraphQLObjectType {
  readonly #element: Element;
  readonly #source: Source;
  #fields: FieldMap | undefined;
  #interfaces: readonly GraphQLInterfaceType[] | undefined;

  constructor(element: Element, source: Source) {
    super(blankConfig(element));
    this.#element = element;
    this.#source = source;
  }

  override getFields(): FieldMap {
    this.#fields ??= fieldsOf(this.#element, this.#source);
    return this.#fields;
  }

  override getInterfaces(): readonly GraphQLInterfaceType[] {
    this.#interfaces ??= visibleRelatives<GraphQLInterfaceType>(this.#element, this.#source);
    return this.#interfaces;
  }
}

class LazyInterfaceType extends GraphQLInterfaceType {
  readonly #element: Element;
  readonly #source: Source;
  #fields: FieldMap | undefined;
  #interfaces: readonly GraphQLInterfaceType[] | undefined;

  constructor(element: Element, source: Source) {
    super(blankConfig(element));
    this.#element = element;
    this.#source = source;
  }

  override getFields(): FieldMap {
    this.#fields ??= fieldsOf(this.#element, this.#source);
    return this.#fields;
  }

  override getInterfaces(): readonly GraphQLInterfaceType[] {
    this.#interfaces ??= visibleRelatives<GraphQLInterfaceType>(this.#element, this.#source);
    return this.#interfaces;
  }
}

interface BlankConfig extends Pick<GraphQLNamedType, 'name' | 'description'> {
  readonly extensions: Readonly<Record<string, unknown>>;
  readonly extensionASTNodes: readonly never[];
  readonly fields: Record<string, never>;
}

/** Without these, graphql-js would give each type empty ones of its own. */
const EMPTY: Record<string, never> = Object.freeze(Object.create(null));
const NO_NODES: readonly never[] = [];

function blankConfig({ definition: { name, description } }: Element): BlankConfig {
  return { name, description, extensions: EMPTY, extensionASTNodes: NO_NODES, fields: EMPTY };
}

function copyUnion(element: Element, source: Source): GraphQLUnionType {
  const types = (): GraphQLObjectType[] => visibleRelatives(element, source);
  return new GraphQLUnionType({ ...blankConfig(element), types });
}

function copyInput(element: Element, source: Source): GraphQLInputObjectType {
  const { isOneOf } = element.definition as GraphQLInputObjectType;
  const fields = (): Record<string, GraphQLArgument> =>
    Object.fromEntries(inputsOf(element, source).map((field) => [field.name, field]));
  return new GraphQLInputObjectType({ ...blankConfig(element), isOneOf, fields });
}

function visibleRelatives<Type extends GraphQLNamedType>(
  element: Element,
  { types, isVisible }: Source,
): Type[] {
  return relativesOf(element)
    .filter(isVisible)
    .map(({ definition }) => relinked(definition as Type, types));
}

function fieldsOf({ children }: Element, source: Source): FieldMap {
  const fields: FieldMap = Object.create(null);
  for (const field of children.filter(source.isVisible)) {
    fields[field.name] = fieldOf(field, source);
  }
  return fields;
}

function fieldOf(element: Element, source: Source): Field {
  const field = element.definition as Field;
  if (source.isShared(element)) {
    return field;
  }
  const args = element.children.every(source.isShared) ? field.args : inputsOf(element, source);
  return { ...field, type: relinked(field.type, source.types), args };
}

/** A field's visible arguments, or an input type's visible fields. */
function inputsOf({ children }: Element, source: Source): GraphQLArgument[] {
  return children.filter(source.isVisible).map((element) => {
    const input = element.definition as GraphQLArgument;
    return source.isShared(element)
      ? input
      : { ...input, type: relinked(input.type, source.types) };
  });
}
