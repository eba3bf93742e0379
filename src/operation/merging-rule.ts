import {
  type ASTVisitor,
  GraphQLError,
  getEnterLeaveForKind,
  Kind,
  OverlappingFieldsCanBeMergedRule,
  type ValidationContext,
} from 'graphql';
import { limitExceeded } from '../refusal.ts';
import { type Conflict, checkMerging } from './merging.ts';

/** How many selections the check may look at, with fragments counted at each spread. */
export const MAX_VALIDATION_STEPS = 100_000;

/** With more, graphql-js would take too long to word every conflict. */
const MAX_PAIRS = 5000;

/**
 * Takes the place of graphql-js's rule, which needs quadratic time. That one runs only to word the
 * conflicts of a document in which it has little to compare.
 */
export function FieldsMergeRule(context: ValidationContext): ASTVisitor {
  const { isComplete, conflict, pairs } = checkMerging(
    context.getSchema(),
    context.getDocument(),
    MAX_VALIDATION_STEPS,
  );
  if (!conflict && !isComplete) {
    throw limitExceeded('validationSteps', MAX_VALIDATION_STEPS);
  }
  if (!conflict) {
    return PASSED;
  }
  if (!isComplete || pairs > MAX_PAIRS) {
    context.reportError(conflictError(conflict));
    return PASSED;
  }
  const original = OverlappingFieldsCanBeMergedRule(context);
  return { SelectionSet: getEnterLeaveForKind(original, Kind.SELECTION_SET).enter };
}

const PASSED: ASTVisitor = { SelectionSet() {} };

function conflictError({ key, reason, nodes }: Conflict): GraphQLError {
  const mend = 'Give them different aliases to get both.';
  return new GraphQLError(`Fields "${key}" conflict because ${reason}. ${mend}`, { nodes });
}
