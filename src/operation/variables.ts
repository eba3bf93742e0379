import {
  coerceInputValue,
  type GraphQLFormattedError,
  type GraphQLInputType,
  type GraphQLSchema,
  isNonNullType,
  Kind,
  type SelectionSetNode,
  type SourceLocation,
  typeFromAST,
} from 'graphql';
import { limitExceeded, Refusal } from '../refusal.ts';
import { isJsonObject, type JsonObject, own, RawJson } from '../text/json.ts';
import { literalValue } from '../text/syntax.ts';
import type { PlanContext } from './context.ts';
import { locationsOf, MAX_ERRORS, withoutSuggestion } from './errors.ts';
import type { Operation } from './parse.ts';

export interface Variable {
  readonly name: string;
  readonly type: GraphQLInputType;
  readonly defaultValue: unknown;
  /** Whether `@skip` or `@include` reads it. */
  readonly isCondition: boolean;
  readonly locations: readonly SourceLocation[];
}

/** No built-in scalar, enum or input object takes a symbol, so a file fits a custom scalar alone. */
const FILE = Symbol('file');

export function declaredVariables(operation: Operation, schema: GraphQLSchema): Variable[] {
  const { variableDefinitions = [] } = operation.definition;
  const conditions = variableDefinitions.length > 0 ? conditionsOf(operation) : undefined;
  return variableDefinitions.map((node) => ({
    name: node.variable.name.value,
    type: typeFromAST(schema, node.type) as GraphQLInputType,
    defaultValue: node.defaultValue && literalValue(node.defaultValue),
    isCondition: conditions?.has(node.variable.name.value) ?? false,
    locations: locationsOf([node]),
  }));
}

/** The variables that `@skip` and `@include` read, in the fragments that the operation uses too. */
function conditionsOf({ definition, fragments }: Operation): Set<string> {
  const names = new Set<string>();
  const sets = new Set<SelectionSetNode | undefined>([definition.selectionSet]);
  for (const set of sets) {
    for (const node of set?.selections ?? []) {
      sets.add(
        (node.kind === Kind.FRAGMENT_SPREAD ? fragments.get(node.name.value) : node)?.selectionSet,
      );
      for (const { name, arguments: args } of node.directives ?? []) {
        const value = args?.[0]?.value;
        if ((name.value === 'skip' || name.value === 'include') && value?.kind === Kind.VARIABLE) {
          names.add(value.name.value);
        }
      }
    }
  }
  return names;
}

/** Checks the declared variables against the view. Gives their values as they came, with defaults for the missing. */
export function checkVariables(
  declared: readonly Variable[],
  given: Readonly<JsonObject>,
  context: PlanContext,
): JsonObject {
  const values: JsonObject = Object.create(null);
  const errors: GraphQLFormattedError[] = [];
  for (const { name, type, defaultValue, isCondition, locations } of declared) {
    const report = (message: string): void => {
      errors.push({
        message: `Variable "$${name}" ${context.mayIntrospect ? message : withoutSuggestion(message)}`,
        locations,
      });
      if (errors.length >= MAX_ERRORS) {
        throw new Refusal('BAD_USER_INPUT', errors);
      }
    };
    const value = own(given, name);
    // With a default it may be nullable. Upstreams then fail in their own ways, some with no result at all.
    if (value === null && isCondition) {
      report('must not be null, since @skip or @include reads it.');
    } else if (value !== undefined) {
      coerceInputValue(
        plainInput(value, context.limits.inputDepth),
        type,
        (path, _, { message }) => {
          report(
            `got an invalid value${path.length > 0 ? ` at "${[name, ...path].join('.')}"` : ''}: ${clip(message)}`,
          );
        },
      );
    } else if (defaultValue === undefined && isNonNullType(type)) {
      report(`of required type "${type}" was not provided.`);
    }
    if (value !== undefined || defaultValue !== undefined) {
      values[name] = value === undefined ? defaultValue : value;
    }
  }
  if (errors.length > 0) {
    throw new Refusal('BAD_USER_INPUT', errors);
  }
  return values;
}

/** A copy that graphql-js can check: plain numbers, and objects without inherited keys. */
export function plainInput(
  value: unknown,
  mostDepth = Number.POSITIVE_INFINITY,
  depth = 0,
): unknown {
  if (typeof value !== 'object' || value === null) {
    return value;
  }
  if (value instanceof RawJson) {
    return Number(value.text);
  }
  if (!Array.isArray(value) && !isJsonObject(value)) {
    return FILE;
  }
  if (depth >= mostDepth) {
    throw limitExceeded('inputDepth', mostDepth);
  }
  if (Array.isArray(value)) {
    return value.map((item) => plainInput(item, mostDepth, depth + 1));
  }
  const copy: JsonObject = Object.create(null);
  for (const key of Object.keys(value)) {
    copy[key] = plainInput(value[key], mostDepth, depth + 1);
  }
  return copy;
}

/** graphql-js quotes the whole value, which may be megabytes. */
function clip(message: string): string {
  return message.length > 600 ? `${message.slice(0, 300)}...${message.slice(-300)}` : message;
}
