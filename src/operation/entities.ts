import {
  type GraphQLNamedType,
  type GraphQLSchema,
  getNamedType,
  isAbstractType,
  isEnumType,
  isInterfaceType,
  isLeafType,
} from 'graphql';
import { Refusal } from '../refusal.ts';
import { isJsonObject, own } from '../text/json.ts';
import { indexOf } from '../view/elements.ts';
import { elementsOf } from '../view/federation/field-set.ts';
import type { PlanContext } from './context.ts';
import { refuseMoreThanKey } from './entity-keys.ts';

const cache = new WeakMap<PlanContext, readonly GraphQLNamedType[]>();

/** `_Any` takes any JSON, so this checks the representations of `_entities` against the view. */
export function checkRepresentations(representations: unknown, context: PlanContext): void {
  const { schema } = context.view;
  const misfit = (message: string): Refusal =>
    new Refusal('BAD_USER_INPUT', `A representation ${message}.`);
  const quote = (name: unknown): string =>
    JSON.stringify(typeof name === 'string' ? name.slice(0, 200) : null);

  const check = (
    value: unknown,
    declared: GraphQLNamedType | undefined,
    isEntity = false,
  ): void => {
    if (Array.isArray(value) && !isEntity) {
      for (const item of value) {
        check(item, declared);
      }
    } else if (isEnumType(declared) && value !== null) {
      if (typeof value !== 'string' || !declared.getValue(value)) {
        throw misfit(`has the unknown value ${quote(value)} of "${declared}"`);
      }
    } else if (isEntity || (value !== null && !isLeafType(declared))) {
      checkObject(value, declared, isEntity);
    }
  };

  const checkObject = (
    value: unknown,
    declared: GraphQLNamedType | undefined,
    isEntity: boolean,
  ): void => {
    if (!isJsonObject(value)) {
      throw misfit('must have an object for each object type');
    }
    const name = own(value, '__typename');
    const choices = isEntity ? entityTypes(context) : possibleTypes(declared, schema);
    const type =
      name === undefined && !isEntity ? declared : choices.find((choice) => choice.name === name);
    if (!type) {
      throw misfit(`has the unknown __typename ${quote(name)}`);
    }
    const fields = 'getFields' in type ? type.getFields() : {};
    for (const key of Object.keys(value)) {
      if (key === '__typename') {
        continue;
      }
      const field = Object.hasOwn(fields, key) ? fields[key] : undefined;
      if (!field) {
        throw misfit(`of "${type}" has the unknown field ${quote(key)}`);
      }
      check(value[key], getNamedType(field.type));
    }
    const isKeyedInterface = isEntity && isInterfaceType(type);
    for (const object of isKeyedInterface ? schema.getPossibleTypes(type) : [type]) {
      refuseMoreThanKey(value, object.name, context);
    }
  };

  const entity = getNamedType(schema.getQueryType()?.getFields()._entities?.type);
  for (const representation of Array.isArray(representations)
    ? representations
    : [representations]) {
    check(representation, entity, true);
  }
}

/**
 * A gateway that comes from an `@interfaceObject` knows only the interface, and names that. A key
 * counts only if the view has all of it, as in `_service`.
 */
function keyedInterfaces({ view, rules }: PlanContext): GraphQLNamedType[] {
  const { subgraph } = rules.schema;
  if (!subgraph?.isRead) {
    return [];
  }
  const index = indexOf(view.schema);
  const hasKey = ({ name }: GraphQLNamedType): boolean => {
    const owners = [index.byCoordinate.get(name) ?? []].flat();
    return (subgraph.uses.get(name) ?? [])
      .flatMap((use) => (use.name === 'key' ? (use.fieldSets ?? []) : []))
      .some((key) => elementsOf(key, owners, { index, isKept: () => true }));
  };
  return Object.values(view.schema.getTypeMap()).filter(isInterfaceType).filter(hasKey);
}

/** The types that a representation may name. */
function entityTypes(context: PlanContext): readonly GraphQLNamedType[] {
  const { schema } = context.view;
  let types = cache.get(context);
  if (!types) {
    const entity = getNamedType(schema.getQueryType()?.getFields()._entities?.type);
    types = [...possibleTypes(entity, schema), ...keyedInterfaces(context)];
    cache.set(context, types);
  }
  return types;
}

function possibleTypes(
  type: GraphQLNamedType | undefined,
  schema: GraphQLSchema,
): readonly GraphQLNamedType[] {
  return isAbstractType(type) ? schema.getPossibleTypes(type) : [type ?? []].flat();
}
