/** Applies presets and guards to one request's ruled fields. */
import { Budget } from '../policy/cel/budget.ts';
import type { Facts } from '../policy/condition.ts';
import { Refusal } from '../refusal.ts';
import type { JsonObject } from '../text/json.ts';
import { literalValue } from '../text/syntax.ts';
import type { Element, InputValue } from '../view/elements.ts';
import type { PlanContext } from './context.ts';
import { checkRepresentations } from './entities.ts';
import { expansionBudget, spendOn } from './expansion.ts';
import type { Fetch, FetchResults } from './fetches.ts';
import { type GuardFailure, type OpenGuards, runGuards, type SelfFacts } from './guards.ts';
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

export interface AppliedRules {
  readonly failures: ReadonlyMap<RuledField, Failure>;
  /** The fields whose guards cannot be decided before these fetches are made. */
  readonly fetching: ReadonlyMap<RuledField, readonly Fetch[]>;
  readonly selfFacts: SelfFacts;
}

const NONE: ReadonlyMap<RuledField, never> = new Map<RuledField, never>();

/** Adds the variables that carry presets to `values`. */
export function applyRules(
  ruledFields: readonly RuledField[],
  values: JsonObject,
  context: PlanContext,
  caller: CallerFacts,
  fetched: FetchResults | undefined,
): AppliedRules {
  const spend = expansionBudget(context.limits);
  // All are measured first, so that a request that is too large costs little.
  const calls = ruledFields.map((ruled) => {
    const args = argumentsOf(ruled, values);
    spendOn(args, spend);
    return { ruled, args };
  });

  const failures = new Map<RuledField, Failure>();
  let fetching: Map<RuledField, readonly Fetch[]> | undefined;
  let selfFacts: Map<RuledField, OpenGuards['onSelf']> | undefined;
  const budget = new Budget();
  for (const { ruled, args } of calls) {
    let outcome: Failure | OpenGuards | undefined = fillIn(ruled, args, context, caller);
    if (!outcome && ruled.guards.length > 0) {
      outcome = runGuards(ruled, args, { facts: caller.facts(), budget, fetched });
    }
    if (outcome && !('onSelf' in outcome)) {
      failures.set(ruled, outcome);
      continue;
    }
    if (outcome?.fetches.length) {
      fetching ??= new Map();
      fetching.set(ruled, outcome.fetches);
    }
    if (outcome?.onSelf.size) {
      selfFacts ??= new Map();
      selfFacts.set(ruled, outcome.onSelf);
    }
    for (const [{ name }, variable] of ruled.derived) {
      values[variable] = args[name];
    }
  }
  return { failures, fetching: fetching ?? NONE, selfFacts: selfFacts ?? NONE };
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
  const asJson = guards.some(({ fetch }) => fetch)
    ? [...derived.keys(), ...fetchedArguments(guards)]
    : derived.keys();
  for (const { name, definition } of asJson) {
    const literal = literals.get(name);
    args[name] = literal && inputValue(literal, (definition as InputValue).type, values);
  }
  return args;
}

function fetchedArguments(guards: RuledField['guards']): Element[] {
  return guards.flatMap(
    ({ fetch }) => fetch?.variables.map(({ path }) => path[0] as Element) ?? [],
  );
}

/** Fills the presets into `args`. */
function fillIn(
  { derived, takesRepresentations }: RuledField,
  args: JsonObject,
  context: PlanContext,
  { claims }: CallerFacts,
): Refusal | undefined {
  try {
    if (takesRepresentations) {
      checkRepresentations(args.representations, context);
    }
    for (const argument of derived.keys()) {
      args[argument.name] = presetArgument(argument, args[argument.name], context.presets, claims);
    }
    return undefined;
  } catch (error) {
    if (error instanceof Refusal) {
      return error;
    }
    throw error;
  }
}
