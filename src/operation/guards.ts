import { type GraphQLInputType, isInputObjectType, isListType, isNonNullType } from 'graphql';
import type { Budget } from '../policy/cel/budget.ts';
import { celValue, type Facts } from '../policy/condition.ts';
import { isJsonObject, type JsonObject, own, RawJson } from '../text/json.ts';
import { literalValue } from '../text/syntax.ts';
import type { BoundCondition } from '../view/conditions/bind.ts';
import { defaultLiteral, type InputValue } from '../view/elements.ts';
import { spendOn } from './expansion.ts';
import { type Fetch, type FetchResults, fetchFor } from './fetches.ts';
import type { RuledField } from './ruled-fields.ts';

export interface GuardFailure {
  readonly guard: BoundCondition;
  /** For the operator, when the guard is false whatever it says. */
  readonly cause?: string;
}

/** What a guard that reads `self` sees beside it, and the steps that it takes to read the arguments. */
export interface WaitingGuard {
  readonly facts: Facts;
  readonly steps: number;
}

/** For the filter, which decides these guards for each object. */
export type SelfFacts = ReadonlyMap<RuledField, ReadonlyMap<BoundCondition, WaitingGuard>>;

/** What is left to decide of a field's guards, when none is known to be false. */
export interface OpenGuards {
  readonly fetches: readonly Fetch[];
  readonly onSelf: ReadonlyMap<BoundCondition, WaitingGuard>;
}

/** What all the guards of one request share. One `budget` bounds their work together. */
export interface GuardContext {
  readonly facts: Facts;
  readonly budget: Budget;
  readonly fetched: FetchResults | undefined;
}

const TOO_MANY_STEPS = "The request's guards take too many steps.";
const ARGUMENT_BYTES_PER_STEP = 256;

/** The first guard that does not hold for the field, given the arguments that the upstream would get. */
export function runGuards(
  { field, guards }: RuledField,
  given: Readonly<JsonObject>,
  { facts: { claims, roles }, budget, fetched }: GuardContext,
): GuardFailure | OpenGuards {
  let args: unknown;
  try {
    args = coerceAll(
      field.children.map(({ definition }) => definition as InputValue),
      given,
    );
  } catch (error) {
    if (error instanceof AmbiguousId) {
      return { guard: guards[0] as BoundCondition, cause: error.message };
    }
    throw error;
  }
  const fetches: Fetch[] = [];
  const onSelf = new Map<BoundCondition, WaitingGuard>();
  for (const guard of guards) {
    const fetch = guard.fetch && fetchFor(guard.fetch, field.coordinate, given);
    let value: unknown;
    if (fetch && 'key' in fetch) {
      const result = fetched?.(fetch);
      if (!result) {
        fetches.push(fetch);
        continue;
      }
      if ('cause' in result) {
        return { guard, cause: result.cause };
      }
      value = result.value;
    }
    // With nothing to fetch, the guard runs without `fetched`, so that `||` can do without it.
    const facts = { claims, roles, args, fetched: value };
    if (guard.reads) {
      const size = guard.variables.has('args') ? sizeOf(given) : 0;
      onSelf.set(guard, { facts, steps: size / ARGUMENT_BYTES_PER_STEP });
      continue;
    }
    const outcome = guard.evaluate(facts, budget);
    if (outcome !== true) {
      const cause = fetch && 'cause' in fetch ? fetch.cause : outcome || undefined;
      return { guard, cause: budget.isSpent ? TOO_MANY_STEPS : cause };
    }
  }
  return { fetches, onSelf };
}

function sizeOf(value: unknown): number {
  let size = 0;
  spendOn(value, (bytes) => {
    size += bytes;
  });
  return size;
}

/**
 * Upstreams differ on which ID a number such as 1.0 or 9007199254740993 is, so every guard fails
 * for it.
 */
class AmbiguousId extends Error {}

function coerceAll(
  inputs: readonly InputValue[],
  given: Readonly<JsonObject>,
): Map<string, unknown> {
  const coerced = new Map<string, unknown>();
  for (const input of inputs) {
    const literal = defaultLiteral(input);
    const value = own(given, input.name);
    if (value !== undefined) {
      coerced.set(input.name, coerce(value, input.type));
    } else if (literal) {
      coerced.set(input.name, coerce(literalValue(literal), input.type));
    }
  }
  return coerced;
}

/** GraphQL's input coercion, on a value that is known to fit, into CEL's values. */
function coerce(value: unknown, type: GraphQLInputType): unknown {
  if (value === null) {
    return null;
  }
  if (isNonNullType(type)) {
    return coerce(value, type.ofType);
  }
  if (isListType(type)) {
    return (Array.isArray(value) ? value : [value]).map((item) => coerce(item, type.ofType));
  }
  if (isInputObjectType(type) && isJsonObject(value)) {
    return coerceAll(Object.values(type.getFields()), value);
  }
  if (type.name === 'ID') {
    if (typeof value !== 'string' && !Number.isSafeInteger(value)) {
      throw new AmbiguousId('An ID is given as a number that upstreams read differently.');
    }
    return String(value);
  }
  const number = value instanceof RawJson ? Number(value.text) : value;
  if (type.name === 'Float') {
    return number;
  }
  return celValue(type.name === 'Int' ? number : value);
}
