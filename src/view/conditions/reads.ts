/** Checks the paths that a condition reads, against a type of the schema or against a fetch. */
import {
  type GraphQLCompositeType,
  type GraphQLOutputType,
  getNamedType,
  getNullableType,
  isCompositeType,
  isListType,
  isRequiredArgument,
  isScalarType,
  isSpecifiedScalarType,
  isUnionType,
  TypeNameMetaFieldDef,
} from 'graphql';
import type { Paths } from '../../policy/cel/paths.ts';
import { InputError } from '../../text/problem.ts';
import { didYouMean } from '../../text/suggest.ts';
import { type Read, readOf } from './values.ts';

/** An object whose fields a condition may read. */
export interface Source {
  /** Completes "... has no field". */
  readonly owner: string;
  readonly names: readonly string[];
  field(name: string): SourceField | undefined;
}

interface SourceField {
  readonly type: GraphQLOutputType;
  readonly requiredArgument?: string;
  /** Absent for a leaf. */
  readonly source?: Source;
}

export function typeSource(type: GraphQLCompositeType): Source {
  const fields = isUnionType(type) ? {} : type.getFields();
  return {
    owner: type.name,
    names: Object.keys(fields),
    field(name) {
      const field = name === '__typename' ? TypeNameMetaFieldDef : fields[name];
      if (!field?.type) {
        return undefined;
      }
      const named = getNamedType(field.type);
      return {
        type: field.type,
        requiredArgument: field.args.find(isRequiredArgument)?.name,
        source: isCompositeType(named) ? typeSource(named) : undefined,
      };
    },
  };
}

/** What a fetch selects at `path`. */
export function selectionSource(reads: readonly Read[], path = 'the fetch'): Source {
  return {
    owner: path,
    names: reads.map(({ key }) => key),
    field(name) {
      const read = reads.find(({ key }) => key === name);
      const isLeaf = read?.kind !== 'object';
      const source = isLeaf ? undefined : selectionSource(read.children, `${name} in the fetch`);
      return read && { type: read.type, source };
    },
  };
}

/**
 * The fields of `source` that the paths need. `path` names it in messages. Throws an `InputError`,
 * without a place, for a path that cannot be read.
 */
export function readsOf(paths: Paths, source: Source, path: string): Read[] {
  if (paths.isWhole || paths.isSized || paths.item) {
    throw new InputError({
      cause: `${path} is an object, and scrim cannot tell which of its fields are read.`,
      mend: `Name each field, as in ${path}.${source.names[0] ?? '__typename'}.`,
    });
  }
  return [...paths.fields].map(([name, inner]) => {
    const field = source.field(name);
    if (!field) {
      throw new InputError({
        cause: `${path}.${name} does not exist: ${source.owner} has no field "${name}".`,
        mend: didYouMean(name, source.names),
      });
    }
    if (field.requiredArgument) {
      throw new InputError({
        cause: `${path}.${name} needs the argument "${field.requiredArgument}".`,
        mend: 'Read a field that needs none, or use a guard with a fetch.',
      });
    }
    return readOf(name, field.type, readsBeneath(inner, field, field.type, `${path}.${name}`));
  });
}

function readsBeneath(
  paths: Paths,
  field: SourceField,
  declared: GraphQLOutputType,
  path: string,
): Read[] {
  const type = getNullableType(declared);
  const [name] = paths.fields.keys();
  if (isListType(type)) {
    if (name !== undefined) {
      throw new InputError({
        cause: `${path}.${name} crosses the list ${path}.`,
        mend: `Use a macro, as in ${path}.exists(item, item.${name} ...).`,
      });
    }
    const item = paths.item ?? { fields: new Map(), isWhole: false, isSized: false };
    const isWhole = item.isWhole || paths.isWhole;
    return readsBeneath({ ...item, isWhole }, field, type.ofType, `${path}[]`);
  }
  if (field.source) {
    return readsOf(paths, field.source, path);
  }
  const isJson = isScalarType(type) && !isSpecifiedScalarType(type);
  if (!isJson && (name !== undefined || paths.item)) {
    throw new InputError({
      cause: `${path} is of the type ${type}, which has no fields or items.`,
    });
  }
  return [];
}

/** As a document selects it. An object of which no field is read still needs one. */
export function printRead({ key, kind, children }: Read): string {
  return kind === 'object' ? `${key}{${children.map(printRead).join(' ') || '__typename'}}` : key;
}

/** As in `buyer.id` and `items[].price`. */
export function pathsOf(reads: readonly Read[]): string[] {
  return reads.flatMap(({ key, listDepth, children }) => {
    const start = `${key}${'[]'.repeat(listDepth)}`;
    return children.length > 0 ? pathsOf(children).map((rest) => `${start}.${rest}`) : [start];
  });
}
