import {
  type GraphQLFormattedError,
  type GraphQLInputType,
  type GraphQLSchema,
  isNonNullType,
  type OperationDefinitionNode,
  type SourceLocation,
  typeFromAST,
} from 'graphql';
import { Refusal } from '../refusal.ts';
import { type JsonObject, own } from '../text/json.ts';
import { printLiteral } from '../text/syntax.ts';
import type { PlanContext } from './context.ts';
import { clip, locationsOf, MAX_ERRORS, withoutSuggestion } from './errors.ts';
import { InputCheck } from './input-check.ts';
import { explainInput } from './input-errors.ts';
import { inputValue } from './input-values.ts';
import { isUnsafeName, type PrivateNames } from './names.ts';
import { SuggestionBudget } from './suggestions.ts';

export interface Variable {
  readonly name: string;
  /** The same, unless the upstream could misread it. */
  readonly upstreamName: string;
  readonly type: GraphQLInputType;
  readonly defaultValue: unknown;
  readonly printedDefault: string | undefined;
  /** Whether `@skip` or `@include` reads it. */
  readonly isCondition: boolean;
  readonly locations: readonly SourceLocation[];
}

/** graphql-js quotes the whole value, which may be megabytes. */
const MAX_QUOTE_LENGTH = 600;

export function declaredVariables(
  { variableDefinitions = [] }: OperationDefinitionNode,
  conditions: ReadonlySet<string>,
  schema: GraphQLSchema,
  names: PrivateNames,
): Variable[] {
  // Some servers match names without regard to case or underscores.
  const spellings = new Set<string>();
  return variableDefinitions.map((node) => {
    const name = node.variable.name.value;
    const type = typeFromAST(schema, node.type) as GraphQLInputType;
    const spelling = name.replaceAll('_', '').toLowerCase();
    const isAmbiguous = spellings.has(spelling) || spelling.startsWith('scrim');
    spellings.add(spelling);
    return {
      name,
      upstreamName: names.upstreamName(name, isUnsafeName(name) || isAmbiguous),
      type,
      defaultValue: node.defaultValue && inputValue(node.defaultValue, type),
      printedDefault: node.defaultValue && printLiteral(node.defaultValue),
      isCondition: conditions.has(name),
      locations: locationsOf([node]),
    };
  });
}

/** Checks the variables against the view. Returns them as they came, with defaults filled in. */
export function checkVariables(
  declared: readonly Variable[],
  given: Readonly<JsonObject>,
  context: PlanContext,
): JsonObject {
  const values: JsonObject = Object.create(null);
  const errors: GraphQLFormattedError[] = [];
  let suggestions: SuggestionBudget | undefined;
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
    // A condition that has a default may be declared nullable. Each server fails differently on
    // null.
    if (value === null && isCondition) {
      report('must not be null, since @skip or @include reads it.');
    } else if (value !== undefined) {
      const check = new InputCheck(context.limits.inputDepth);
      if (!check.fits(value, type)) {
        check.checkDepth(value);
        suggestions ??= new SuggestionBudget(context);
        explainInput(value, type, check, suggestions, (path, message) => {
          const place = path.length > 0 ? ` at "${[name, ...path].join('.')}"` : '';
          report(`got an invalid value${place}: ${clip(message, MAX_QUOTE_LENGTH)}`);
        });
      }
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
