/** What a dry run finds, and how it is told. */
import { type JsonObject, stringifyJson } from '../text/json.ts';
import { formatProblem, type Place, type Problem } from '../text/problem.ts';
import type { Step } from '../view/reason.ts';
import { type Remark, remarkLines } from './explain/remark.ts';
import { listed, stepLine } from './wording.ts';

export interface Outcome {
  readonly operation: string | undefined;
  readonly place: Place;
  /**
   * It runs `partly` when a guard or `onHidden: nullify` makes a field null. It `depends` when
   * nothing does so yet, and something is `undecided`.
   */
  readonly verdict: 'runs' | 'depends' | 'partly' | 'refused';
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
  /** The rules on its objects, and its guards that wait for data or are waived. */
  readonly rules: readonly Remark[];
  /** The fields and types of which a fetch or each object decides. */
  readonly undecided: readonly string[];
  /** The fields whose guards fetch, as far as the variables are known. */
  readonly fetching: readonly string[];
  /** What the upstream is asked first, for those. */
  readonly fetch?: { readonly query: string; readonly variables?: Readonly<JsonObject> };
}

const MAX_SHOWN = 5;

/** Whether the caller loses a field or the whole operation, whatever the data is. */
export function isStopped({ verdict }: Outcome): boolean {
  return verdict === 'partly' || verdict === 'refused';
}

export function verdictOf({ verdict, code }: Outcome): string {
  switch (verdict) {
    case 'runs':
      return 'runs';
    case 'depends':
      return 'depends on the data';
    case 'partly':
      return `runs only in part (${code})`;
    case 'refused':
      return `is refused (${code})`;
  }
}

/** All that there is to say below the verdict. */
export function outcomeLines(outcome: Outcome): string[] {
  const { errors, hidden, unknown, sent, unjudged, rules, fetch } = outcome;
  const more = hidden.slice(MAX_SHOWN).flatMap(([step]) => step?.coordinate ?? []);
  const variables = fetch?.variables ? ` with ${stringifyJson(fetch.variables)}` : '';
  return [
    ...errors.slice(0, MAX_SHOWN).map(formatProblem),
    ...new Set(hidden.slice(0, MAX_SHOWN).flat().map(stepLine)),
    ...(more.length > 0 ? [`Also hidden: ${listed(more)}`] : []),
    ...(unknown.length > 0 ? [`The schema has no ${listed(unknown)}`] : []),
    ...rules.flatMap(remarkLines),
    ...(fetch ? [`The upstream first gets ${fetch.query}${variables}`] : []),
    ...sent.map(
      ({ coordinate, value }) => `The upstream gets ${coordinate} = ${stringifyJson(value)}`,
    ),
    ...(unjudged.length > 0
      ? [`Not judged without variables and claims: ${listed(unjudged)}`]
      : []),
  ];
}
