import {
  buildASTSchema,
  type DefinitionNode,
  type GraphQLArgument,
  GraphQLError,
  type GraphQLField,
  type GraphQLInputField,
  type GraphQLSchema,
  type GraphQLType,
  isInputObjectType,
  isInterfaceType,
  isObjectType,
  isRequiredArgument,
  isWrappingType,
  Kind,
  parse,
  Source,
  validateSchema,
} from 'graphql';
import { InputError, messageOf, type Place, type Problem, type TextFile } from '../text/problem.ts';
import { placeOfNode } from '../text/syntax.ts';
import type { UpstreamSchema } from '../view/upstream-schema.ts';
import { readIntrospectionFile } from './introspection-result.ts';
import { completeSdl } from './sdl-complete.ts';
import { connectionTypes } from './sdl-connections.ts';
import { mergeSdl } from './sdl-merge.ts';
import { readSubgraph } from './subgraph.ts';

/**
 * Printing or checking a type recurses through its list and non-null wrappers, so their depth is
 * bounded.
 */
const MAX_WRAPPERS = 100;

/** Reads SDL files, or one file of introspection JSON. */
export function readSchema(files: readonly TextFile[]): UpstreamSchema {
  const source = files.map(({ text }) => text).join('\n');
  const place = { file: files.map(({ name }) => name).join(', ') || 'schema' };
  const json = files.find(({ name, text }) => name.endsWith('.json') || /^\s*\{\s*"/.test(text));
  if (json && files.length > 1) {
    const cause = 'Introspection JSON cannot be combined with other schema files.';
    throw new InputError({
      place: { file: json.name },
      cause,
      mend: 'Give it alone, or give only SDL.',
    });
  }
  if (json) {
    return checkSchema(
      { schema: readIntrospectionFile(json), fromSdl: false, warnings: [], source },
      place,
    );
  }

  const warnings: Problem[] = [];
  const written = files.flatMap(parseSdl);
  const merged = mergeSdl([...connectionTypes(written, warnings), ...written], warnings);
  const definitions = completeSdl(merged, warnings);
  const schema = attempt(place, () =>
    buildASTSchema({ kind: Kind.DOCUMENT, definitions }, { assumeValidSDL: true }),
  );
  const checked = checkSchema({ schema, fromSdl: true, warnings, source }, place);
  return { ...checked, subgraph: readSubgraph(written, schema) };
}

export function parseSdl({ name, text }: TextFile): readonly DefinitionNode[] {
  if (isBlank(text)) {
    return [];
  }
  let body = text;
  for (;;) {
    try {
      return parse(new Source(body, name)).definitions;
    } catch (error) {
      // graphql-java takes `type Query {}`, which Spring projects write so that other files can
      // extend it.
      const close = error instanceof GraphQLError ? error.positions?.[0] : undefined;
      const open = close !== undefined && body[close] === '}' ? body.lastIndexOf('{', close) : -1;
      const between = body.slice(open + 1, close);
      if (open < 0 || !isBlank(between)) {
        throw new InputError(problemOf(error, { file: name }));
      }
      body = `${body.slice(0, open)} ${between} ${body.slice(open + between.length + 2)}`;
    }
  }
}

/** Whether `text` holds only white space and comments. */
function isBlank(text: string): boolean {
  return text.split('\n').every((line) => /^\s*(#|$)/.test(line));
}

/**
 * Repairs what real servers accept and graphql-js does not. Throws if the schema is still invalid.
 */
export function checkSchema(given: UpstreamSchema, place: Place): UpstreamSchema {
  const warnings = [...given.warnings];
  for (const [coordinate, input] of inputsOf(given.schema)) {
    const at = placeOfNode(input.astNode) ?? place;
    if (input.astNode?.defaultValue && input.defaultValue === undefined) {
      warnings.push({
        place: at,
        cause: `The default of ${coordinate} does not fit its type, and is left out.`,
      });
      input.astNode = { ...input.astNode, defaultValue: undefined };
    }
    if (isRequiredArgument(input) && input.deprecationReason != null) {
      warnings.push({
        place: at,
        cause: `${coordinate} is required and deprecated, and is shown as required.`,
      });
      input.deprecationReason = undefined;
    }
  }
  for (const [coordinate, { type, astNode }] of [
    ...fieldsOf(given.schema),
    ...inputsOf(given.schema),
  ]) {
    let depth = 0;
    for (let inner: GraphQLType = type; isWrappingType(inner); inner = inner.ofType) {
      depth++;
    }
    if (depth > MAX_WRAPPERS) {
      throw new InputError({
        place: placeOfNode(astNode) ?? place,
        cause: `The type of ${coordinate} nests too deeply.`,
      });
    }
  }
  const errors = attempt(place, () => validateSchema(given.schema));
  if (errors.length > 0) {
    throw new InputError(errors.slice(0, 20).map((error) => problemOf(error, place)));
  }
  return { ...given, warnings };
}

function* fieldsOf(schema: GraphQLSchema): Generator<[string, GraphQLField<unknown, unknown>]> {
  for (const type of Object.values(schema.getTypeMap())) {
    if (isObjectType(type) || isInterfaceType(type)) {
      for (const field of Object.values(type.getFields())) {
        yield [`${type}.${field.name}`, field];
      }
    }
  }
}

function* inputsOf(
  schema: GraphQLSchema,
): Generator<[string, GraphQLArgument | GraphQLInputField]> {
  for (const type of Object.values(schema.getTypeMap())) {
    if (isInputObjectType(type)) {
      for (const field of Object.values(type.getFields())) {
        yield [`${type}.${field.name}`, field];
      }
    }
  }
  for (const [coordinate, { args }] of fieldsOf(schema)) {
    for (const arg of args) {
      yield [`${coordinate}(${arg.name}:)`, arg];
    }
  }
  for (const directive of schema.getDirectives()) {
    for (const arg of directive.args) {
      yield [`${directive}(${arg.name}:)`, arg];
    }
  }
}

function attempt<Result>(place: Place, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw new InputError(problemOf(error, place));
  }
}

function problemOf(error: unknown, place: Place): Problem {
  const line = error instanceof GraphQLError ? error.locations?.[0]?.line : undefined;
  const file = (error instanceof GraphQLError && error.source?.name) || place.file;
  return {
    place: { file, line },
    cause: messageOf(error),
    mend: 'Correct the schema, or export it again from the upstream.',
  };
}
