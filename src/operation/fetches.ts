/**
 * What guards fetch before an operation runs. All of a request's fetches travel as one query:
 *
 *     query ScrimGuardFetch($f0_id:ID! $f1_id:ID!){
 *       f0_order: order(id: $f0_id) {...} f1_order: order(id: $f1_id) {...}}
 */
import { Kind } from 'graphql';
import { isJsonObject, type JsonObject, own, stringifyJson } from '../text/json.ts';
import type { BoundFetch, FetchVariable } from '../view/conditions/fetch.ts';
import type { InputValue } from '../view/elements.ts';
import { holdsLiteral } from './inline-literals.ts';
import { defaultValue, keptLiteral } from './input-values.ts';
import type { UpstreamOperation } from './print.ts';

/** Each is about as much work for the upstream as the field that it guards. */
export const MAX_FETCHES = 100;

const OPERATION_NAME = 'ScrimGuardFetch';

/** A guard's fetch, with the values that one field gives to its variables. */
export interface Fetch {
  /** Equal for fetches that ask the same. */
  readonly key: string;
  /** The guarded field. */
  readonly coordinate: string;
  readonly bound: BoundFetch;
  /** One for each of its variables. */
  readonly values: readonly unknown[];
}

/** The value of `fetched`, or for the operator, why there is none. */
export type FetchResult = { readonly value: unknown } | { readonly cause: string };

/** Undefined for a fetch that has not been made. */
export type FetchResults = (fetch: Fetch) => FetchResult | undefined;

/** `args` are as the upstream will get them. */
export function fetchFor(
  bound: BoundFetch,
  coordinate: string,
  args: Readonly<JsonObject>,
): Fetch | { readonly cause: string } {
  const values = bound.variables.map((variable) => valueIn(variable, args));
  for (const [at, { name }] of bound.variables.entries()) {
    const value = values[at];
    // To most upstreams a null filter is no filter, so the fetch would find some other object.
    if (value === undefined || value === null) {
      return { cause: `Nothing is fetched, since $${name} has no value.` };
    }
    if (holdsLiteral(value) && !isNumberLiteral(value)) {
      return { cause: `Nothing is fetched, since $${name} has a literal that JSON cannot carry.` };
    }
  }
  const key = `${bound.text} ${stringifyJson([values, values.map(isNumberLiteral)])}`;
  return { key, coordinate, bound, values };
}

function valueIn({ path }: FetchVariable, args: Readonly<JsonObject>): unknown {
  let value: unknown = args;
  for (const { name, definition } of path) {
    if (!isJsonObject(value)) {
      return undefined;
    }
    const given = own(value, name);
    value = given === undefined ? defaultValue(definition as InputValue) : given;
  }
  return value;
}

/** A server may round such a number in JSON alone, and would then fetch another object. */
function isNumberLiteral(value: unknown): boolean {
  const kind = keptLiteral(value)?.kind;
  return kind === Kind.INT || kind === Kind.FLOAT;
}

export function distinctFetches(fetches: readonly Fetch[]): Fetch[] {
  return [...new Map(fetches.map((fetch) => [fetch.key, fetch])).values()];
}

/** What stands before the keys and the variables of the fetch at this position. */
export function fetchPrefix(position: number): string {
  return `f${position}_`;
}

export function fetchOperation(fetches: readonly Fetch[]): UpstreamOperation {
  const declarations: string[] = [];
  const variables: JsonObject = {};
  const selections = fetches.map(({ bound, values }, position) => {
    const prefix = fetchPrefix(position);
    const printed = new Map<string, string>();
    for (const [at, { name, type }] of bound.variables.entries()) {
      const value = values[at];
      if (isNumberLiteral(value)) {
        printed.set(name, stringifyJson(value));
        continue;
      }
      printed.set(name, `$${prefix}${name}`);
      declarations.push(`$${prefix}${name}:${type}`);
      variables[prefix + name] = value;
    }
    return bound.print(prefix, printed);
  });
  const declared = declarations.length > 0 ? `(${declarations.join(' ')})` : '';
  return {
    query: `query ${OPERATION_NAME}${declared}{${selections.join(' ')}}`,
    operationName: OPERATION_NAME,
    variables: declared ? variables : undefined,
  };
}
