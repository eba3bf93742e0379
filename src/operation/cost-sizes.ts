/** The sizes of lists in an operation's cost, from arguments such as `first`. */
import { type GraphQLInputType, getNullableType, isInputObjectType, isListType } from 'graphql';
import { Refusal } from '../refusal.ts';
import { isJsonObject, type JsonObject, own } from '../text/json.ts';
import { type ListSize, numberIn, UNSIZED_LIST } from '../view/list-size.ts';
import type { FieldDefinition } from './selections.ts';

/** A size that a field's arguments ask for, with the lists that have it. */
export interface Page {
  readonly size: number;
  /**
   * The fields down to one list. When it is empty, the size is for the field itself if that is a
   * list, and else for its list fields. `all` is for the nearest list on every path.
   */
  readonly path: readonly string[] | 'all';
}

/** A selected field, with the pages of its own arguments and those from the fields above it. */
interface PagedField {
  readonly name: string;
  readonly isList: boolean;
  readonly own: readonly Page[];
  readonly inherited: readonly Page[];
}

const isGeneral = ({ path }: Page): boolean => path === 'all' || path.length === 0;

export function sizeOf({ name, own: ownPages, inherited }: PagedField): number {
  const isForThis = (page: Page): boolean =>
    isGeneral(page) || (page.path.length === 1 && page.path[0] === name);
  const asked = ownPages.filter(isGeneral);
  const pages = asked.length > 0 ? asked : inherited.filter(isForThis);
  return pages.length > 0 ? Math.max(...pages.map(({ size }) => size)) : UNSIZED_LIST;
}

/** The pages that the field passes down to its selections. */
export function pagesBelow({ name, isList, own: ownPages, inherited }: PagedField): Page[] {
  const passed = inherited.flatMap(({ size, path }): Page[] => {
    if (path === 'all') {
      return isList ? [] : [{ size, path }];
    }
    return path.length > 1 && path[0] === name ? [{ size, path: path.slice(1) }] : [];
  });
  const isUsedUp = ({ path }: Page): boolean => isList && path !== 'all' && path.length === 0;
  return [...ownPages.filter((page) => !isUsedUp(page)), ...passed];
}

/** The pages of one selection, given its field on each object type that it can run on. */
export function pagesOf(
  fields: readonly { readonly field: FieldDefinition; readonly listSize: ListSize }[],
  args: Readonly<JsonObject>,
): Page[] {
  const byPath = new Map<string, Page & { readonly count: number }>();
  for (const { field, listSize } of fields) {
    const size = askedSize(field, args, listSize);
    if (size === undefined) {
      continue;
    }
    for (const path of pathsOf(listSize)) {
      const key = JSON.stringify(path);
      const known = byPath.get(key) ?? { size, count: 0 };
      byPath.set(key, { path, size: Math.max(size, known.size), count: known.count + 1 });
    }
  }
  // On an implementer that gives a list no size, it has the usual one.
  return [...byPath.values()].map(({ path, size, count }) => ({
    path,
    size: count < fields.length ? Math.max(size, UNSIZED_LIST) : size,
  }));
}

function pathsOf({ sizedFields }: ListSize): readonly Page['path'][] {
  if (sizedFields === 'all') {
    return ['all'];
  }
  return sizedFields.length > 0 ? sizedFields : [[]];
}

function askedSize(
  field: FieldDefinition,
  args: Readonly<JsonObject>,
  { slicingArguments, assumedSize, requireOneSlicingArgument, minSize = 0 }: ListSize,
): number | undefined {
  const slices = slicingArguments.flatMap((path) => sliceAt(path, field.args, args));
  if (slices.some(({ size = 0 }) => size < 0)) {
    // Some upstreams take a negative size for no limit.
    throw new Refusal('BAD_USER_INPUT', `The page size of "${field.name}" must not be negative.`);
  }
  const sized = slices.filter(({ size }) => size !== undefined);
  // With `last: Int = 0` in the schema, `first: 5` is still 5.
  const meant = sized.filter(({ size, isStated }) => isStated || size !== 0);
  const sizes = (meant.length > 0 ? meant : sized).map((slice) => countedSize(slice, assumedSize));
  if (sizes.length > 0) {
    return Math.ceil(Math.max(minSize, ...sizes));
  }
  if (requireOneSlicingArgument && assumedSize === undefined && slices.length > 0) {
    throw new Refusal(
      'BAD_USER_INPUT',
      `The field "${field.name}" needs a page size: ${slices.map(({ name }) => name).join(' or ')}.`,
    );
  }
  return assumedSize;
}

/** What one slicing argument says. */
interface Slice {
  readonly name: string;
  readonly size: number | undefined;
  /** The size of the argument's default value. */
  readonly defaultSize: number | undefined;
  /** False when the caller left the argument out. */
  readonly isStated: boolean;
}

/**
 * Many upstreams take 0 or an empty list for their default page or for no limit, and cut a fraction
 * down to 0. It is not refused, since `first: 0` is the usual way to ask for a total alone.
 */
function countedSize({ size = 0, defaultSize = 0 }: Slice, assumedSize = 0): number {
  return size >= 1 ? size : Math.max(defaultSize, assumedSize, UNSIZED_LIST);
}

type Inputs = readonly { name: string; type: GraphQLInputType; defaultValue: unknown }[];

/** The size at a path of inputs. Empty when the view has no such input. */
function sliceAt([name, ...rest]: readonly string[], inputs: Inputs, given: unknown): Slice[] {
  const input = inputs.find((candidate) => candidate.name === name);
  if (!input) {
    return [];
  }
  const stated = isJsonObject(given) ? own(given, input.name) : undefined;
  const value = stated === undefined ? input.defaultValue : stated;
  const type = getNullableType(input.type);
  if (rest.length === 0) {
    const size = sizeIn(value, type);
    const defaultSize = sizeIn(input.defaultValue, type);
    return [{ name: input.name, size, defaultSize, isStated: stated !== undefined }];
  }
  const inner = isInputObjectType(type)
    ? sliceAt(rest, Object.values(type.getFields()), value)
    : [];
  return inner.map((slice) => ({ ...slice, name: `${input.name}.${slice.name}` }));
}

function sizeIn(value: unknown, type: GraphQLInputType): number | undefined {
  if (value === undefined || value === null) {
    return undefined;
  }
  if (isListType(type)) {
    return itemCount(value, type);
  }
  // A custom scalar can be a list too.
  return Array.isArray(value) ? value.length : numberIn(value);
}

/** One value given for a list is a list of one. A list of lists counts its innermost items. */
function itemCount(value: unknown, type: GraphQLInputType): number {
  const list = getNullableType(type);
  if (!isListType(list) || !Array.isArray(value)) {
    return 1;
  }
  if (!isListType(getNullableType(list.ofType))) {
    return value.length;
  }
  const known = nestedCounts.get(value);
  const count =
    known ?? value.reduce((sum, item) => sum + Math.max(1, itemCount(item, list.ofType)), 0);
  nestedCounts.set(value, count);
  return count;
}

/** One large variable may be used thousands of times. */
const nestedCounts = new WeakMap<object, number>();
