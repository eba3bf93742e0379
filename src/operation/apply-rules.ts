/** Applies presets and guards to one request's ruled fields. */
import { Budget } from '../policy/cel/budget.ts';
import type { Facts } from '../policy/condition.ts';
import { Refusal } from '../refusal.ts';
import type { JsonObject } from '../text/json.ts';
import { literalValue } from '../text/syntax.ts';
import type { InputValue } from '../view/elements.ts';
import type { PlanContext } from './context.ts';
import { checkRepresentations } from './entities.ts';
import { expansionBudget, spendOn } from './expansion.ts';
import { failedGuard, type GuardFailure } from './guards.ts';
import { inputValue } from './input-values.ts';
import { presetArgument } from './presets.ts';
import type { RuledField } from './ruled-fields.ts';

/** What rules know of the caller. */
export interface CallerFacts {
  readonly claims: Readonly<JsonObject>;
  facts(): Facts;
}

/** Why a field must not go upstream: a guard that is false, or a reason to refuse the request. */
export type Failure = GuardFailure | Refusal;

/** Adds the variables that carry presets to `values`, and returns the fields that fail. */
export function applyRules(
  ruledFields: readonly RuledField[],
  values: JsonObject,
  context: PlanContext,
  caller: CallerFacts,
): Map<RuledField, Failure> {
  const spend = expansionBudget(context.limits);
  // All are measured first, so that a request that is too large costs little.
  const calls = ruledFields.map((ruled) => {
    const args = argumentsOf(ruled, values);
    spendOn(args, spend);
    return { ruled, args };
  });

  const failures = new Map<RuledField, Failure>();
  const budget = new Budget();
  for (const { ruled, args } of calls) {
    const failure = applyTo(ruled, args, context, caller, budget);
    if (failure) {
      failures.set(ruled, failure);
      continue;
    }
    for (const [{ name }, variable] of ruled.derived) {
      values[variable] = args[name];
    }
  }
  return failures;
}

/** The arguments that the field's rules read. */
function argumentsOf(
  { literals, derived, guards, takesRepresentations }: RuledField,
  values: Readonly<JsonObject>,
): JsonObject {
  const args: JsonObject = Object.create(null);
  if (guards.length > 0 || takesRepresentations) {
    for (const [name, literal] of literals) {
      args[name] = literalValue(literal, values);
    }
  }
  // These travel as JSON, which must say what the literal did.
  for (const { name, definition } of derived.keys()) {
    const literal = literals.get(name);
    args[name] = literal && inputValue(literal, (definition as InputValue).type, values);
  }
  return args;
}

/** Fills the presets into `args`. */
function applyTo(
  { field, derived, guards, takesRepresentations }: RuledField,
  args: JsonObject,
  { presets, view }: PlanContext,
  caller: CallerFacts,
  budget: Budget,
): Failure | undefined {
  try {
    if (takesRepresentations) {
      checkRepresentations(args.representations, view.schema);
    }
    for (const argument of derived.keys()) {
      args[argument.name] = presetArgument(argument, args[argument.name], presets, caller.claims);
    }
  } catch (error) {
    if (error instanceof Refusal) {
      return error;
    }
    throw error;
  }
  return guards.length > 0 ? failedGuard(field, guards, args, caller.facts(), budget) : undefined;
}
