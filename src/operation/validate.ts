import { type GraphQLError, MaxIntrospectionDepthRule, specifiedRules } from 'graphql';
import { limitExceeded, Refusal } from '../refusal.ts';
import type { PlanContext } from './context.ts';
import { formatError, invalidDocument, MAX_ERRORS, withoutSuggestion } from './errors.ts';
import { IncrementalDirectivesRule } from './incremental-validation.ts';
import type { Operation } from './parse.ts';
import { createValidator } from './validator.ts';

/** The rule on introspection's depth takes exponential time, so a budget in bytes replaces it. */
const RULES = specifiedRules.filter((rule) => rule !== MaxIntrospectionDepthRule);
const validate = createValidator([...RULES, IncrementalDirectivesRule], MAX_ERRORS);

/** Only the view is consulted, so a hidden name gets the same errors as an unknown one. */
export function validateOperation(
  { document, definition }: Operation,
  { view, mayIntrospect, limits }: PlanContext,
): void {
  // graphql-js accepts any operation whose root type is absent.
  if (!view.schema.getRootType(definition.operation)) {
    throw invalidDocument(`The schema has no ${definition.operation} type.`, definition);
  }
  let errors: readonly GraphQLError[];
  try {
    errors = validate(view.schema, document);
  } catch (error) {
    // The parts of the document that the chosen operation does not use were not measured.
    throw error instanceof RangeError ? limitExceeded('depth', limits.depth) : error;
  }
  if (errors.length === 0) {
    return;
  }
  const told = errors.map(({ message, nodes }) =>
    formatError({ message: mayIntrospect ? message : withoutSuggestion(message), nodes }),
  );
  throw new Refusal('GRAPHQL_VALIDATION_FAILED', told);
}
