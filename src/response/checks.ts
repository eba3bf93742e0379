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
import type { GuardedField, ObjectCheck } from '../operation/shape.ts';
import { Budget } from '../policy/cel/budget.ts';
import type { Facts } from '../policy/condition.ts';
import { JsonReader } from '../text/json-reader.ts';
import { JSON_BYTES } from '../text/json-scan.ts';
import { readValue } from '../view/conditions/values.ts';
import type { ErrorPaths } from './error-paths.ts';
import type { ErrorNode, ErrorTree } from './error-tree.ts';
import { RecentSpans } from './recent-spans.ts';
import { Typenames } from './typenames.ts';

const { CLOSE_OBJECT, OPEN_OBJECT } = JSON_BYTES;

export interface CheckOptions {
  readonly caller: CallerFacts;
  readonly selfFacts?: SelfFacts;
}

export interface Decision {
  readonly isWithheld: boolean;
  /** The upstream's keys of the fields whose guards are false. */
  readonly denied: ReadonlySet<string> | undefined;
}

/** For the operator: a condition that was false. `cause` is set when its text did not decide. */
export interface Failed {
  readonly failed: SelfCondition;
  readonly cause?: string;
}

/** Where the value of each private field starts. */
type Offsets = (field: PrivateField) => number | undefined;

const ALLOWED: Decision = { isWithheld: false, denied: undefined };
const WITHHELD: Decision = { isWithheld: true, denied: undefined };
const UNREADABLE = 'A value that it reads is missing or has an error.';
const TOO_MANY_STEPS = 'It takes too many steps.';

export class Checks {
  /** After `decide`: the first stretch of members that are all private. Both are -1 without one. */
  privateStart = -1;
  privateEnd = -1;
  /** By condition. One that has a cause replaces one that has none. */
  readonly failures = new Map<object, Failed>();
  readonly #json: JsonReader;
  readonly #names: PrivateNames;
  readonly #options: CheckOptions;
  readonly #errors: ErrorTree | undefined;
  /** Rows often have the same owner, and the same bytes get the same decision. */
  readonly #recent: RecentSpans<ObjectCheck, Decision>;
  /** For the guards that read `args`, whose work the caller chooses. */
  readonly #budget = new Budget();

  constructor(bytes: Uint8Array, names: PrivateNames, options: CheckOptions, errors?: ErrorTree) {
    this.#json = new JsonReader(bytes);
    this.#names = names;
    this.#options = options;
    this.#errors = errors;
    this.#recent = new RecentSpans(bytes);
  }

  /** The object starts at `start`, and `paths` stands at it. */
  decide(check: ObjectCheck, start: number, paths: ErrorPaths): Decision {
    const isAllThere = this.#findStretch(check.fields, start);
    const errors = this.#errors?.at(paths.current);
    if (!isAllThere || errors) {
      return this.#decide(check, start, errors);
    }
    const { privateStart, privateEnd } = this;
    let decision = this.#recent.get(check, privateStart, privateEnd);
    if (!decision) {
      decision = this.#decide(check, start, undefined);
      this.#recent.set(check, privateStart, privateEnd, decision);
    }
    return decision;
  }

  /** Returns whether the stretch has all of `fields`, in order. */
  #findStretch(fields: readonly PrivateField[], start: number): boolean {
    const json = this.#json;
    this.privateStart = -1;
    this.privateEnd = -1;
    json.at = start;
    let found = 0;
    let more = fields.length > 0 && json.enter(CLOSE_OBJECT);
    while (more) {
      const { at } = json;
      if (json.skipKeyIfNext((fields[found] as PrivateField).keyJson)) {
        json.skip();
        this.privateStart = found === 0 ? at : this.privateStart;
        this.privateEnd = json.at;
        found++;
      } else if (found === 0) {
        json.skipKey();
        json.skip();
      } else {
        break;
      }
      more = found < fields.length && json.advance(CLOSE_OBJECT);
    }
    return found === fields.length;
  }

  #decide({ fields, rules, guards }: ObjectCheck, start: number, errors?: ErrorNode): Decision {
    const offsets = this.#offsetsOf(fields, start, errors);
    if (rules && !this.#allows(rules, offsets)) {
      return WITHHELD;
    }
    const denied = guards.filter((guarded) => !this.#admits(guarded, offsets));
    return denied.length === 0
      ? ALLOWED
      : { isWithheld: false, denied: new Set(denied.map(({ key }) => key)) };
  }

  /** A field with an error has no offset. */
  #offsetsOf(fields: readonly PrivateField[], start: number, errors?: ErrorNode): Offsets {
    const json = this.#json;
    const offsets = fields.map((): number | undefined => undefined);
    json.at = start;
    let left = fields.length;
    let more = left > 0 && json.enter(CLOSE_OBJECT);
    while (more) {
      const key = json.key();
      const at = fields.findIndex((field) => field.key === key);
      if (at >= 0) {
        offsets[at] = errors?.has(key) ? undefined : json.at;
        left--;
      }
      if (left === 0) {
        break;
      }
      json.skip();
      more = json.advance(CLOSE_OBJECT);
    }
    return (field) => offsets[fields.indexOf(field)];
  }

  #allows({ conditions, node }: ObjectRules, offsets: Offsets): boolean {
    const facts = this.#options.caller.facts();
    return (
      conditions.every((rule) => this.#holds(rule, offsets, facts, new Budget())) &&
      (!node || this.#allowsNode(node, offsets(node.field)))
    );
  }

  /** An edge without a node has no object to judge, and stays. */
  #allowsNode({ types, isAbstract }: EdgeNode, start: number | undefined): boolean {
    const json = this.#json;
    json.at = start ?? -1;
    if (json.isNull() && !this.#errors?.hasErrorWithoutPath) {
      return true;
    }
    const [first] = types.keys();
    const isObject = start !== undefined && json.peek() === OPEN_OBJECT;
    const name = isObject && isAbstract ? new Typenames(json, this.#names).find() : first;
    if (!isObject || name === undefined) {
      return this.#fail(types.get(first as string)?.conditions[0] as SelfCondition, UNREADABLE);
    }
    const rules = types.get(name);
    return !rules || this.#allows(rules, this.#offsetsOf(rules.fields, start));
  }

  #admits({ ruled, guards }: GuardedField, offsets: Offsets): boolean {
    return guards.every((guard) => {
      const given = this.#options.selfFacts?.get(ruled)?.get(guard.condition);
      if (!given) {
        return this.#fail(guard);
      }
      const budget = guard.condition.variables.has('args') ? this.#budget : new Budget();
      budget.charge(given.steps);
      return this.#holds(guard, offsets, given.facts, budget);
    });
  }

  #holds(asked: SelfCondition, offsets: Offsets, facts: Facts, budget: Budget): boolean {
    const self = this.#selfOf(asked, offsets);
    if (!self) {
      return this.#fail(asked, UNREADABLE);
    }
    const { claims, roles, args, fetched } = facts;
    if (!budget.isSpent && asked.condition.holds({ claims, roles, args, fetched, self }, budget)) {
      return true;
    }
    return this.#fail(asked, budget.isSpent ? TOO_MANY_STEPS : undefined);
  }

  #selfOf(
    { condition, fields }: SelfCondition,
    offsets: Offsets,
  ): Map<string, unknown> | undefined {
    const json = this.#json;
    const nulls = this.#errors?.hasErrorWithoutPath ? 'doubtful' : 'true';
    const self = new Map<string, unknown>();
    for (const [at, read] of (condition.reads ?? []).entries()) {
      const start = offsets(fields[at] as PrivateField);
      if (start === undefined) {
        return undefined;
      }
      json.at = start;
      const value = readValue(json, read, nulls);
      if (value === undefined) {
        return undefined;
      }
      self.set(read.key, value);
    }
    return self;
  }

  #fail(failed: SelfCondition, cause?: string): false {
    if (cause || !this.failures.has(failed.condition)) {
      this.failures.set(failed.condition, { failed, cause });
    }
    return false;
  }
}
