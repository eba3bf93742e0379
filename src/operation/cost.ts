/** Estimates an operation's cost from what the view shows, so that a refusal tells nothing about hidden elements. */
import {
  type GraphQLField,
  type GraphQLInputType,
  type GraphQLNamedType,
  type GraphQLObjectType,
  getNamedType,
  getNullableType,
  isAbstractType,
  isCompositeType,
  isInputObjectType,
  isListType,
  isObjectType,
} from 'graphql';
import { Refusal } from '../refusal.ts';
import { isJsonObject, type JsonObject, own, RawJson } from '../text/json.ts';
import { literalValue } from '../text/syntax.ts';
import type { ListSize } from '../view/costs.ts';
import type { PlanContext } from './context.ts';
import {
  type FieldSelection,
  isIncluded,
  objectTypesOf,
  type Selection,
  type SelectionTree,
} from './selections.ts';

export type Estimate = (values: Readonly<JsonObject>) => number;

type Field = GraphQLField<unknown, unknown>;

/** A page size that a connection passes down to its lists: to `fields`, or to all when that is empty. */
interface Page {
  readonly size: number;
  readonly fields: readonly string[];
}

const UNSIZED_LIST = 10;
const USUAL_SLICING: ListSize = {
  assumedSize: undefined,
  slicingArguments: [['first'], ['last'], ['limit']],
  sizedFields: [],
  requireOneSlicingArgument: false,
};

/** A field costs its weight and its selections' cost, times its size if it is a list. */
export function costEstimator(
  tree: SelectionTree,
  { rules, view: { schema } }: PlanContext,
): Estimate {
  const { weights, listSizes } = rules.costs;
  const ofElement = <Value>(
    table: ReadonlyMap<unknown, Value>,
    coordinate: string,
  ): Value | undefined =>
    table.size > 0 ? table.get(rules.index.byCoordinate.get(coordinate)) : undefined;

  const typeWeight = (type: GraphQLNamedType): number => {
    const weight = ofElement(weights, type.name);
    if (weight !== undefined || !isAbstractType(type) || weights.size === 0) {
      return weight ?? Number(isCompositeType(type));
    }
    return Math.max(0, ...schema.getPossibleTypes(type).map(typeWeight));
  };
  // One large variable may be used thousands of times.
  const weighed = new WeakMap<object, number>();
  const inputWeight = (value: unknown, type: GraphQLInputType): number => {
    const named = getNamedType(type);
    if (
      weights.size === 0 ||
      !isInputObjectType(named) ||
      typeof value !== 'object' ||
      value === null
    ) {
      return 0;
    }
    const weight =
      weighed.get(value) ??
      Object.entries(value).reduce((sum, [name, inner]) => {
        if (Array.isArray(value)) {
          return sum + inputWeight(inner, named);
        }
        const field = named.getFields()[name];
        return (
          sum +
          (ofElement(weights, `${named.name}.${name}`) ?? 0) +
          (field ? inputWeight(inner, field.type) : 0)
        );
      }, 0);
    weighed.set(value, weight);
    return weight;
  };

  /** The weight and page of one field. Through an interface, they are the highest among the implementers. */
  const assess = (
    selection: FieldSelection,
    values: Readonly<JsonObject>,
  ): { weight: number; page?: Page } => {
    const given = selection.arguments.map(
      ({ name, value }) => [name.value, literalValue(value, values)] as const,
    );
    const args = Object.fromEntries(given.filter(([, value]) => value !== undefined));
    let weight = 0;
    let page: Page | undefined;
    for (const type of objectTypesOf(schema, selection.parent)) {
      const field = type.getFields()[selection.definition.name];
      if (!field) {
        continue;
      }
      const coordinate = `${type.name}.${field.name}`;
      let sum = ofElement(weights, coordinate) ?? typeWeight(getNamedType(field.type));
      for (const { name, type: input } of field.args) {
        if (own(args, name) !== undefined) {
          sum +=
            (ofElement(weights, `${coordinate}(${name}:)`) ?? 0) + inputWeight(args[name], input);
        }
      }
      const asked = pageOf(field, args, ofElement(listSizes, coordinate) ?? USUAL_SLICING);
      weight = Math.max(weight, sum);
      if (asked && asked.size >= (page?.size ?? 0)) {
        page = asked;
      }
    }
    return { weight, page };
  };

  return (values) => {
    // Arguments may be large, and a fragment may be spread many times.
    const assessed = new Map<FieldSelection, ReturnType<typeof assess>>();

    const fieldCost = (selection: FieldSelection, inherited: Page | undefined): number => {
      const field = selection.definition;
      if (field.name.startsWith('__')) {
        return 0;
      }
      const { weight, page } = assessed.get(selection) ?? assess(selection, values);
      assessed.set(selection, { weight, page });
      const isList = isListType(getNullableType(field.type));
      const isOwnPage = isList && page?.fields.length === 0;
      const below = setCost(selection.selections, isOwnPage ? undefined : page);
      if (!isList) {
        return weight + below;
      }
      const isPaged =
        inherited && (inherited.fields.length === 0 || inherited.fields.includes(field.name));
      const size = isOwnPage ? page.size : isPaged ? inherited.size : UNSIZED_LIST;
      // Not left to the product: zero times an overflow is no number, and would pass every limit.
      return size === 0 || weight + below === 0 ? 0 : size * (weight + below);
    };

    /** An object has one type, so of the fragments on different object types only the dearest counts. */
    const setCost = (selections: readonly Selection[], page: Page | undefined): number => {
      let common = 0;
      const byType = new Map<GraphQLObjectType, number>();
      for (const selection of selections) {
        if (!isIncluded(selection, values)) {
          continue;
        }
        if (selection.kind === 'field') {
          common += fieldCost(selection, page);
          continue;
        }
        const { type } = selection;
        const cost = setCost(selection.selections, page);
        if (isObjectType(type)) {
          byType.set(type, (byType.get(type) ?? 0) + cost);
        } else {
          common += cost;
        }
      }
      return common + Math.max(0, ...byType.values());
    };
    return setCost(tree.selections, undefined);
  };
}

function pageOf(field: Field, args: Readonly<JsonObject>, listSize: ListSize): Page | undefined {
  const { assumedSize, sizedFields: fields, requireOneSlicingArgument } = listSize;
  const slices = listSize.slicingArguments.flatMap((path) => sliceAt(path, field.args, args));
  const sizes = slices.flatMap(({ size }) => size ?? []);
  if (sizes.some((size) => size < 0)) {
    // Some upstreams take a negative size for no limit.
    throw new Refusal('BAD_USER_INPUT', `The page size of "${field.name}" must not be negative.`);
  }
  if (
    requireOneSlicingArgument &&
    assumedSize === undefined &&
    slices.length > 0 &&
    sizes.length === 0
  ) {
    throw new Refusal(
      'BAD_USER_INPUT',
      `The field "${field.name}" needs a page size: ${slices.map(({ name }) => name).join(' or ')}.`,
    );
  }
  const size = sizes.length > 0 ? Math.max(...sizes) : assumedSize;
  return size === undefined ? undefined : { size, fields };
}

type Inputs = readonly { name: string; type: GraphQLInputType; defaultValue: unknown }[];

/** The size at a path of inputs. Empty when the view has no such input. */
function sliceAt(
  [name, ...rest]: readonly string[],
  inputs: Inputs,
  given: unknown,
): { name: string; size?: number }[] {
  const input = inputs.find((candidate) => candidate.name === name);
  if (!input) {
    return [];
  }
  const stated = isJsonObject(given) ? own(given, input.name) : undefined;
  const value = stated === undefined ? input.defaultValue : stated;
  if (rest.length > 0) {
    const type = getNullableType(input.type);
    const inner = isInputObjectType(type)
      ? sliceAt(rest, Object.values(type.getFields()), value)
      : [];
    return inner.map((slice) => ({ ...slice, name: `${input.name}.${slice.name}` }));
  }
  if (Array.isArray(value)) {
    return [{ name: input.name, size: value.length }];
  }
  const size =
    ['number', 'string'].includes(typeof value) || value instanceof RawJson
      ? Number(value instanceof RawJson ? value.text : value)
      : Number.NaN;
  return [{ name: input.name, size: Number.isNaN(size) ? undefined : size }];
}
