import { type GraphQLInputType, isInputObjectType, isListType, isNonNullType } from 'graphql';
import type { Budget } from '../policy/cel/budget.ts';
import { type Condition, celValue, type Facts } from '../policy/condition.ts';
import { isJsonObject, type JsonObject, own, RawJson } from '../text/json.ts';
import { literalValue } from '../text/syntax.ts';
import { defaultLiteral, type Element, type InputValue } from '../view/elements.ts';

export interface GuardFailure {
  readonly guard: Condition;
  /** For the operator, when the guard is false whatever it says. */
  readonly cause?: string;
}

/**
 * The first guard that does not hold for `field`, given the arguments that the upstream would get.
 * One `budget` for all the fields of a request bounds their work together.
 */
export function failedGuard(
  field: Element,
  guards: readonly Condition[],
  given: Readonly<JsonObject>,
  facts: Facts,
  budget: Budget,
): GuardFailure | undefined {
  let args: unknown;
  try {
    args = coerceAll(
      field.children.map(({ definition }) => definition as InputValue),
      given,
    );
  } catch (error) {
    if (error instanceof AmbiguousId) {
      return { guard: guards[0] as Condition, cause: error.message };
    }
    throw error;
  }
  const variables = { claims: facts.claims, roles: facts.roles, args };
  const guard = guards.find((candidate) => !candidate.holds(variables, budget));
  if (guard && budget.isSpent) {
    return { guard, cause: "The request's guards take too many steps." };
  }
  return guard && { guard };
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
