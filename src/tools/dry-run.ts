/** Puts an operation through the gateway's own checks, with no server and no upstream. */
import { isNonNullType } from 'graphql';
import { authorize, planRequest } from '../gateway/authorize.ts';
import { usesIn } from '../gateway/log/diagnose.ts';
import { Access } from '../gateway/snapshot/access.ts';
import type { ResolvedRequest } from '../gateway/stages.ts';
import type { AuthorizedOperation } from '../operation/authorize.ts';
import type { Plan } from '../operation/plan.ts';
import { Refusal } from '../refusal.ts';
import { type JsonObject, stringifyJson } from '../text/json.ts';
import { formatProblem, type Place, type Problem } from '../text/problem.ts';
import type { Element } from '../view/elements.ts';
import { explainHidden, type Step } from '../view/reason.ts';
import type { SupposedCaller } from './callers.ts';
import type { Inspector } from './inspector.ts';
import type { ClientOperation } from './operations.ts';
import { listed, placed, stepLine } from './wording.ts';

export interface DryRun {
  readonly operation: ClientOperation;
  readonly caller: SupposedCaller;
  /** Absent when nothing is known of them. */
  readonly variables?: Readonly<JsonObject>;
  /** Whether a manifest is taken to list the document. */
  readonly trusted: boolean;
}

export interface Outcome {
  readonly operation: string | undefined;
  readonly place: Place;
  /** It runs `partly` when a guard or `onHidden: nullify` makes a field null. */
  readonly verdict: 'runs' | 'partly' | 'refused';
  readonly code?: string;
  readonly errors: readonly Problem[];
  /** The chain of reasons for each hidden name in it. */
  readonly hidden: readonly (readonly Step[])[];
  /** The names in it that the upstream's schema lacks. */
  readonly unknown: readonly string[];
  /** What the upstream gets for each argument that a preset touches. */
  readonly sent: readonly { readonly coordinate: string; readonly value: unknown }[];
  /** The variables, guards and presets that were not judged, for lack of values. */
  readonly unjudged: readonly string[];
}

const MAX_SHOWN = 5;

export async function dryRun(inspector: Inspector, run: DryRun): Promise<Outcome> {
  const { snapshot } = inspector;
  const { operation, caller, variables, trusted } = run;
  const access = new Access(
    caller.claims ?? {},
    caller.roles,
    snapshot.access.profileFor(caller.roles),
  );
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
  };
  try {
    const planned = planRequest(resolved, view);
    const unjudged = variables === undefined ? lackingValues(planned.plan, caller) : [];
    if (unjudged.length > 0) {
      return { ...outcome, ...ofPlan(planned.plan), ...ofMistakes(planned.plan), unjudged };
    }
    return { ...outcome, ...ofPlan(planned.plan), ...ofAuthorized(authorize(planned).operation) };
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

function ofPlan({ isNullified }: Plan): Partial<Outcome> {
  return isNullified ? { verdict: 'partly', code: 'FIELD_UNAVAILABLE' } : {};
}

/** A guard with a mistake is false whatever the values are. */
function ofMistakes({ ruledFields }: Plan): Partial<Outcome> {
  const errors = [
    ...new Set(ruledFields.flatMap(({ guards }) => guards.flatMap(({ mistake }) => mistake ?? []))),
  ];
  return errors.length > 0 ? { verdict: 'partly', code: 'FORBIDDEN', errors } : {};
}

function ofAuthorized({ plan, values, denials }: AuthorizedOperation): Partial<Outcome> {
  // A field that is left out has no values.
  const sent = plan.ruledFields
    .flatMap(({ derived }) => [...derived])
    .map(([{ coordinate }, name]) => ({ coordinate, value: values[name] }))
    .filter(({ value }) => value !== undefined);
  const errors = denials.map(({ ruled, guard }) => ({
    place: guard.place,
    cause: `The guard on ${ruled.field.coordinate} is false: ${guard.text}`,
  }));
  return errors.length > 0 ? { verdict: 'partly', code: 'FORBIDDEN', errors, sent } : { sent };
}

export function verdictOf({ verdict, code }: Outcome): string {
  return verdict === 'runs'
    ? 'runs'
    : `${verdict === 'partly' ? 'runs only in part' : 'is refused'} (${code})`;
}

/** All that there is to say below the verdict. */
export function outcomeLines({ errors, hidden, unknown, sent, unjudged }: Outcome): string[] {
  const more = hidden.slice(MAX_SHOWN).flatMap(([step]) => step?.coordinate ?? []);
  return [
    ...errors.slice(0, MAX_SHOWN).map(formatProblem),
    ...new Set(hidden.slice(0, MAX_SHOWN).flat().map(stepLine)),
    ...(more.length > 0 ? [`Also hidden: ${listed(more)}`] : []),
    ...(unknown.length > 0 ? [`The schema has no ${listed(unknown)}`] : []),
    ...sent.map(
      ({ coordinate, value }) => `The upstream gets ${coordinate} = ${stringifyJson(value)}`,
    ),
    ...(unjudged.length > 0
      ? [`Not judged without variables and claims: ${listed(unjudged)}`]
      : []),
  ];
}
