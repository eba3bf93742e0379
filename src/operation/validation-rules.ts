/**
 * The rules that a document is held to: the specification's, in the order of graphql-js. Starting
 * a rule costs more than running it on a small document, so each is started only where it may find
 * something.
 */
import {
  type ASTNode,
  isRequiredArgument,
  Kind,
  KnownArgumentNamesRule,
  KnownTypeNamesRule,
  LoneAnonymousOperationRule,
  MaxIntrospectionDepthRule,
  NoFragmentCyclesRule,
  NoUnusedFragmentsRule,
  OperationTypeNode,
  OverlappingFieldsCanBeMergedRule,
  ProvidedRequiredArgumentsRule,
  SingleFieldSubscriptionsRule,
  specifiedRules,
  UniqueArgumentNamesRule,
  UniqueDirectivesPerLocationRule,
  UniqueFragmentNamesRule,
  UniqueOperationNamesRule,
  UniqueVariableNamesRule,
  type ValidationContext,
  type ValidationRule,
} from 'graphql';
import { IncrementalDirectivesRule } from './incremental-validation.ts';
import { FieldsMergeRule } from './merging-rule.ts';
import type { Rule } from './validator.ts';

const CONCERNS = new Map<ValidationRule, Rule['concerns']>([
  [UniqueOperationNamesRule, isAmongDefinitions],
  [LoneAnonymousOperationRule, isAmongDefinitions],
  [UniqueFragmentNamesRule, isAmongDefinitions],
  [NoUnusedFragmentsRule, isAmongDefinitions],
  [NoFragmentCyclesRule, isAmongDefinitions],
  [SingleFieldSubscriptionsRule, isSubscription],
  [UniqueVariableNamesRule, hasSeveralVariables],
  [KnownTypeNamesRule, isUnknownType],
  [UniqueDirectivesPerLocationRule, hasDirectives],
  [KnownArgumentNamesRule, mayBeUnknownArgument],
  [UniqueArgumentNamesRule, hasSeveralArguments],
  [ProvidedRequiredArgumentsRule, mayLackArgument],
]);

/** The rule on introspection's depth takes exponential time, so a budget in bytes replaces it. */
export const RULES: readonly Rule[] = [...specifiedRules, IncrementalDirectivesRule]
  .filter((rule) => rule !== MaxIntrospectionDepthRule)
  .map((rule) => (rule === OverlappingFieldsCanBeMergedRule ? FieldsMergeRule : rule))
  .map((create) => ({ create, concerns: CONCERNS.get(create) }));

/** A document that is validated has an operation, so one definition means no fragment. */
function isAmongDefinitions(_: ASTNode, context: ValidationContext): boolean {
  return context.getDocument().definitions.length > 1;
}

function isSubscription(node: ASTNode): boolean {
  return (
    node.kind === Kind.OPERATION_DEFINITION && node.operation === OperationTypeNode.SUBSCRIPTION
  );
}

function hasSeveralVariables(node: ASTNode): boolean {
  return node.kind === Kind.OPERATION_DEFINITION && (node.variableDefinitions?.length ?? 0) > 1;
}

function isUnknownType(node: ASTNode, context: ValidationContext): boolean {
  return node.kind === Kind.NAMED_TYPE && !context.getSchema().getType(node.name.value);
}

function hasDirectives(node: ASTNode): boolean {
  return Boolean((node as { directives?: readonly unknown[] }).directives?.length);
}

function mayBeUnknownArgument(node: ASTNode, context: ValidationContext): boolean {
  return node.kind !== Kind.ARGUMENT || !context.getArgument();
}

function hasSeveralArguments(node: ASTNode): boolean {
  return ((node as { arguments?: readonly unknown[] }).arguments?.length ?? 0) > 1;
}

function mayLackArgument(node: ASTNode, context: ValidationContext): boolean {
  if (node.kind !== Kind.FIELD) {
    return true;
  }
  for (const declared of context.getFieldDef()?.args ?? []) {
    const isGiven = node.arguments?.some(({ name }) => name.value === declared.name);
    if (!isGiven && isRequiredArgument(declared)) {
      return true;
    }
  }
  return false;
}
