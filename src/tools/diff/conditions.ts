/** How the guards and the rules on objects that one caller meets differ between two policies. */
import { holds } from '../../policy/requirement.ts';
import type { BoundCondition } from '../../view/conditions/bind.ts';
import { fetchText } from '../wording.ts';
import { allOf, implies, meaningOf } from './formula.ts';
import { type Change, coordinatesOf, type Side } from './side.ts';

const SECTIONS = [
  { table: 'guards', kind: 'guard', noun: 'guard' },
  { table: 'objects', kind: 'object', noun: 'object rule' },
] as const;

type Section = (typeof SECTIONS)[number];

/** The conditions on one element, for one caller. */
interface Conditions {
  /** Those that the caller's roles do not get past. */
  readonly binding: readonly BoundCondition[];
  /** Those that `unless` does not waive. */
  readonly applying: readonly BoundCondition[];
  readonly all: readonly BoundCondition[];
}

export function conditionChanges(before: Side, after: Side): Change[] {
  return SECTIONS.flatMap((section) =>
    coordinatesOf(before.rules[section.table], after.rules[section.table]).flatMap((subject) => {
      const old = conditionsAt(before, section, subject);
      const now = conditionsAt(after, section, subject);
      const change = old && now && compare(old, now, section.noun);
      return change ? [{ ...change, kind: section.kind, subject }] : [];
    }),
  );
}

/** Undefined for what is hidden, and for an interface's field: its implementers count. */
function conditionsAt(side: Side, { table }: Section, coordinate: string): Conditions | undefined {
  const element = side.seen(coordinate);
  if (!element || element.parent?.kind === 'interface') {
    return undefined;
  }
  const all = side.rules[table].get(element) ?? [];
  return {
    binding: all.filter((condition) => !holds(meaningOf(condition).exempt, side.held)),
    applying: all.filter(({ unless }) => !holds(unless, side.held)),
    all,
  };
}

function compare(
  old: Conditions,
  now: Conditions,
  noun: string,
): Pick<Change, 'effect' | 'detail'> | undefined {
  const [removed, added] = [onlyIn(old, now), onlyIn(now, old)];
  const isWider = !removed.every((condition) => ensures(now, condition));
  const isNarrower = !added.every((condition) => ensures(old, condition));
  if (!isWider && !isNarrower) {
    return undefined;
  }
  const effect = isWider ? 'gain' : 'loss';
  const broken = added.find(({ mistake }) => mistake);
  if (broken) {
    return { effect, detail: `${noun} is now false: ${broken.text}` };
  }
  if (added.length === 0) {
    const verb = isWaived(removed, now) ? 'waived' : 'removed';
    return { effect, detail: `${noun} ${verb}: ${shown(removed)}` };
  }
  if (removed.length === 0) {
    const start = isWaived(added, old) ? `no longer exempt from the ${noun}` : `new ${noun}`;
    return { effect, detail: `${start}: ${shown(added)}` };
  }
  const direction = isWider ? 'widened' : 'narrowed';
  const verb = isWider && isNarrower ? 'changed' : direction;
  return { effect, detail: `${noun} ${verb} from: ${shown(removed)}, to: ${shown(added)}` };
}

/** What is written alike on both sides is left out. A role that it reads is a change of its own. */
function onlyIn({ binding }: Conditions, { applying }: Conditions): BoundCondition[] {
  const kept = new Set(applying.map((condition) => meaningOf(condition).whole.key));
  return binding.filter((condition) => !kept.has(meaningOf(condition).whole.key));
}

function ensures({ binding }: Conditions, condition: BoundCondition): boolean {
  const premise = allOf(binding.map((each) => meaningOf(each).rest));
  return implies(premise, meaningOf(condition).rest);
}

/** Whether the other side has these conditions too, and exempts the caller. */
function isWaived(conditions: readonly BoundCondition[], { all }: Conditions): boolean {
  const keys = new Set(all.map((condition) => meaningOf(condition).rest.key));
  return conditions.every((condition) => keys.has(meaningOf(condition).rest.key));
}

function shown(conditions: readonly BoundCondition[]): string {
  return conditions.map(({ text, fetch }) => `${text.trim()}${fetchShown(fetch)}`).join('; ');
}

function fetchShown(fetch: BoundCondition['fetch']): string {
  return fetch ? ` after fetching ${fetchText(fetch)}` : '';
}
