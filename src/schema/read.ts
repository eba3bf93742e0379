import {
  type DefinitionNode,
  GraphQLError,
  type GraphQLField,
  type GraphQLSchema,
  type GraphQLType,
  isInputObjectType,
  isInterfaceType,
  isObjectType,
  isRequiredArgument,
  isWrappingType,
} from 'graphql';
import { finish, forEachInSteps, type Steps } from '../steps.ts';
import { InputError, messageOf, type Place, type Problem, type TextFile } from '../text/problem.ts';
import { placeOfNode } from '../text/syntax.ts';
import { ELEMENTS_PER_STEP, type InputValue } from '../view/elements.ts';
import type { UpstreamSchema } from '../view/upstream-schema.ts';
import { readIntrospectionFile } from './introspection-result.ts';
import { buildFromSdl } from './sdl-build.ts';
import { completeSdl } from './sdl-complete.ts';
import { connectionTypes } from './sdl-connections.ts';
import { mergeSdl } from './sdl-merge.ts';
import { parseDefinitions } from './sdl-parse.ts';
import { readSubgraph } from './subgraph.ts';
import { validateInSteps } from './validate.ts';

/**
 * Printing or checking a type recurses through its list and non-null wrappers, so their depth is
 * bounded.
 */
const MAX_WRAPPERS = 100;

type Field = GraphQLField<unknown, unknown>;
type Member<Definition> = [coordinate: string, Definition];

/** Reads SDL files, or one file of introspection JSON. */
export function readSchema(files: readonly TextFile[]): UpstreamSchema {
  return finish(readSchemaInSteps(files));
}

export function* readSchemaInSteps(files: readonly TextFile[]): Steps<UpstreamSchema> {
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
    const schema = yield* readIntrospectionFile(json);
    return yield* checkSchema({ schema, fromSdl: false, warnings: [], source }, place);
  }

  const warnings: Problem[] = [];
  const parsed: DefinitionNode[][] = [];
  for (const file of files) {
    parsed.push(yield* parseSdl(file));
  }
  const written = parsed.flat();
  const connections = yield* connectionTypes(written, warnings);
  const merged = yield* mergeSdl([...connections, ...written], warnings);
  const definitions = yield* completeSdl(merged, warnings);
  const schema = yield* attempt(place, buildFromSdl(definitions));
  const checked = yield* checkSchema({ schema, fromSdl: true, warnings, source }, place);
  return { ...checked, subgraph: yield* readSubgraph(written, schema) };
}

export function* parseSdl({ name, text }: TextFile): Steps<DefinitionNode[]> {
  if (isBlank(text)) {
    return [];
  }
  let body = text;
  for (;;) {
    try {
      return yield* parseDefinitions({ name, text: body });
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
  return !/(?:^|\n)[^\S\n]*[^\s#]/.test(text);
}

/**
 * Repairs what real servers accept and graphql-js does not. Throws if the schema is still invalid.
 */
export function* checkSchema(given: UpstreamSchema, place: Place): Steps<UpstreamSchema> {
  const warnings = [...given.warnings];
  const repair = ([coordinate, input]: Member<InputValue>): void => {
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
  };
  const checkDepth = ([coordinate, { type, astNode }]: Member<Field | InputValue>): void => {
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
  };
  yield* forEachInSteps(inputsOf(given.schema), repair, ELEMENTS_PER_STEP);
  yield* forEachInSteps(fieldsOf(given.schema), checkDepth, ELEMENTS_PER_STEP);
  yield* forEachInSteps(inputsOf(given.schema), checkDepth, ELEMENTS_PER_STEP);
  const errors = yield* attempt(place, validateInSteps(given.schema));
  if (errors.length > 0) {
    throw new InputError(errors.slice(0, 20).map((error) => problemOf(error, place)));
  }
  return { ...given, warnings };
}

function* fieldsOf(schema: GraphQLSchema): Generator<Member<Field>> {
  for (const type of Object.values(schema.getTypeMap())) {
    if (isObjectType(type) || isInterfaceType(type)) {
      for (const field of Object.values(type.getFields())) {
        yield [`${type}.${field.name}`, field];
      }
    }
  }
}

function* inputsOf(schema: GraphQLSchema): Generator<Member<InputValue>> {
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

function* attempt<Result>(place: Place, work: Steps<Result>): Steps<Result> {
  try {
    return yield* work;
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
