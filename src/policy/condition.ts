import { Environment } from '@marcbachmann/cel-js';
import { isJsonObject, RawJson } from '../text/json.ts';
import { InputError, messageOf, type Place } from '../text/problem.ts';

/** What a condition sees. `claims` and `args` are CEL values. */
export interface Facts {
  readonly claims: unknown;
  readonly roles: readonly string[];
  readonly args?: unknown;
}

/** A compiled CEL expression. */
export interface Condition {
  readonly text: string;
  readonly place: Place;
  /** True only when the expression gives `true`: an error, or any other value, is false. */
  holds(facts: Facts): boolean;
}

export function compileCondition(text: string, place: Place, use: 'when' | 'guard'): Condition {
  const fault = (cause: string): InputError =>
    new InputError({
      place,
      cause: `The condition ${JSON.stringify(text)} ${cause}.`,
      mend: `Write a CEL expression over ${use === 'guard' ? 'args, ' : ''}claims and roles that gives true or false.`,
    });
  const firstLine = (error: unknown): string => messageOf(error).split('\n', 1).join('');
  let evaluate: ReturnType<Environment['parse']>;
  let checked: ReturnType<typeof evaluate.check>;
  try {
    evaluate = environmentFor(use).parse(text);
    checked = evaluate.check();
  } catch (error) {
    throw fault(`cannot be read: ${firstLine(error)}`);
  }
  if (!checked.valid) {
    throw fault(`is not valid: ${firstLine(checked.error)}`);
  }
  if (checked.type !== 'bool' && checked.type !== 'dyn') {
    throw fault(`gives ${checked.type}`);
  }
  return {
    text,
    place,
    holds(facts) {
      try {
        return evaluate(facts) === true;
      } catch {
        return false;
      }
    },
  };
}

const environments: Partial<Record<'when' | 'guard', Environment>> = {};

function environmentFor(use: 'when' | 'guard'): Environment {
  if (environments[use]) {
    return environments[use];
  }
  const environment = new Environment({
    homogeneousAggregateLiterals: false,
    enableOptionalTypes: true,
  })
    .registerVariable('claims', 'map')
    .registerVariable('roles', 'list<string>');
  environments[use] = use === 'guard' ? environment.registerVariable('args', 'map') : environment;
  return environments[use];
}

/** JSON as CEL sees it: whole numbers are exact, and objects are maps, in which any key is just a key. */
export function celValue(json: unknown): unknown {
  if (json instanceof RawJson) {
    return /^-?\d{1,40}$/.test(json.text) ? BigInt(json.text) : Number(json.text);
  }
  if (typeof json === 'number') {
    return Number.isInteger(json) ? BigInt(json) : json;
  }
  if (Array.isArray(json)) {
    return json.map(celValue);
  }
  if (isJsonObject(json)) {
    return new Map(Object.entries(json).map(([key, value]) => [key, celValue(value)]));
  }
  return typeof json === 'object' ? null : json;
}
