/** Decides, at the start of an object, what its rules and the guards that read `self` allow. */
import type { CallerFacts } from '../operation/apply-rules.ts';
import type { SelfFacts } from '../operation/guards.ts';
import type { PrivateNames } from '../operation/names.ts';
import type {
  EdgeNode,
  ObjectRules,
  PrivateField,
  SelfCondition,
} from '../operation/private-fields.ts';
import type { RuledField } from '../operation/ruled-fields.ts';
import type { GuardedField, ObjectCheck } from '../operation/shape.ts';
import { Budget } from '../policy/cel/budget.ts';
import type { Condition, Facts } from '../policy/condition.ts';
import { JsonReader } from '../text/json-reader.ts';
import { JSON_BYTES } from '../text/json-scan.ts';
import { type Read, readValue } from '../view/conditions/values.ts';
import type { ErrorPaths } from './errors/paths.ts';
import type { ErrorNode, ErrorTree } from './errors/tree.ts';
import { findStretch, findValues, type Stretch } from './private-members.ts';
import { RecentSpans } from './recent-spans.ts';
import { Typenames } from './typenames.ts';

const { OPEN_OBJECT } = JSON_BYTES;

export interface CheckOptions {
  readonly caller: CallerFacts;
  readonly selfFacts?: SelfFacts;
  /** Given where the parts of a response share one. */
  readonly budget?: Budget;
}

interface Decision {
  readonly isWithheld: boolean;
  /** The upstream's keys of the fields whose guards are false. */
  readonly denied: ReadonlySet<string> | undefined;
}

export interface Checked extends Decision {
  /** The private members, where the filter can cut them in one piece. */
  readonly stretch: Stretch | undefined;
}

/** For the operator: a condition that was false. `cause` is set when its text did not decide. */
export interface Failed {
  readonly failed: SelfCondition;
  readonly cause?: string;
}

/** The private fields of one object, with where their values start. */
interface Found {
  readonly fields: readonly PrivateField[];
  readonly offsets: readonly (number | undefined)[];
  readonly errors: ErrorNode | undefined;
}

/** The value of `self`, or the key of what could not be read. */
type Self = Map<string, unknown> | string;

/** Aliases repeat a guard, so one object's work is done once for each condition. */
interface GuardMemo {
  readonly selves: Map<Condition, Self>;
  readonly outcomes: Map<Condition, Failed | undefined>;
}

const ALLOWED: Decision = { isWithheld: false, denied: undefined };
const WITHHELD: Decision = { isWithheld: true, denied: undefined };
const TOO_MANY_STEPS = 'It takes too many steps.';

export class Checks {
  /** One for each condition. One that has a cause replaces one that has none. */
  readonly failures = new Map<Condition, Failed>();
  readonly #json: JsonReader;
  readonly #names: PrivateNames;
  readonly #options: CheckOptions;
  readonly #errors: ErrorTree | undefined;
  /** An error without a path may be the cause of any null. */
  readonly #trustsNull: boolean;
  /** Rows often have the same owner, and the same bytes get the same decision. */
  readonly #recent: RecentSpans<ObjectCheck, Decision>;
  /** For the guards that depend on arguments, whose work the caller chooses. */
  readonly #budget: Budget;

  constructor(bytes: Uint8Array, names: PrivateNames, options: CheckOptions, errors?: ErrorTree) {
    this.#json = new JsonReader(bytes);
    this.#names = names;
    this.#options = options;
    this.#budget = options.budget ?? new Budget();
    this.#errors = errors;
    this.#trustsNull = !errors?.hasErrorWithoutPath;
    this.#recent = new RecentSpans(bytes);
  }

  /** The object starts at `start`, and `paths` stands at it. */
  check(check: ObjectCheck, start: number, paths: ErrorPaths): Checked {
    const stretch = findStretch(this.#json, check.fields, start);
    const errors = this.#errors?.at(paths.current);
    const { fields } = check;
    let decision: Decision | undefined;
    if (!stretch || errors) {
      decision = this.#decide(check, this.#find(fields, start, errors));
    } else {
      decision = this.#recent.get(check, stretch.start, stretch.end);
      if (!decision) {
        decision = this.#decide(check, { fields, offsets: stretch.offsets, errors });
        this.#recent.set(check, stretch.start, stretch.end, decision);
      }
    }
    return { isWithheld: decision.isWithheld, denied: decision.denied, stretch };
  }

  #find(fields: readonly PrivateField[], start: number, errors?: ErrorNode): Found {
    return { fields, offsets: findValues(this.#json, fields, start), errors };
  }

  #decide({ rules, guards }: ObjectCheck, found: Found): Decision {
    const failure = rules && this.#failedRule(rules, found);
    if (failure) {
      this.#record(failure);
      return WITHHELD;
    }
    return guards.length > 0 ? this.#decideGuards(guards, found) : ALLOWED;
  }

  #failedRule({ conditions, node }: ObjectRules, found: Found): Failed | undefined {
    const facts = this.#options.caller.facts();
    for (const rule of conditions) {
      const failure = failureOf(rule, this.#selfOf(rule, found), facts, new Budget());
      if (failure) {
        return failure;
      }
    }
    return node && this.#failedNode(node, offsetOf(node.field, found));
  }

  /** An edge without a node has no object to judge, and stays. */
  #failedNode({ types, isAbstract }: EdgeNode, start: number | undefined): Failed | undefined {
    const json = this.#json;
    const [firstName, { conditions }] = types.entries().next().value as [string, ObjectRules];
    const unreadable = {
      failed: conditions[0] as SelfCondition,
      cause: cannotRead("An edge's node"),
    };
    if (start === undefined) {
      return unreadable;
    }
    json.at = start;
    if (json.peek() !== OPEN_OBJECT) {
      return json.isNull() && this.#trustsNull ? undefined : unreadable;
    }
    const name = isAbstract ? new Typenames(json, this.#names).find() : firstName;
    if (name === undefined) {
      return unreadable;
    }
    const rules = types.get(name);
    return rules && this.#failedRule(rules, this.#find(rules.fields, start));
  }

  #decideGuards(fields: readonly GuardedField[], found: Found): Decision {
    const memo: GuardMemo = { selves: new Map(), outcomes: new Map() };
    const denied = new Set<string>();
    for (const { key, ruled, guards } of fields) {
      for (const guard of guards) {
        const failure = this.#failedGuard(guard, ruled, found, memo);
        if (failure) {
          this.#record(failure);
          denied.add(key);
          break;
        }
      }
    }
    return denied.size > 0 ? { isWithheld: false, denied } : ALLOWED;
  }

  #failedGuard(
    guard: SelfCondition,
    ruled: RuledField,
    found: Found,
    { selves, outcomes }: GuardMemo,
  ): Failed | undefined {
    const { condition } = guard;
    const given = this.#options.selfFacts?.get(ruled)?.get(condition);
    if (!given) {
      return { failed: guard };
    }
    if (outcomes.has(condition)) {
      return outcomes.get(condition);
    }
    const self = selves.get(condition) ?? this.#selfOf(guard, found);
    selves.set(condition, self);
    if (condition.variables.has('args') || condition.variables.has('fetched')) {
      this.#budget.charge(given.steps);
      return failureOf(guard, self, given.facts, this.#budget);
    }
    outcomes.set(condition, failureOf(guard, self, given.facts, new Budget()));
    return outcomes.get(condition);
  }

  #selfOf({ condition: { reads = [] }, fields }: SelfCondition, found: Found): Self {
    const self = new Map<string, unknown>();
    for (let at = 0; at < reads.length; at++) {
      const read = reads[at] as Read;
      const start = offsetOf(fields[at] as PrivateField, found);
      if (start === undefined) {
        return read.key;
      }
      this.#json.at = start;
      const value = readValue(this.#json, read, this.#trustsNull);
      if (value === undefined) {
        return read.key;
      }
      self.set(read.key, value);
    }
    return self;
  }

  #record(failure: Failed): void {
    const { condition } = failure.failed;
    if (failure.cause || !this.failures.has(condition)) {
      this.failures.set(condition, failure);
    }
  }
}

/** A field with an error has none. */
function offsetOf(field: PrivateField, { fields, offsets, errors }: Found): number | undefined {
  return errors?.has(field.key) ? undefined : offsets[fields.indexOf(field)];
}

function failureOf(
  failed: SelfCondition,
  self: Self,
  facts: Facts,
  budget: Budget,
): Failed | undefined {
  if (typeof self === 'string') {
    return { failed, cause: cannotRead(`self.${self}`) };
  }
  if (budget.isSpent) {
    return { failed, cause: TOO_MANY_STEPS };
  }
  const { claims, roles, args, fetched } = facts;
  const outcome = failed.condition.evaluate({ claims, roles, args, fetched, self }, budget);
  if (outcome === true) {
    return undefined;
  }
  return { failed, cause: budget.isSpent ? TOO_MANY_STEPS : outcome || undefined };
}

function cannotRead(what: string): string {
  return `${what} is missing or has an error.`;
}
