/** Puts an operation through the gateway's own checks, with no server and no upstream. */
import { isNonNullType } from 'graphql';
import { authorize, planRequest } from '../gateway/authorize.ts';
import { usesIn } from '../gateway/log/diagnose.ts';
import type { PlannedRequest, ResolvedRequest } from '../gateway/stages.ts';
import { applyRules } from '../operation/apply-rules.ts';
import type { AuthorizedOperation, Denial } from '../operation/authorize.ts';
import { type FetchResults, fetchOperation } from '../operation/fetches.ts';
import type { Plan } from '../operation/plan.ts';
import { Refusal } from '../refusal.ts';
import type { JsonObject } from '../text/json.ts';
import type { Problem } from '../text/problem.ts';
import type { Element } from '../view/elements.ts';
import { explainHidden } from '../view/reason.ts';
import type { SupposedCaller } from './callers.ts';
import { rulesMet } from './explain/operation.ts';
import type { Inspector } from './inspector.ts';
import type { ClientOperation } from './operations.ts';
import type { Outcome } from './outcome.ts';
import { reachOf } from './reach.ts';
import { placed } from './wording.ts';

export interface DryRun {
  readonly operation: ClientOperation;
  readonly caller: SupposedCaller;
  /** Absent when nothing is known of them. */
  readonly variables?: Readonly<JsonObject>;
  /** Whether a manifest is taken to list the document. */
  readonly trusted: boolean;
  /** What the upstream is taken to give for guards' fetches. */
  readonly fetched?: FetchResults;
}

export async function dryRun(inspector: Inspector, run: DryRun): Promise<Outcome> {
  const { snapshot } = inspector;
  const { operation, caller, variables, trusted } = run;
  const access = inspector.access(caller);
  const document = { text: operation.text, trusted, stored: false };
  const resolved: ResolvedRequest = { snapshot, access, document, request: { variables } };
  const view = await snapshot.views.of(access.profile);
  const { elements, unknown } = usesIn(resolved);
  const { reasons } = inspector.visibility(caller.roles);
  // The arguments of a hidden field add nothing.
  const isWorthShowing = ({ id, kind }: Element): boolean =>
    reasons[id] !== undefined && !(kind === 'argument' && reasons[id].rule === 'parent-hidden');
  const outcome: Outcome = {
    operation: operation.name,
    place: operation.placeOf(1),
    verdict: 'runs',
    errors: [],
    hidden: elements.filter(isWorthShowing).map((element) => explainHidden(reasons, element)),
    unknown,
    sent: [],
    unjudged: [],
    rules: [],
    undecided: [],
    fetching: [],
  };
  try {
    const planned = planRequest(resolved, view);
    return { ...outcome, ...ofPlanned(planned, run) };
  } catch (error) {
    if (!(error instanceof Refusal)) {
      throw error;
    }
    const mend = typeof error.detail.cause === 'string' ? error.detail.cause : undefined;
    const errors = error.errors.map(({ message, locations }) => ({
      place: operation.placeOf(locations?.[0]?.line ?? 1),
      cause: message,
      mend,
    }));
    return { ...outcome, verdict: 'refused', code: error.code, errors };
  }
}

function ofPlanned(planned: PlannedRequest, run: DryRun): Partial<Outcome> {
  const { plan, document } = planned;
  const { caller, variables, fetched } = run;
  const unjudged = variables === undefined ? lackingValues(plan, caller) : [];
  const operation = unjudged.length === 0 ? authorize(planned, fetched).operation : undefined;
  const denials = operation ? denialsOf(planned, operation, fetched) : [];
  const known = { values: operation?.values, denied: alwaysDenied(plan, denials) };
  const reach = reachOf(document.text, plan, known);
  const met = rulesMet(plan, caller.roles, reach, operation);
  const errors = operation ? denials.map(problemOf) : mistakesIn(plan);
  return {
    ...verdictFor(plan, errors.length > 0, met.undecided.length > 0),
    ...fetchesOf(operation ?? withoutClaims(planned)),
    sent: operation ? sentBy(operation) : [],
    errors,
    unjudged,
    rules: met.rules,
    undecided: met.undecided,
  };
}

function verdictFor(plan: Plan, isDenied: boolean, isUndecided: boolean): Partial<Outcome> {
  if (isDenied || plan.isNullified) {
    return { verdict: 'partly', code: isDenied ? 'FORBIDDEN' : 'FIELD_UNAVAILABLE' };
  }
  return { verdict: isUndecided ? 'depends' : 'runs' };
}

function lackingValues({ variables, ruledFields }: Plan, { claims }: SupposedCaller): string[] {
  const required = variables.filter(
    ({ type, defaultValue }) => isNonNullType(type) && defaultValue === undefined,
  );
  if (required.length === 0 && claims !== undefined) {
    return [];
  }
  const rules = ruledFields.flatMap(({ field, guards, derived }) => [
    ...guards
      .filter(({ mistake }) => !mistake)
      .map(({ place }) => placed(`the guard on ${field.coordinate}`, place)),
    ...[...derived.keys()].map(({ coordinate }) => `the preset on ${coordinate}`),
  ]);
  return [...required.map(({ name }) => `$${name}`), ...new Set(rules)];
}

/** A guard with a mistake is false whatever the values are. */
function mistakesIn({ ruledFields }: Plan): Problem[] {
  const guards = ruledFields.flatMap((ruled) => ruled.guards);
  return [...new Set(guards.flatMap(({ mistake }) => mistake ?? []))];
}

/** With those beneath a field that waits for a fetch. The caller loses them whatever it gives. */
function denialsOf(
  { plan, access }: PlannedRequest,
  { denials, fetches, values }: AuthorizedOperation,
  fetched: FetchResults | undefined,
): readonly Denial[] {
  if (fetches.length === 0) {
    return denials;
  }
  const { failures } = applyRules(plan.ruledFields, { ...values }, plan.context, access, fetched);
  const { wouldHaveRun } = plan.variants.of(values, new Set(failures.keys()));
  return [...failures].flatMap(([ruled, failure]) =>
    wouldHaveRun.has(ruled) && !(failure instanceof Refusal) ? [{ ruled, ...failure }] : [],
  );
}

function problemOf({ ruled, guard, cause }: Denial): Problem {
  return {
    place: guard.place,
    cause: `The guard on ${ruled.field.coordinate} is false: ${guard.text}`,
    ...(cause && { mend: `(${cause})` }),
  };
}

/** A field may be selected several times, with other arguments. */
function alwaysDenied({ ruledFields }: Plan, denials: readonly Denial[]): Set<Element> {
  const denied = new Set(denials.map(({ ruled }) => ruled));
  const allowed = new Set(
    ruledFields.filter((ruled) => !denied.has(ruled)).map(({ field }) => field),
  );
  return new Set([...denied].map(({ field }) => field).filter((field) => !allowed.has(field)));
}

/** Undefined where a variable or a claim is missed. What is fetched often needs no claim. */
function withoutClaims(planned: PlannedRequest): AuthorizedOperation | undefined {
  try {
    const { operation } = authorize(planned);
    return operation.denials.length === 0 ? operation : undefined;
  } catch (error) {
    if (error instanceof Refusal) {
      return undefined;
    }
    throw error;
  }
}

function fetchesOf(operation: AuthorizedOperation | undefined): Partial<Outcome> {
  if (!operation?.fetches.length) {
    return {};
  }
  const { query, variables } = fetchOperation(operation.fetches);
  const fetching = new Set(operation.fetches.map(({ coordinate }) => coordinate));
  return { fetching: [...fetching], fetch: { query, variables } };
}

/** A field that is left out has no values. */
function sentBy({ plan, values }: AuthorizedOperation): Outcome['sent'] {
  return plan.ruledFields
    .flatMap(({ derived }) => [...derived])
    .map(([{ coordinate }, name]) => ({ coordinate, value: values[name] }))
    .filter(({ value }) => value !== undefined);
}
