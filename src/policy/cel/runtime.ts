/**
 * The functions that a rewritten condition calls. They replace those of cel-js that differ from
 * the CEL specification or whose work must be bounded. cel-js does not let anyone override them.
 */
import { type Environment, parse } from '@marcbachmann/cel-js';
import { Duration } from '@marcbachmann/cel-js/evaluator';
import type { Budget } from './budget.ts';
import { isCollection, isIn, itemCount, keyOf, mapOf, nestedSize } from './collections.ts';
import { toDouble, toInt, toUint } from './numbers.ts';
import { Matcher, type Patterns } from './patterns.ts';
import * as strings from './strings.ts';
import { addDurations, inZone, TIME_FIELDS, toDuration, toTimestamp } from './time.ts';

/** The variable whose methods these functions are. */
export const RUNTIME = '__scrim';

/** The state of one evaluation. */
export class Runtime {
  readonly budget: Budget;
  readonly matcher: Matcher;

  constructor(patterns: Patterns, budget: Budget) {
    this.budget = budget;
    this.matcher = new Matcher(patterns, budget);
  }
}

type Handler = (runtime: Runtime, ...args: never[]) => unknown;
type Overloads = readonly (readonly [signature: string, handler: Handler])[];

const TIMESTAMP = 'google.protobuf.Timestamp';
const DURATION = 'google.protobuf.Duration';
/** How many items or characters a function gets through in the time of one step. */
const SCANNED_PER_STEP = 32;
/** A search for text no longer than this takes about as long as reading what it searches. */
const MAX_FREE_SEARCH_LENGTH = 128;
const STEPS_TO_FIND_A_ZONE = 100;
const STEPS_FOR_AN_ERROR = 100;

const pure =
  (run: (...args: never[]) => unknown): Handler =>
  (_, ...args) =>
    run(...args);

/** A search from the end compares the whole of `search` at each position. */
const lastIndexOf: Handler = ({ budget }, text: string, search: string, from?: bigint) => {
  budget.spend((text.length * search.length) / SCANNED_PER_STEP ** 2);
  return strings.lastIndexOf(text, search, from);
};

/** A long `search` can nearly match at each position, and a caller may choose both texts. */
function searching(run: (text: string, search: string, number?: bigint) => unknown): Handler {
  return ({ budget }, text: string, search: string, number?: bigint) => {
    const positions = Math.max(0, text.length - search.length);
    const compared = Math.max(0, search.length - MAX_FREE_SEARCH_LENGTH);
    budget.spend((positions * compared) / SCANNED_PER_STEP ** 2);
    return run(text, search, number);
  };
}

const builtInJoin = parse('items.join(separator)');

/** The result holds the separator once for each item, so it can be far larger than the request. */
const join: Handler = ({ budget }, items: readonly unknown[], separator: string = '') => {
  budget.spend((items.length * separator.length) / SCANNED_PER_STEP);
  return builtInJoin({ items, separator });
};

/** A list or a map is compared with all that each item holds. */
const meteredIsIn: Handler = ({ budget }, item: unknown, collection: unknown) => {
  if (isCollection(item) && Array.isArray(collection)) {
    budget.spend(nestedSize(collection) / SCANNED_PER_STEP);
  }
  return isIn(item, collection);
};

/** Each stands for the function or method of the same name. A receiver is the first argument. */
const REPLACEMENTS: Overloads = [
  [
    'matches(string, string): bool',
    ({ matcher }, text: string, pattern: string) => matcher.matches(text, pattern),
  ],
  ['lowerAscii(string): string', pure(strings.lowerAscii)],
  ['upperAscii(string): string', pure(strings.upperAscii)],
  ['trim(string): string', pure(strings.trim)],
  ['contains(string, string): bool', searching((text, search) => text.includes(search))],
  ['indexOf(string, string): int', searching(strings.indexOf)],
  ['indexOf(string, string, int): int', searching(strings.indexOf)],
  ['lastIndexOf(string, string): int', lastIndexOf],
  ['lastIndexOf(string, string, int): int', lastIndexOf],
  ['substring(string, int): string', pure(strings.substring)],
  ['substring(string, int, int): string', pure(strings.substring)],
  ['split(string, string): list<string>', searching(strings.split)],
  ['split(string, string, int): list<string>', searching(strings.split)],
  ['join(list): string', join],
  ['join(list, string): string', join],
  ['int(dyn): int', pure(toInt)],
  ['uint(dyn): uint', pure(toUint)],
  ['double(dyn): double', pure(toDouble)],
  [`timestamp(string): ${TIMESTAMP}`, pure(toTimestamp)],
  [`timestamp(int): ${TIMESTAMP}`, pure(toTimestamp)],
  [`duration(string): ${DURATION}`, pure(toDuration)],
  [`getHours(${DURATION}): int`, (_, duration: Duration) => duration.seconds / 3600n],
  [`getMinutes(${DURATION}): int`, (_, duration: Duration) => duration.seconds / 60n],
  [`getSeconds(${DURATION}): int`, (_, duration: Duration) => duration.seconds],
  ...Object.entries(TIME_FIELDS).flatMap(
    ([name, read]): Overloads => [
      [`${name}(${TIMESTAMP}): int`, (_, time: Date) => BigInt(read(time))],
      [
        `${name}(${TIMESTAMP}, string): int`,
        ({ budget }, time: Date, zone: string) => {
          budget.spend(STEPS_TO_FIND_A_ZONE);
          return BigInt(read(inZone(time, zone)));
        },
      ],
    ],
  ),
];

export const REPLACED: ReadonlySet<string> = new Set(
  REPLACEMENTS.map(([signature]) => signature.slice(0, signature.indexOf('('))),
);

function sum(operator: '+' | '-'): Handler {
  const builtIn = parse(`a ${operator} b`);
  return (_, a: unknown, b: unknown) =>
    a instanceof Duration && b instanceof Duration
      ? addDurations(a, b, operator === '+' ? 1n : -1n)
      : builtIn({ a, b });
}

/** Gives its argument back, and spends `steps` for each item or character in it. */
function metered(steps: number, countItems = itemCount): Handler {
  return ({ budget }, value: unknown) => {
    budget.spend(steps * (typeof value === 'string' ? value.length : countItems(value)));
    return value;
  };
}

/** These stand for syntax: operators, literals and the parts of a loop. */
const HELPERS: Overloads = [
  ['isIn(dyn, dyn): bool', meteredIsIn],
  ['mapOf(list, list): map', pure(mapOf)],
  ['keyOf(dyn): dyn', pure(keyOf)],
  ['add(dyn, dyn): dyn', sum('+')],
  ['subtract(dyn, dyn): dyn', sum('-')],
  [
    'sortKey(dyn): dyn',
    (_, value: unknown) => (typeof value === 'string' ? strings.sortKey(value) : value),
  ],
  // `all`, `exists`, `&&` and `||` go on after an error, which is slow to make. Each attempt pays
  // for one in advance, and gets the steps back if it ends without.
  [
    'beginAttempt(): bool',
    ({ budget }) => {
      budget.charge(STEPS_FOR_AN_ERROR);
      return !budget.isSpent;
    },
  ],
  [
    'endAttempt(bool): bool',
    ({ budget }, result: boolean) => {
      budget.refund(STEPS_FOR_AN_ERROR);
      return result;
    },
  ],
  ['looped(dyn): dyn', metered(1)],
  ['scanned(dyn): dyn', metered(1 / SCANNED_PER_STEP)],
  ['compared(dyn): dyn', metered(1 / SCANNED_PER_STEP, nestedSize)],
];

/** A copy of `base` that can run rewritten conditions, which are longer and deeper. */
export function withRuntime(base: Environment): Environment {
  const environment = base
    .clone({ limits: { maxAstNodes: Infinity, maxDepth: Infinity } })
    .registerType('Runtime', Runtime)
    .registerVariable(RUNTIME, 'Runtime');
  for (const [signature, handler] of [...REPLACEMENTS, ...HELPERS]) {
    environment.registerFunction(`Runtime.${signature}`, handler, { async: false });
  }
  return environment;
}
