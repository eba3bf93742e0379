/**
 * Builds the same view as `mapSchema` does, in a fraction of the time and memory. What leads to
 * nothing hidden is shared with the upstream's schema, and the rest is copied on first use.
 */
import {
  GraphQLBoolean,
  type GraphQLDirective,
  type GraphQLNamedType,
  GraphQLSchema,
  getNamedType,
  specifiedDirectives,
} from 'graphql';
import { forEachInSteps, type Steps } from '../../steps.ts';
import type { Element, Index } from '../elements.ts';
import { relinkDirective } from '../relink.ts';
import { emptyQuery, type IsVisible, pruneDirective, type View } from '../view.ts';
import { type Fates, HIDDEN, SHARED } from './fates.ts';
import { LazySchema, type TypeMap } from './schema.ts';
import { copyType, type Source } from './types.ts';

const TYPES_PER_STEP = 20;

/** The types of introspection, and the scalars that they use. */
const ALWAYS = new GraphQLSchema({}).getTypeMap();

export function* buildLazyView(index: Index, fates: Fates): Steps<View> {
  const types: TypeMap = Object.create(null);
  const source = sourceOf(types, fates);
  const { isVisible, isShared } = source;

  // The order is that of graphql-js: a built-in scalar follows the first type that uses it.
  const addType = (element: Element): void => {
    const { name, definition } = element;
    if (isVisible(element)) {
      types[name] = isShared(element)
        ? (definition as GraphQLNamedType)
        : copyType(element, source);
      addScalars(element, types, isVisible);
    } else if (element === index.query) {
      types[name] = emptyQuery(name);
      types.Boolean = GraphQLBoolean;
    }
  };
  yield* forEachInSteps(index.types, addType, TYPES_PER_STEP);

  const custom = index.directives
    .filter(isVisible)
    .map((element) => copyDirective(element, source));
  const directives = [...specifiedDirectives, ...custom];
  for (const arg of directives.flatMap(({ args }) => args)) {
    const type = getNamedType(arg.type);
    types[type.name] = type;
  }
  Object.assign(types, ALWAYS);
  const hasEmptyQuery = !index.query || !isVisible(index.query);
  return { schema: new LazySchema(index, types, directives), hasEmptyQuery };
}

function sourceOf(types: TypeMap, fates: Fates): Source {
  return {
    types: { get: (name) => types[name] },
    isVisible: ({ id }) => fates[id] !== HIDDEN,
    isShared: ({ id }) => fates[id] === SHARED,
  };
}

/** A view has a built-in scalar only if something visible uses it. Else it would tell of the rest. */
function addScalars({ children }: Element, types: TypeMap, isVisible: IsVisible): void {
  for (const child of children) {
    if (!isVisible(child)) {
      continue;
    }
    if (!child.type && 'type' in child.definition) {
      const scalar = getNamedType(child.definition.type);
      types[scalar.name] ??= scalar;
    }
    addScalars(child, types, isVisible);
  }
}

function copyDirective(element: Element, { types, isVisible }: Source): GraphQLDirective {
  const directive = pruneDirective(element, isVisible);
  relinkDirective(directive, types);
  return directive;
}
