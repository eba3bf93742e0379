import { GraphQLError, MaxIntrospectionDepthRule, specifiedRules, validate } from 'graphql';
import { limitExceeded, Refusal } from '../refusal.ts';
import type { PlanContext } from './context.ts';
import { formatError, invalidDocument, MAX_ERRORS, withoutSuggestion } from './errors.ts';
import { asOneRule } from './one-rule.ts';
import type { Operation } from './parse.ts';

/** The rule on introspection's depth takes exponential time, so a budget in bytes replaces it. */
const RULES = [asOneRule(specifiedRules.filter((rule) => rule !== MaxIntrospectionDepthRule))];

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
    errors = validate(view.schema, document, RULES, { maxErrors: MAX_ERRORS });
  } catch (error) {
    // The parts of the document that the chosen operation does not use were not measured.
    if (error instanceof RangeError) {
      throw limitExceeded('depth', limits.depth);
    }
    if (!(error instanceof GraphQLError)) {
      throw error;
    }
    errors = [error];
  }
  if (errors.length === 0) {
    return;
  }
  const told = errors.map(({ message, nodes }) =>
    formatError({ message: mayIntrospect ? message : withoutSuggestion(message), nodes }),
  );
  throw new Refusal('GRAPHQL_VALIDATION_FAILED', told);
}
