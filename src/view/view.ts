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
import { type Element, EXECUTABLE_LOCATIONS, type Index } from './elements.ts';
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

type IsVisible = (element: Element | undefined) => boolean;

export function buildView({ rules: { index }, reasons }: Visibility): View {
  const isVisible = ({ id }: Element): boolean => !reasons[id];
  const hasEmptyQuery = !index.query || !isVisible(index.query);
  return { schema: pruneSchema(index, isVisible), hasEmptyQuery };
}

/** The result is valid only if what is not kept comes from `hide`. */
export function pruneSchema(index: Index, isKept: (element: Element) => boolean): GraphQLSchema {
  const isVisible: IsVisible = (element) => element !== undefined && isKept(element);
  return mapSchema(outlineOf(index), {
    [MapperKind.TYPE]: ({ name }) => {
      const type = index.byCoordinate.get(name);
      if (type && isVisible(type)) {
        return pruneType(type, isVisible);
      }
      return type === index.query
        ? new GraphQLObjectType({ name, fields: { _empty: { type: GraphQLBoolean } } })
        : null;
    },
    [MapperKind.DIRECTIVE]: ({ name }) => {
      const directive = index.byCoordinate.get(`@${name}`);
      return directive && (isVisible(directive) ? pruneDirective(directive, isVisible) : null);
    },
  });
}

const outlines = new WeakMap<Index, GraphQLSchema>();

/**
 * The schema's names without their content, for the mapper to fill in. Given the real types,
 * `mapSchema` would first copy each of them several times over to convert default values, which a
 * view keeps as they are.
 */
function outlineOf(index: Index): GraphQLSchema {
  const cached = outlines.get(index);
  if (cached) {
    return cached;
  }
  const { schema, types, roots, directives } = index;
  const blanks = new Map(
    types.map((type) => {
      const { name } = type;
      return [
        name,
        roots.includes(type)
          ? new GraphQLObjectType({ name, fields: {} })
          : new GraphQLUnionType({ name, types: [] }),
      ];
    }),
  );
  const root = (type: GraphQLObjectType | null | undefined): GraphQLObjectType | undefined =>
    blanks.get(type?.name ?? '') as GraphQLObjectType | undefined;
  const outline = new GraphQLSchema({
    description: schema.description,
    query: root(schema.getQueryType()),
    mutation: root(schema.getMutationType()),
    subscription: root(schema.getSubscriptionType()),
    types: [...blanks.values()],
    directives: [
      ...specifiedDirectives,
      ...directives.map(({ name }) => new GraphQLDirective({ name, locations: [] })),
    ],
    // The hiding rules keep a view valid, and the tests check that on every view they build.
    assumeValid: true,
  });
  outlines.set(index, outline);
  return outline;
}

/**
 * The result still points to the upstream's types, which `mapSchema` swaps for the view's by their
 * names.
 */
function pruneType(element: Element, isVisible: IsVisible): GraphQLNamedType {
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

function pruneDirective(element: Element, isVisible: IsVisible): GraphQLDirective {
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
