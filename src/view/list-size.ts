/** Reads `@listSize`, and checks what it names against its field. */
import {
  type GraphQLType,
  getNullableType,
  isListType,
  isScalarType,
  Kind,
  parse,
  type SelectionSetNode,
} from 'graphql';
import { RawJson } from '../text/json.ts';
import type { Problem } from '../text/problem.ts';
import { didYouMean } from '../text/suggest.ts';
import { type Annotation, asList } from './annotations.ts';
import type { Element } from './elements.ts';

type Path = readonly string[];

/** How the size of a field's lists is found. */
export interface ListSize {
  readonly assumedSize: number | undefined;
  /** Each is an argument's name, and then the input fields down to a number or a list. */
  readonly slicingArguments: readonly Path[];
  /**
   * The paths of fields down to the lists that have this size. With none, it is the size of the
   * field itself if that is a list, and else of its list fields. `all` is the field itself and the
   * nearest list on every path below it.
   */
  readonly sizedFields: readonly Path[] | 'all';
  readonly requireOneSlicingArgument: boolean;
  /** Where scrim has to guess the arguments or the fields, the guess must not lower the cost. */
  readonly minSize?: number;
}

export const UNSIZED_LIST = 10;

/** For a field without `@listSize`. */
export const USUAL_SLICING: ListSize = {
  assumedSize: undefined,
  slicingArguments: [['first'], ['last'], ['limit']],
  sizedFields: [],
  requireOneSlicingArgument: false,
};

const MAX_GUESSED_DEPTH = 3;

/** Where a name does not fit, the size errs on the high side, and a problem says so. */
export function readListSize(annotation: Annotation): { listSize: ListSize; problems: Problem[] } {
  const { element: field, name, args, place } = annotation;
  const texts = (value: unknown): string[] => asList(value ?? []).map(String);
  const problem = (text: string, misfit: Problem, effect: string): Problem => ({
    place,
    cause: `@${name} on ${field.coordinate} names ${JSON.stringify(text)}, but ${misfit.cause}. ${effect}`,
    mend: misfit.mend,
  });
  const badArguments = texts(args.slicingArguments).flatMap((text) => {
    const misfit = slicingMisfit(field, text.split('.'));
    return misfit ? problem(text, misfit, 'Its largest number or list counts as the size.') : [];
  });
  const badFields = texts(args.sizedFields).flatMap((text) => {
    const misfit = sizedMisfit(field, pathsIn(text));
    return misfit ? problem(text, misfit, 'The size counts for each of its lists.') : [];
  });

  const assumed = numberIn(args.assumedSize);
  const assumedSize = assumed === undefined ? undefined : Math.max(0, assumed);
  const slicingArguments = texts(args.slicingArguments).map((text) => text.split('.'));
  const givesSize = assumedSize !== undefined || slicingArguments.length > 0;
  const guessed = badArguments.length > 0 ? numbersAndLists(field.children, 1) : undefined;
  const problems = [...badArguments, ...badFields];
  const listSize: ListSize = {
    assumedSize,
    slicingArguments: givesSize
      ? [...slicingArguments, ...(guessed ?? [])]
      : USUAL_SLICING.slicingArguments,
    sizedFields: badFields.length > 0 ? 'all' : texts(args.sizedFields).flatMap(pathsIn),
    requireOneSlicingArgument: givesSize && !guessed && args.requireOneSlicingArgument !== false,
    minSize: problems.length > 0 ? Math.max(assumedSize ?? 0, UNSIZED_LIST) : 0,
  };
  return { listSize, problems };
}

/** A JSON number, or text that is a number. The empty text is none. */
export function numberIn(value: unknown): number | undefined {
  if (typeof value === 'number') {
    return value;
  }
  const text = value instanceof RawJson ? value.text : value;
  const number = typeof text === 'string' && text.trim() !== '' ? Number(text) : Number.NaN;
  return Number.isNaN(number) ? undefined : number;
}

function typeOf({ definition }: Element): GraphQLType | undefined {
  return 'type' in definition ? getNullableType(definition.type) : undefined;
}

const namesOf = (elements: readonly Element[]): string[] => elements.map(({ name }) => name);

function slicingMisfit(owner: Element, [name = '', ...rest]: Path): Problem | undefined {
  const inputs = owner.kind === 'field' ? owner.children : (owner.type?.children ?? []);
  const input = inputs.find((candidate) => candidate.name === name && candidate.kind !== 'value');
  if (!input) {
    const cause = `${owner.coordinate} has no input ${JSON.stringify(name)}`;
    return { cause, mend: didYouMean(name, namesOf(inputs)) };
  }
  const type = typeOf(input);
  if (rest.length > 0) {
    return isListType(type)
      ? { cause: `a path cannot lead through the list ${input.coordinate}` }
      : slicingMisfit(input, rest);
  }
  const isSize = isListType(type) || (isScalarType(type) && type.name !== 'Boolean');
  return isSize ? undefined : { cause: `${input.coordinate} is neither a number nor a list` };
}

function numbersAndLists(inputs: readonly Element[], depth: number): Path[] {
  return inputs.flatMap((input): Path[] => {
    const type = typeOf(input);
    const isCustomScalar = input.type?.kind === 'scalar';
    if (isListType(type) || isCustomScalar || ['Int', 'Float'].includes(String(type))) {
      return [[input.name]];
    }
    const inner =
      input.type?.kind === 'input' && depth < MAX_GUESSED_DEPTH ? input.type.children : [];
    return numbersAndLists(inner, depth + 1).map((path) => [input.name, ...path]);
  });
}

/** `body { rows notes }` is two paths. Text that is no selection of fields is none. */
function pathsIn(text: string): Path[] {
  const pathsOf = ({ selections }: SelectionSetNode): Path[] =>
    selections.flatMap((node): Path[] => {
      if (node.kind !== Kind.FIELD) {
        throw new SyntaxError('A fragment is no path.');
      }
      const below = node.selectionSet ? pathsOf(node.selectionSet) : [[]];
      return below.map((path) => [node.name.value, ...path]);
    });
  try {
    return parse(`{${text}\n}`).definitions.flatMap((definition) =>
      'selectionSet' in definition ? pathsOf(definition.selectionSet) : [],
    );
  } catch {
    return [];
  }
}

function sizedMisfit(field: Element, paths: readonly Path[]): Problem | undefined {
  if (paths.length === 0) {
    return { cause: 'that is no selection of fields', mend: 'Write "rows" or "body { rows }".' };
  }
  return paths.map((path) => pathMisfit([field], path)).find(Boolean);
}

/** Below an interface or a union, the field of any possible type will do. */
function pathMisfit(fields: readonly Element[], [name, ...rest]: Path): Problem | undefined {
  const coordinate = fields[0]?.coordinate;
  if (name === undefined) {
    const isList = fields.some((field) => isListType(typeOf(field)));
    return isList ? undefined : { cause: `${coordinate} is not a list` };
  }
  const types = new Set(fields.flatMap(({ type }) => (type ? [type, ...type.subtypes] : [])));
  const below = [...types].flatMap(({ children }) => children);
  const found = below.filter((field) => field.name === name);
  if (found.length > 0) {
    return pathMisfit(found, rest);
  }
  const cause = `the type of ${coordinate} has no field "${name}"`;
  return { cause, mend: didYouMean(name, namesOf(below)) };
}
