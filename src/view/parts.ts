/** Cuts a schema into parts that `mapSchema` can take one at a time. */
import { GraphQLDirective, GraphQLSchema, GraphQLUnionType } from 'graphql';
import type { Element } from './elements.ts';

/** Groups types and directives in their order. A part ends once it has `size` elements. */
export function* partsOf(owners: readonly Element[], size: number): Generator<Element[]> {
  let part: Element[] = [];
  let count = 0;
  for (const owner of owners) {
    part.push(owner);
    count += sizeOf(owner);
    if (count >= size) {
      yield part;
      part = [];
      count = 0;
    }
  }
  if (part.length > 0) {
    yield part;
  }
}

function sizeOf({ children }: Element): number {
  return children.reduce((size, child) => size + sizeOf(child), 1);
}

/**
 * The names that a part has or refers to, without their content, for the mapper to fill in. Given
 * the real types, `mapSchema` would follow them through the whole schema, and copy each several
 * times over to convert default values, which a view keeps as they are.
 */
export function outlineOf(
  part: readonly Element[],
  isVisible: (element: Element) => boolean,
): GraphQLSchema {
  const types = new Set(part.filter(({ kind }) => kind !== 'directive'));
  const addTypesOf = ({ type, children }: Element): void => {
    if (type) {
      types.add(type);
    }
    children.filter(isVisible).forEach(addTypesOf);
  };
  for (const owner of part) {
    addTypesOf(owner);
    for (const type of relativesOf(owner).filter(isVisible)) {
      types.add(type);
    }
  }
  return new GraphQLSchema({
    types: Array.from(types, ({ name }) => new GraphQLUnionType({ name, types: [] })),
    directives: part
      .filter(({ kind }) => kind === 'directive')
      .map(({ name }) => new GraphQLDirective({ name, locations: [] })),
  });
}

/** The types that a type's own definition names: a union's members, or else its interfaces. */
export function relativesOf({ kind, subtypes, supertypes }: Element): readonly Element[] {
  return kind === 'union' ? subtypes : supertypes.filter((type) => type.kind === 'interface');
}
