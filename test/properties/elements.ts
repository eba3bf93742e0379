import {
  getNamedType,
  isInputObjectType,
  isSpecifiedDirective,
  isSpecifiedScalarType,
} from 'graphql';

/**
 * Each part of a schema that can be hidden: `{ coordinate, kind, definition, owner, holder, type
 * }`. `owner` is the element around it, `holder` the type or directive that it is in, and `type`
 * the name of its own type.
 */
export function elementsOf(schema) {
  const elements = [];
  const add = (kind, coordinate, definition, owner) => {
    const holder = owner?.holder ?? definition;
    const element = {
      kind,
      coordinate,
      definition,
      owner,
      holder,
      type: getNamedType(definition.type)?.name,
    };
    elements.push(element);
    for (const arg of definition.args ?? []) {
      add('argument', `${coordinate}(${arg.name}:)`, arg, element);
    }
    for (const value of definition.getValues?.() ?? []) {
      add('value', `${coordinate}.${value.name}`, value, element);
    }
    for (const field of Object.values(definition.getFields?.() ?? {})) {
      add(
        isInputObjectType(definition) ? 'inputField' : 'field',
        `${coordinate}.${field.name}`,
        field,
        element,
      );
    }
  };
  for (const type of Object.values(schema.getTypeMap())) {
    if (!type.name.startsWith('__') && !isSpecifiedScalarType(type)) {
      add('type', type.name, type);
    }
  }
  for (const directive of schema.getDirectives()) {
    if (!isSpecifiedDirective(directive)) {
      add('directive', `@${directive.name}`, directive);
    }
  }
  return elements;
}

export const coordinatesOf = (schema) =>
  elementsOf(schema)
    .map(({ coordinate }) => coordinate)
    .sort();

/** The coordinate of the same field or argument on another type. */
export const on = (type, { coordinate }) => coordinate.replace(/^\w+/, type.name);
