/** The checks that depend on the request: its variables, its cost, and the presets and guards. */
import { limitExceeded, Refusal } from '../refusal.ts';
import { type JsonObject, own } from '../text/json.ts';
import type { InputValue } from '../view/elements.ts';
import { type AppliedRules, applyRules, type CallerFacts } from './apply-rules.ts';
import { expansionBudget } from './expansion.ts';
import { distinctFetches, type Fetch, type FetchResults, MAX_FETCHES } from './fetches.ts';
import type { GuardFailure, SelfFacts } from './guards.ts';
import { holdsLiteral, type InlineLiteral, inlineLiteral } from './inline-literals.ts';
import { coerced } from './input-values.ts';
import type { Plan } from './plan.ts';
import type { UpstreamOperation } from './print.ts';
import type { RuledField } from './ruled-fields.ts';
import { checkVariables, type Variable } from './variables.ts';
import type { IncrementalVariant, Variant } from './variants.ts';

/** A field that would have run, and the guard that is false for it. */
export interface Denial extends GuardFailure {
  readonly ruled: RuledField;
}

/** One request under a plan, which may run. */
export interface AuthorizedOperation {
  readonly plan: Plan;
  readonly variant: Variant;
  /** The client's variables with their defaults, and scrim's own. */
  readonly values: Readonly<JsonObject>;
  /** Zero when no cost limit applies. */
  readonly cost: number;
  readonly denials: readonly Denial[];
  /**
   * What guards must fetch. Their fields are left out until the operation is authorized again,
   * with the results.
   */
  readonly fetches: readonly Fetch[];
  readonly selfFacts: SelfFacts;
  /** Absent when scrim answers alone. */
  readonly upstream: UpstreamOperation | undefined;
}

export interface IncrementalOperation extends AuthorizedOperation {
  readonly variant: IncrementalVariant;
}

const NO_RULES: AppliedRules = { failures: new Map(), fetching: new Map(), selfFacts: new Map() };
const NO_FETCHES: readonly Fetch[] = [];
const NOTHING_OMITTED: ReadonlySet<RuledField> = new Set();

export function authorizeOperation(
  plan: Plan,
  given: Readonly<JsonObject> = {},
  caller: CallerFacts,
  fetched?: FetchResults,
): AuthorizedOperation {
  const { context, ruledFields } = plan;
  const values = checkVariables(plan.variables, given, context);
  const cost = plan.cost?.(values) ?? 0;
  if (context.limits.cost !== undefined && cost > context.limits.cost) {
    throw limitExceeded('cost', context.limits.cost, { detail: { cost } });
  }
  if (plan.embeddedVariables.length > 0) {
    addEmbeddedValues(plan, values);
  }

  let applied = NO_RULES;
  if (ruledFields.length > 0) {
    applied = applyRules(ruledFields, values, context, caller, fetched);
  }
  const { failures, fetching, selfFacts } = applied;
  const fetches = fetching.size > 0 ? neededFetches(plan, values, applied) : NO_FETCHES;
  let omitted = NOTHING_OMITTED;
  if (failures.size > 0 || fetching.size > 0) {
    omitted = new Set([...failures.keys(), ...fetching.keys()]);
  }
  const variant = plan.variants.of(values, omitted);
  const denials: Denial[] = [];
  for (const [ruled, failure] of failures) {
    // A field that would not have run is just left out.
    if (!variant.wouldHaveRun.has(ruled)) {
      continue;
    }
    if (failure instanceof Refusal) {
      throw failure;
    }
    denials.push({ ruled, ...failure });
  }
  const upstream = upstreamOperation(plan, variant, given, values);
  return { plan, variant, values, cost, denials, fetches, selfFacts, upstream };
}

/** The same operation with its `@defer` and `@stream`. Undefined when it has none to follow. */
export function incrementalOperation(
  operation: AuthorizedOperation,
  given: Readonly<JsonObject> = {},
): IncrementalOperation | undefined {
  const { plan, values } = operation;
  const variant = operation.variant.inParts?.(values);
  if (!variant) {
    return undefined;
  }
  return { ...operation, variant, upstream: upstreamOperation(plan, variant, given, values) };
}

/** Nothing is fetched for a field that is skipped, or that stands beneath one that fails. */
function neededFetches(
  { variants }: Plan,
  values: Readonly<JsonObject>,
  { failures, fetching }: AppliedRules,
): Fetch[] {
  const { runningFetchers } = variants.of(values, new Set(failures.keys()));
  const needed = [...fetching].filter(([ruled]) => runningFetchers.has(ruled));
  const fetches = distinctFetches(needed.flatMap(([, ofField]) => ofField));
  if (fetches.length > MAX_FETCHES) {
    throw limitExceeded('fetches', MAX_FETCHES);
  }
  return fetches;
}

function addEmbeddedValues({ embeddedVariables, context }: Plan, values: JsonObject): void {
  const spend = expansionBudget(context.limits);
  for (const { name, source } of embeddedVariables) {
    values[name] = coerced(values[source.name], source.type, spend);
  }
}

function upstreamOperation(
  plan: Plan,
  variant: Variant,
  given: Readonly<JsonObject>,
  values: JsonObject,
): UpstreamOperation | undefined {
  if (!variant.document) {
    return undefined;
  }
  const literals = inlineLiterals(plan, values);
  const document = (literals && variant.documentWith?.(literals)) ?? variant.document;
  let variables: JsonObject | undefined;
  for (const { name, upstreamName, clientName } of document.variables) {
    // No upstream name is one that objects inherit, and a plain object prints faster.
    variables ??= {};
    const isGiven = clientName === undefined || own(given, clientName) !== undefined;
    if (isGiven && values[name] !== undefined) {
      variables[upstreamName] = values[name];
    }
  }
  return { query: document.query, operationName: document.operationName, variables };
}

/** Adds the variables within the literals to `values`. Nearly every request has none. */
function inlineLiterals(
  { ruledFields, variables }: Plan,
  values: JsonObject,
): Map<string, InlineLiteral> | undefined {
  let literals: Map<string, InlineLiteral> | undefined;
  let byName: Map<string, Variable> | undefined;
  for (const { derived } of ruledFields) {
    for (const [{ definition }, variable] of derived) {
      if (!holdsLiteral(values[variable])) {
        continue;
      }
      literals ??= new Map();
      byName ??= new Map(variables.map((declared) => [declared.name, declared]));
      const { type } = definition as InputValue;
      const literal = inlineLiteral(variable, values[variable], type, byName);
      literals.set(variable, literal);
      for (const { name, value } of literal.variables) {
        values[name] = value;
      }
    }
  }
  return literals;
}
