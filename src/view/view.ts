import { MapperKind, mapSchema } from '@graphql-tools/utils';
import {
  GraphQLBoolean,
  GraphQLDirective,
  GraphQLEnumType,
  type GraphQLFieldConfigMap,
  GraphQLInputObjectType,
  GraphQLInterfaceType,
  type GraphQLNamedType,
  GraphQLObjectType,
  GraphQLSchema,
  GraphQLUnionType,
  specifiedDirectives,
} from 'graphql';
import { finish, forEachInSteps, type Steps } from '../steps.ts';
import { type Element, EXECUTABLE_LOCATIONS, type Index } from './elements.ts';
import { outlineOf, partsOf } from './parts.ts';
import { relinkDirective, relinkType } from './relink.ts';
import type { Visibility } from './visibility.ts';

/** The schema that a caller sees. It is valid, and knows nothing of why the rest is gone. */
export interface View {
  readonly schema: GraphQLSchema;
  /**
   * Whether its Query is the stand-in with the one field `_empty`, which the upstream does not
   * have.
   */
  readonly hasEmptyQuery: boolean;
}

export type IsVisible = (element: Element) => boolean;

/** `mapSchema` cannot pause, so it gets a large schema in parts of about this many elements. */
const PART_SIZE = 150;
/** Where nothing pauses, one part is about twice as fast. */
const WHOLE = Number.POSITIVE_INFINITY;

export function buildView(visibility: Visibility): View {
  return finish(buildViewInSteps(visibility, WHOLE));
}

export function* buildViewInSteps(
  { rules: { index }, reasons }: Visibility,
  partSize = PART_SIZE,
): Steps<View> {
  const isVisible = ({ id }: Element): boolean => !reasons[id];
  const hasEmptyQuery = !index.query || !isVisible(index.query);
  return { schema: yield* mapInParts(index, isVisible, partSize), hasEmptyQuery };
}

/** The result is valid only if what is not kept comes from `hide`. */
export function pruneSchema(index: Index, isKept: IsVisible): GraphQLSchema {
  return finish(mapInParts(index, isKept, WHOLE));
}

function* mapInParts(index: Index, isVisible: IsVisible, partSize: number): Steps<GraphQLSchema> {
  const types = new Map<string, GraphQLNamedType>();
  const directives: GraphQLDirective[] = [];
  const shown = [...index.types, ...index.directives].filter(
    (element) => isVisible(element) || element === index.query,
  );
  yield* forEachInSteps(partsOf(shown, partSize), (part) => {
    const mapped = mapPart(part, isVisible);
    for (const { kind, name } of part) {
      if (kind === 'directive') {
        directives.push(mapped.getDirective(name) as GraphQLDirective);
      } else {
        types.set(name, mapped.getType(name) as GraphQLNamedType);
      }
    }
  });
  yield* forEachInSteps(types.values(), (type) => relinkType(type, types));
  yield* forEachInSteps(directives, (directive) => relinkDirective(directive, types));

  const { schema } = index;
  const root = (type: GraphQLObjectType | null | undefined): GraphQLObjectType | undefined =>
    types.get(type?.name ?? '') as GraphQLObjectType | undefined;
  return new GraphQLSchema({
    description: schema.description,
    query: root(schema.getQueryType()),
    mutation: root(schema.getMutationType()),
    subscription: root(schema.getSubscriptionType()),
    types: [...types.values()],
    directives: [...specifiedDirectives, ...directives],
    // The hiding rules keep a view valid, and the tests check that on every view they build.
    assumeValid: true,
  });
}

/** In the result, the types of other parts are still blank. */
function mapPart(part: readonly Element[], isVisible: IsVisible): GraphQLSchema {
  const members = new Map(part.map((element) => [element.coordinate, element]));
  return mapSchema(outlineOf(part, isVisible), {
    [MapperKind.TYPE]: ({ name }) => {
      const type = members.get(name);
      // Query is the only hidden type in any part.
      if (type && !isVisible(type)) {
        return emptyQuery(name);
      }
      return type && pruneType(type, isVisible);
    },
    [MapperKind.DIRECTIVE]: ({ name }) => {
      const directive = members.get(`@${name}`);
      return directive && pruneDirective(directive, isVisible);
    },
  });
}

/** A schema needs a Query with a field. */
export function emptyQuery(name: string): GraphQLObjectType {
  return new GraphQLObjectType({ name, fields: { _empty: { type: GraphQLBoolean } } });
}

/**
 * The result still points to the upstream's types, which `mapSchema` swaps for the view's by their
 * names.
 */
export function pruneType(element: Element, isVisible: IsVisible): GraphQLNamedType {
  const type = element.definition as GraphQLNamedType;
  const interfaces = element.supertypes.filter(({ kind }) => kind === 'interface');
  const isWhole = (part: Element): boolean => isVisible(part) && part.children.every(isWhole);
  if (type instanceof GraphQLUnionType) {
    const types = element.subtypes
      .filter(isVisible)
      .map(({ definition }) => definition as GraphQLObjectType);
    return new GraphQLUnionType({ ...type.toConfig(), types });
  }
  if (isWhole(element) && interfaces.every(isVisible)) {
    return type;
  }
  if (type instanceof GraphQLEnumType) {
    const config = type.toConfig();
    return new GraphQLEnumType({ ...config, values: visibleOf(config.values, element, isVisible) });
  }
  if (type instanceof GraphQLInputObjectType) {
    const config = type.toConfig();
    return new GraphQLInputObjectType({
      ...config,
      fields: visibleOf(config.fields, element, isVisible),
    });
  }
  const { name, description, fields: all } = (type as GraphQLObjectType).toConfig();
  const fields: GraphQLFieldConfigMap<unknown, unknown> = visibleOf(all, element, isVisible);
  for (const field of element.children) {
    const config = isVisible(field) ? fields[field.name] : undefined;
    if (config?.args) {
      config.args = visibleOf(config.args, field, isVisible);
    }
  }
  const kept = interfaces
    .filter(isVisible)
    .map(({ definition }) => definition as GraphQLInterfaceType);
  const config = { name, description, fields, interfaces: kept };
  return element.kind === 'object'
    ? new GraphQLObjectType(config)
    : new GraphQLInterfaceType(config);
}

export function pruneDirective(element: Element, isVisible: IsVisible): GraphQLDirective {
  const config = (element.definition as GraphQLDirective).toConfig();
  const locations = config.locations.filter((location) => EXECUTABLE_LOCATIONS.includes(location));
  return new GraphQLDirective({
    ...config,
    locations,
    args: visibleOf(config.args, element, isVisible),
  });
}

function visibleOf<Config>(
  configs: Readonly<Record<string, Config>>,
  owner: Element,
  isVisible: IsVisible,
): Record<string, Config> {
  const kept: Record<string, Config> = {};
  for (const child of owner.children) {
    if (isVisible(child)) {
      kept[child.name] = configs[child.name] as Config;
    }
  }
  return kept;
}
