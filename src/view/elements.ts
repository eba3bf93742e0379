/** The index of a schema: all that can be hidden, with the links that the hiding rules follow. */
import {
  DirectiveLocation,
  type GraphQLArgument,
  type GraphQLDirective,
  type GraphQLEnumValue,
  type GraphQLField,
  type GraphQLInputField,
  type GraphQLNamedType,
  type GraphQLSchema,
  getNamedType,
  isEnumType,
  isInputObjectType,
  isInterfaceType,
  isObjectType,
  isRequiredArgument,
  isSpecifiedDirective,
  isSpecifiedScalarType,
  isUnionType,
  Kind,
  type ValueNode,
} from 'graphql';
import { finish, forEachInSteps, mapInSteps, type Steps } from '../steps.ts';

export type InputValue = GraphQLArgument | GraphQLInputField;
type TypeKind = 'object' | 'interface' | 'union' | 'enum' | 'input' | 'scalar';

export interface Element {
  /** Its position in `Index.elements`. */
  readonly id: number;
  readonly kind: TypeKind | 'field' | 'argument' | 'inputField' | 'value' | 'directive';
  readonly name: string;
  readonly coordinate: string;
  readonly definition:
    | GraphQLNamedType
    | GraphQLField<unknown, unknown>
    | InputValue
    | GraphQLEnumValue
    | GraphQLDirective;
  readonly parent: Element | undefined;
  /** A type's fields or values; a field's or directive's arguments. */
  readonly children: Element[];
  /** The named type of a field, argument or input field, unless it is a built-in scalar. */
  type: Element | undefined;
  /** For a type, the elements that have it as theirs. */
  readonly users: Element[];
  /**
   * An interface's implementers or a union's members. For an interface's field or argument, its
   * counterparts there.
   */
  readonly subtypes: Element[];
  /** The reverse of `subtypes`. */
  readonly supertypes: Element[];
  /** An argument or input field that is non-null and has no default. */
  isRequired: boolean;
}

export interface Index {
  readonly schema: GraphQLSchema;
  /**
   * Each parent comes before its children. Built-in scalars and directives are not here: they
   * cannot be hidden.
   */
  readonly elements: readonly Element[];
  readonly byCoordinate: ReadonlyMap<string, Element>;
  /** Sorted by name, so that no order tells where something is missing. */
  readonly types: readonly Element[];
  readonly directives: readonly Element[];
  readonly query: Element | undefined;
  readonly roots: readonly Element[];
  /** The enum values and input fields that each default value names. */
  readonly defaults: ReadonlyMap<Element, readonly Element[]>;
}

/** For light work on each element. */
export const ELEMENTS_PER_STEP = 200;

export const EXECUTABLE_LOCATIONS: readonly DirectiveLocation[] = [
  DirectiveLocation.QUERY,
  DirectiveLocation.MUTATION,
  DirectiveLocation.SUBSCRIPTION,
  DirectiveLocation.FIELD,
  DirectiveLocation.FRAGMENT_DEFINITION,
  DirectiveLocation.FRAGMENT_SPREAD,
  DirectiveLocation.INLINE_FRAGMENT,
  DirectiveLocation.VARIABLE_DEFINITION,
];

/** Whether a directive can stand in an operation. */
export function canMarkOperation({ definition }: Element): boolean {
  const { locations } = definition as GraphQLDirective;
  return locations.some((location) => EXECUTABLE_LOCATIONS.includes(location));
}

/** Whether a directive can stand in the SDL. */
export function canMarkSchema({ definition }: Element): boolean {
  const { locations } = definition as GraphQLDirective;
  return locations.some((location) => !EXECUTABLE_LOCATIONS.includes(location));
}

const indexes = new WeakMap<GraphQLSchema, Index>();

export function indexOf(schema: GraphQLSchema): Index {
  return finish(indexInSteps(schema));
}

export function* indexInSteps(schema: GraphQLSchema): Steps<Index> {
  const index = indexes.get(schema) ?? (yield* buildIndex(schema));
  indexes.set(schema, index);
  return index;
}

/** Unlike `indexOf`, this keeps nothing alive. An index is several times the size of a view. */
export function* buildIndex(schema: GraphQLSchema): Steps<Index> {
  const elements: Element[] = [];
  const byCoordinate = new Map<string, Element>();
  const add = (
    kind: Element['kind'],
    definition: Element['definition'],
    parent?: Element,
  ): Element => {
    const { name } = definition;
    const coordinate = coordinateOf(kind, name, parent);
    const element: Element = {
      id: elements.length,
      kind,
      name,
      coordinate,
      definition,
      parent,
      children: [],
      type: undefined,
      users: [],
      subtypes: [],
      supertypes: [],
      isRequired: false,
    };
    elements.push(element);
    byCoordinate.set(coordinate, element);
    parent?.children.push(element);
    if ('args' in definition) {
      for (const arg of definition.args) {
        add('argument', arg, element);
      }
    }
    if ('getValues' in definition) {
      for (const value of definition.getValues()) {
        add('value', value, element);
      }
    }
    if ('getFields' in definition) {
      for (const field of Object.values(definition.getFields())) {
        add(kind === 'input' ? 'inputField' : 'field', field, element);
      }
    }
    return element;
  };
  const named = Object.values(schema.getTypeMap())
    .filter((type) => !type.name.startsWith('__') && !isSpecifiedScalarType(type))
    .sort(byName);
  const types = yield* mapInSteps(named, (type) => add(kindOf(type), type));
  const directives = schema
    .getDirectives()
    .filter((directive) => !isSpecifiedDirective(directive))
    .sort(byName)
    .map((directive) => add('directive', directive));

  yield* forEachInSteps(elements, (element) => link(element, byCoordinate), ELEMENTS_PER_STEP);
  const defaults = new Map<Element, Element[]>();
  const readDefault = (element: Element): void => {
    const literal = defaultLiteral(element.definition);
    if (literal) {
      defaults.set(element, namedBy(literal, element.type, byCoordinate));
    }
  };
  yield* forEachInSteps(elements, readDefault, ELEMENTS_PER_STEP);
  const [query, ...others] = [
    schema.getQueryType(),
    schema.getMutationType(),
    schema.getSubscriptionType(),
  ].map((type) => byCoordinate.get(type?.name ?? ''));
  const roots = [query, ...others].filter((root) => root !== undefined);
  return { schema, elements, byCoordinate, types, directives, query, roots, defaults };
}

/**
 * A rule on an interface's field or argument covers it on every implementer. A rule on a type
 * covers that type alone.
 */
export function withImplementations(elements: readonly Element[]): Element[] {
  return [
    ...new Set(
      elements.flatMap((element) => (element.parent ? [element, ...element.subtypes] : [element])),
    ),
  ];
}

export function byName(a: { name: string }, b: { name: string }): number {
  return a.name < b.name ? -1 : Number(a.name > b.name);
}

export function defaultLiteral({ astNode }: Element['definition']): ValueNode | undefined {
  return astNode && 'defaultValue' in astNode ? astNode.defaultValue : undefined;
}

function coordinateOf(kind: Element['kind'], name: string, parent: Element | undefined): string {
  if (!parent) {
    return kind === 'directive' ? `@${name}` : name;
  }
  return kind === 'argument' ? `${parent.coordinate}(${name}:)` : `${parent.coordinate}.${name}`;
}

function kindOf(type: GraphQLNamedType): TypeKind {
  if (isObjectType(type)) {
    return 'object';
  }
  if (isInputObjectType(type)) {
    return 'input';
  }
  if (isEnumType(type)) {
    return 'enum';
  }
  if (isInterfaceType(type)) {
    return 'interface';
  }
  return isUnionType(type) ? 'union' : 'scalar';
}

function link(element: Element, byCoordinate: ReadonlyMap<string, Element>): void {
  const { definition, kind } = element;
  const relate = (supertype: Element | undefined, subtype: Element | undefined): void => {
    if (!supertype || !subtype) {
      return;
    }
    supertype.subtypes.push(subtype);
    subtype.supertypes.push(supertype);
    for (const child of supertype.children) {
      relate(child, byCoordinate.get(coordinateOf(child.kind, child.name, subtype)));
    }
  };
  if ('type' in definition) {
    element.type = byCoordinate.get(getNamedType(definition.type).name);
    element.type?.users.push(element);
    element.isRequired = kind !== 'field' && isRequiredArgument(definition as GraphQLArgument);
  }
  if ('getInterfaces' in definition) {
    for (const { name } of definition.getInterfaces()) {
      relate(byCoordinate.get(name), element);
    }
  }
  if ('getTypes' in definition) {
    for (const { name } of definition.getTypes()) {
      relate(element, byCoordinate.get(name));
    }
  }
}

function namedBy(
  literal: ValueNode,
  type: Element | undefined,
  byCoordinate: ReadonlyMap<string, Element>,
): Element[] {
  const member = (name: string): Element[] =>
    [byCoordinate.get(`${type?.name}.${name}`) ?? []].flat();
  if (!type) {
    return [];
  }
  if (literal.kind === Kind.ENUM) {
    return member(literal.value);
  }
  if (literal.kind === Kind.LIST) {
    return literal.values.flatMap((item) => namedBy(item, type, byCoordinate));
  }
  if (literal.kind !== Kind.OBJECT) {
    return [];
  }
  return literal.fields.flatMap(({ name, value }) =>
    member(name.value).flatMap((field) => [field, ...namedBy(value, field.type, byCoordinate)]),
  );
}
