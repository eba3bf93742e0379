import type { ASTNode, Environment, ParseResult } from '@marcbachmann/cel-js';
import { isJsonObject, RawJson } from '../text/json.ts';
import { InputError, messageOf, type Place, type Problem } from '../text/problem.ts';
import { NO_BREAK_SPACE } from '../text/yaml.ts';
import { Budget } from './cel/budget.ts';
import { claimsWithoutNulls } from './cel/claims.ts';
import { environmentsFor, type Use, VARIABLES } from './cel/environment.ts';
import { type Paths, type Reading, readingOf } from './cel/paths.ts';
import { compileLiteral, type LiteralPattern } from './cel/patterns.ts';
import { rewrite } from './cel/rewrite.ts';
import { RUNTIME, Runtime } from './cel/runtime.ts';
import { literalPatterns } from './cel/syntax.ts';

/** What a condition sees. All but `roles` are CEL values. */
export interface Facts {
  readonly claims: unknown;
  readonly roles: readonly string[];
  readonly args?: unknown;
  readonly self?: unknown;
  readonly fetched?: unknown;
}

/** A compiled CEL expression. */
export interface Condition {
  /** As written. With a mistake, a CEL comment that names it follows, for the log and the tools. */
  readonly text: string;
  readonly place: Place;
  readonly syntax: ASTNode;
  /** Those of `args`, `claims`, `self` and `fetched` that it uses. The last two have their paths. */
  readonly variables: ReadonlyMap<string, Paths>;
  /** Why the condition is never true, whatever its text says. */
  readonly mistake?: Problem;
  /**
   * True only when the expression gives `true` within the budget. An error or any other value is
   * false. Evaluations that are given the same budget share it.
   */
  holds(facts: Facts, budget?: Budget): boolean;
  /** The same, but an error gives its cause, for the operator. */
  evaluate(facts: Facts, budget: Budget): boolean | string;
}

const NEVER = { holds: (): boolean => false, evaluate: (): boolean => false };

/** Throws an `InputError` for text that is not a CEL condition. */
export function compileCondition(text: string, place: Place, use: Use): Condition {
  const { written, rewritten } = environmentsFor(use);
  const syntax = parseCondition(text, place, use, written);
  const { variables, selections } = readingIn(syntax, place);
  const never: Condition = { text, place, syntax, variables, ...NEVER };
  const patterns = new Map<string, LiteralPattern>();
  for (const pattern of literalPatterns(syntax)) {
    try {
      patterns.set(pattern, compileLiteral(pattern));
    } catch (error) {
      const detail = messageOf(error).replace('error parsing regexp: ', '');
      return neverTrue(never, {
        cause: `the pattern ${JSON.stringify(pattern)} is not RE2 (${detail})`,
        mend: 'RE2 has no look-ahead, look-behind or back-reference. Join several matches with && and ! instead.',
      });
    }
  }
  let run: ParseResult;
  try {
    run = parseChecked(rewritten, rewrite(syntax, selections));
  } catch (error) {
    // cel-js does not check the arguments of a method on a claim, as in `claims.sub.matches(1)`.
    const detail = firstLine(error).replace('Runtime.', '');
    return neverTrue(never, { cause: `it is not valid (${detail})` });
  }
  const readsData = variables.has('self') || variables.has('fetched');
  function evaluate(facts: Facts, budget: Budget): boolean | string {
    const { roles, args, self, fetched } = facts;
    const claims = readsData ? claimsWithoutNulls(facts.claims) : facts.claims;
    const runtime = new Runtime(patterns, budget);
    try {
      const result = run({ claims, roles, args, self, fetched, [RUNTIME]: runtime });
      return result === true && !budget.isSpent;
    } catch (error) {
      return causeOf(error);
    }
  }
  return {
    ...never,
    evaluate,
    holds: (facts, budget = new Budget()) => evaluate(facts, budget) === true,
  };
}

/** Any other message may quote a value, which must stay out of the log. */
function causeOf(error: unknown): string {
  const key = /^No such key: ([\w:/.-]{1,100})$/.exec(firstLine(error))?.[1];
  return key ? `It reads "${key}", which is absent or beneath a null.` : 'It ends in an error.';
}

/**
 * Makes a condition with a mistake false as a whole. An error at the mistake alone would not do,
 * since `||` can absorb it. `cause` completes "It is never true, because ...".
 */
export function neverTrue(condition: Condition, { cause, mend }: Problem): Condition {
  if (condition.mistake) {
    return condition;
  }
  const { text, place, syntax, variables } = condition;
  return {
    text: `${text.trim()} // never true, because ${cause}`,
    place,
    syntax,
    variables,
    mistake: {
      place,
      cause: `The condition ${JSON.stringify(text)} is never true, because ${cause}.`,
      mend,
    },
    ...NEVER,
  };
}

function parseCondition(text: string, place: Place, use: Use, environment: Environment): ASTNode {
  const invalid = (cause: string): InputError =>
    new InputError({
      place,
      cause: `The condition ${JSON.stringify(text)} ${cause}.`,
      mend: cause.includes('\u00a0')
        ? NO_BREAK_SPACE
        : `Write a CEL expression over ${[...VARIABLES[use], 'claims'].join(', ')} and roles that gives true or false.`,
    });
  let parsed: ParseResult;
  try {
    parsed = environment.parse(text);
  } catch (error) {
    throw invalid(`cannot be read: ${firstLine(error)}`);
  }
  const { valid, type, error } = parsed.check();
  if (!valid) {
    throw invalid(`is not valid: ${firstLine(error)}`);
  }
  if (type !== 'bool' && type !== 'dyn') {
    throw invalid(`gives ${type}`);
  }
  return parsed.ast;
}

function readingIn(syntax: ASTNode, place: Place): Reading {
  try {
    return readingOf(syntax);
  } catch (error) {
    const cause = `The condition is too tangled: ${messageOf(error)}.`;
    throw new InputError({ place, cause, mend: 'Shorten it.' });
  }
}

function parseChecked(environment: Environment, text: string): ParseResult {
  const parsed = environment.parse(text);
  const { error } = parsed.check();
  if (error) {
    throw error;
  }
  return parsed;
}

function firstLine(error: unknown): string {
  return messageOf(error).split('\n', 1).join('');
}

/** JSON as CEL sees it. Whole numbers are exact, and objects are maps, so no key is special. */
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
