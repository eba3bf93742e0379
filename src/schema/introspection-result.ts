import {
  buildClientSchema,
  type GraphQLArgument,
  type GraphQLInputField,
  type GraphQLSchema,
  type IntrospectionInputValue,
  type IntrospectionQuery,
  type IntrospectionType,
  isSpecifiedScalarType,
  Kind,
  parseConstValue,
  parseType,
} from 'graphql';
import { forEachInSteps, type Steps } from '../steps.ts';
import { isJsonObject } from '../text/json.ts';
import { InputError, messageOf, type TextFile } from '../text/problem.ts';
import { addFields, withoutFields } from './introspection-build.ts';
import { parseIntrospectionJson } from './introspection-json.ts';

/** Reads saved introspection JSON, with or without its `data` wrapper. */
export function* readIntrospectionFile({ name, text }: TextFile): Steps<GraphQLSchema> {
  try {
    const json = yield* parseIntrospectionJson(new TextEncoder().encode(text));
    const result = isJsonObject(json) && isJsonObject(json.data) ? json.data : json;
    if (!isJsonObject(result) || !isJsonObject(result.__schema)) {
      throw new Error('it has no "__schema"');
    }
    const introspection = result as unknown as IntrospectionQuery;
    return yield* completeSchema(buildClientSchema(withoutFields(introspection)), introspection);
  } catch (error) {
    const cause = messageOf(error).slice(0, 300);
    const offset = /position (\d+)/.exec(cause)?.[1];
    throw new InputError({
      place: {
        file: name,
        line: offset === undefined ? undefined : text.slice(0, Number(offset)).split('\n').length,
      },
      cause: `This is not the result of an introspection query: ${cause.replace(/\.$/, '')}.`,
      mend: 'Save the whole response to the standard introspection query, or give SDL.',
    });
  }
}

/** `outline` is built from `withoutFields(result)`. */
export function* completeSchema(
  outline: GraphQLSchema,
  result: IntrospectionQuery,
): Steps<GraphQLSchema> {
  yield;
  const schema = yield* addFields(outline, result);
  yield* keepLiterals(schema, result);
  return schema;
}

/**
 * Stores each default's literal in `astNode`, as a schema built from SDL has it. graphql-js keeps
 * only the parsed value, in which big numbers are rounded.
 */
function* keepLiterals(schema: GraphQLSchema, { __schema }: IntrospectionQuery): Steps<void> {
  const keep = (
    inputs: readonly (GraphQLArgument | GraphQLInputField)[],
    given: readonly IntrospectionInputValue[],
  ): void => {
    for (const { name, defaultValue } of given) {
      if (defaultValue == null) {
        continue;
      }
      const input = inputs.find((candidate) => candidate.name === name);
      if (!input) {
        continue;
      }
      input.astNode = {
        kind: Kind.INPUT_VALUE_DEFINITION,
        name: { kind: Kind.NAME, value: name },
        type: parseType(String(input.type), { noLocation: true }),
        defaultValue: parseConstValue(defaultValue, { noLocation: true }),
      };
    }
  };
  const keepIn = (given: IntrospectionType): void => {
    const type = schema.getType(given.name);
    if (
      !type ||
      isSpecifiedScalarType(type) ||
      given.name.startsWith('__') ||
      !('getFields' in type)
    ) {
      return;
    }
    const fields = type.getFields();
    if (given.kind === 'INPUT_OBJECT') {
      keep(Object.values(fields), given.inputFields);
    }
    if (given.kind !== 'OBJECT' && given.kind !== 'INTERFACE') {
      return;
    }
    for (const { name, args } of given.fields) {
      const field = fields[name];
      if (field && 'args' in field) {
        keep(field.args, args);
      }
    }
  };
  yield* forEachInSteps(__schema.types, keepIn);
  for (const { name, args } of __schema.directives ?? []) {
    keep(schema.getDirective(name)?.args ?? [], args);
  }
}
