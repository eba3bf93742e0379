import {
  type ASTNode,
  type GraphQLFormattedError,
  Kind,
  KnownTypeNamesRule,
  MaxIntrospectionDepthRule,
  OverlappingFieldsCanBeMergedRule,
  ProvidedRequiredArgumentsRule,
  specifiedRules,
  UniqueArgumentNamesRule,
  UniqueDirectivesPerLocationRule,
  type ValidationContext,
  type ValidationRule,
} from 'graphql';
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
import { IncrementalDirectivesRule } from './incremental-validation.ts';
import { FieldsMergeRule, MAX_VALIDATION_STEPS } from './merging-rule.ts';
import type { Operation } from './parse.ts';
import { SuggestionBudget } from './suggestions.ts';
import { createValidator, type Rule, type Validation } from './validator.ts';

/** Each of these starts by listing the schema's types or directives, or allocates for each node. */
const CONCERNS = new Map<ValidationRule, Rule['concerns']>([
  [KnownTypeNamesRule, isUnknownType],
  [UniqueDirectivesPerLocationRule, hasDirectives],
  [UniqueArgumentNamesRule, hasSeveralArguments],
  [ProvidedRequiredArgumentsRule, mayTakeArguments],
]);

/** The rule on introspection's depth takes exponential time, so a budget in bytes replaces it. */
const RULES: readonly Rule[] = [...specifiedRules, IncrementalDirectivesRule]
  .filter((rule) => rule !== MaxIntrospectionDepthRule)
  .map((rule) => (rule === OverlappingFieldsCanBeMergedRule ? FieldsMergeRule : rule))
  .map((create) => ({ create, concerns: CONCERNS.get(create) }));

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

function isUnknownType(node: ASTNode, context: ValidationContext): boolean {
  return node.kind === Kind.NAMED_TYPE && !context.getSchema().getType(node.name.value);
}

function hasDirectives(node: ASTNode): boolean {
  return 'directives' in node && Boolean(node.directives?.length);
}

function hasSeveralArguments(node: ASTNode): boolean {
  return 'arguments' in node && (node.arguments?.length ?? 0) > 1;
}

function mayTakeArguments(node: ASTNode, context: ValidationContext): boolean {
  return node.kind !== Kind.FIELD || Boolean(context.getFieldDef()?.args.length);
}
