import type { GraphQLFormattedError } from 'graphql';
import { limitExceeded, Refusal } from '../refusal.ts';
import type { Steps } from '../steps.ts';
import type { PlanContext } from './context.ts';
import {
  clip,
  formatError,
  invalidDocument,
  MAX_ERRORS,
  MAX_MESSAGE_LENGTH,
  withoutSuggestion,
} from './errors.ts';
import { MAX_VALIDATION_STEPS } from './merging-rule.ts';
import type { Operation } from './parse.ts';
import { SuggestionBudget } from './suggestions.ts';
import { RULES } from './validation-rules.ts';
import { createValidator, type Validation } from './validator.ts';

const validate = createValidator(RULES, MAX_ERRORS);

/** Only the view is consulted, so a hidden name gets the same errors as an unknown one. */
export function* validateOperation(
  { document, definition }: Operation,
  context: PlanContext,
): Steps<void> {
  const { view, mayIntrospect, limits } = context;
  // graphql-js accepts any operation whose root type is absent.
  if (!view.schema.getRootType(definition.operation)) {
    throw invalidDocument(`The schema has no ${definition.operation} type.`, definition);
  }
  let validation: Validation;
  try {
    validation = yield* validate(view.schema, document, new SuggestionBudget(context));
  } catch (error) {
    // The parts of the document that the chosen operation does not use were not measured.
    throw error instanceof RangeError ? limitExceeded('depth', limits.depth) : error;
  }
  const { errors, stoppedBy } = validation;
  if (errors.length === 0 && !stoppedBy) {
    return;
  }
  if (errors.length === 0) {
    throw limitExceeded('validationSteps', MAX_VALIDATION_STEPS);
  }
  const told: GraphQLFormattedError[] = errors.map(({ message, nodes }) => {
    const whole = mayIntrospect ? message : withoutSuggestion(message);
    return formatError({ message: clip(whole, MAX_MESSAGE_LENGTH), nodes });
  });
  if (stoppedBy === 'errors') {
    told.push(...limitExceeded('validationErrors', MAX_ERRORS).errors);
  }
  throw new Refusal('GRAPHQL_VALIDATION_FAILED', told);
}
