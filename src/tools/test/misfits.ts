/**
 * Finds what is wrong with a sample. To the server, a value that is missing or misfits makes a
 * condition false, so a slip in a sample would pass as a refusal.
 */
import {
  type GraphQLOutputType,
  getNullableType,
  isEnumType,
  isListType,
  isNonNullType,
} from 'graphql';
import { isJsonObject, type JsonObject, own, stringifyJson } from '../../text/json.ts';
import type { Problem } from '../../text/problem.ts';
import { didYouMean } from '../../text/suggest.ts';
import type { Path } from '../../text/yaml.ts';
import { pathsOf, type Source } from '../../view/conditions/reads.ts';
import { type Read, readOf, readSample } from '../../view/conditions/values.ts';

export interface Misfit extends Problem {
  /** Its path in the sample. */
  readonly at: Path;
}

/** The keys that `source` lacks, and the values that are not of their types. */
export function misfitsIn(
  sample: Readonly<JsonObject>,
  source: Source,
  root: string,
  at: Path = [],
): Misfit[] {
  return Object.entries(sample).flatMap(([key, value]): Misfit[] => {
    const path = [...at, key];
    const field = source.field(key);
    if (field) {
      return misfitsOf(value, field.type, field.source, root, path);
    }
    const cause = `${shown(root, path)} does not exist: ${source.owner} has no field "${key}".`;
    return [{ at: path, cause, mend: didYouMean(key, source.names) }];
  });
}

function misfitsOf(
  value: unknown,
  declared: GraphQLOutputType,
  source: Source | undefined,
  root: string,
  at: Path,
): Misfit[] {
  const type = getNullableType(declared);
  const wrong = (mend?: string): Misfit[] => {
    const cause = `${shown(root, at)} is ${stringifyJson(value)}, which is not of the type ${declared}.`;
    return [{ at, cause, mend }];
  };
  if (value === null) {
    return isNonNullType(declared) ? wrong() : [];
  }
  if (isListType(type)) {
    return Array.isArray(value)
      ? value.flatMap((item, index) => misfitsOf(item, type.ofType, source, root, [...at, index]))
      : wrong();
  }
  if (source) {
    return isJsonObject(value) ? misfitsIn(value, source, root, at) : wrong();
  }
  if (isEnumType(type) && !type.getValue(String(value))) {
    const names = type.getValues().map(({ name }) => name);
    return wrong(didYouMean(String(value), names));
  }
  const isRead = readSample({ value }, [readOf('value', type, [])]) !== undefined;
  return isRead ? [] : wrong(String(type) === 'String' ? 'Put text in quotes.' : undefined);
}

/** The paths that `reads` need and `value` lacks. Nothing is needed beneath a null. */
export function missingIn(value: unknown, reads: readonly Read[], path: string): string[] {
  if (Array.isArray(value)) {
    return value.flatMap((item, index) => missingIn(item, reads, `${path}[${index}]`));
  }
  if (!isJsonObject(value)) {
    return [];
  }
  return reads.flatMap((read) => {
    const inner = own(value, read.key);
    if (inner !== undefined) {
      return missingIn(inner, read.children, `${path}.${read.key}`);
    }
    return read.isOptional ? [] : pathsOf([read]).map((rest) => `${path}.${rest}`);
  });
}

function shown(root: string, path: Path): string {
  return (
    root + path.map((key) => (typeof key === 'number' ? `[${key}]` : `.${String(key)}`)).join('')
  );
}
