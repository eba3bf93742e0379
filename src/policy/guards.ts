/** Reads the entries under `guards` and `objects`. */
import { InputError, type Place } from '../text/problem.ts';
import type { Path, YamlFile } from '../text/yaml.ts';
import type { Use } from './cel/environment.ts';
import { type Condition, compileCondition } from './condition.ts';
import type { PolicyFile } from './format.ts';
import type { Pattern } from './pattern.ts';
import type { Requirement } from './requirement.ts';

/** A guard, or a rule on objects. */
export interface ConditionalRule {
  readonly pattern: Pattern;
  readonly condition: Condition;
  readonly unless: Requirement;
  /** Only a guard has one. */
  readonly fetch?: FetchEntry;
}

export interface FetchEntry {
  readonly text: string;
  readonly place: Place;
  /** The variables that are not named like an argument, each with its path in the arguments. */
  readonly variables: ReadonlyMap<string, { readonly path: string[]; readonly place: Place }>;
}

type Entry = NonNullable<PolicyFile['guards']>[string];

export function readConditionalRule(
  section: 'guards' | 'objects',
  pattern: Pattern,
  entry: Entry,
  yaml: YamlFile,
): ConditionalRule {
  const use: Use = section === 'guards' ? 'guard' : 'object';
  const placeOf = (...path: Path): Place => yaml.placeOf([section, pattern.text, ...path]);
  const isText = typeof entry === 'string';
  const { when, unless = [], fetch, variables } = isText ? { when: entry } : entry;
  const condition = compileCondition(when, isText ? pattern.place : placeOf('when'), use);
  if (fetch === undefined) {
    refuseWithoutFetch(condition, variables && placeOf('variables'));
    return { pattern, condition, unless };
  }
  if (!condition.variables.has('fetched')) {
    throw new InputError({
      place: condition.place,
      cause: 'The guard has a fetch, and its condition does not read it.',
      mend: 'The result is in the variable fetched.',
    });
  }
  const paths = Object.entries(variables ?? {}).map(
    ([name, path]) => [name, { path: path.split('.'), place: placeOf('variables', name) }] as const,
  );
  return {
    pattern,
    condition,
    unless,
    fetch: { text: fetch, place: placeOf('fetch'), variables: new Map(paths) },
  };
}

function refuseWithoutFetch(condition: Condition, variables: Place | undefined): void {
  const mend = "Add one, as in fetch: '{ order(id: $id) { buyer { id } } }'.";
  if (condition.variables.has('fetched')) {
    const cause = 'The condition reads fetched, and the guard has no fetch.';
    throw new InputError({ place: condition.place, cause, mend });
  }
  if (variables) {
    throw new InputError({
      place: variables,
      cause: 'The guard has variables, and no fetch.',
      mend,
    });
  }
}
