/** CEL's `matches`, which is RE2: it never backtracks, so its time is linear in the text. */
import { RE2JS } from 're2js';
import type { Budget } from './budget.ts';

export interface LiteralPattern {
  readonly compiled: RE2JS;
  /** The most instructions that run for one character. */
  readonly size: number;
}

export type Patterns = ReadonlyMap<string, LiteralPattern>;

const MAX_COMPUTED_LENGTH = 1000;
const MAX_COMPUTED_SIZE = 2000;
/** RE2 refuses nested repeats whose counts multiply to more than this. */
const MAX_REPEAT = 1000;
const UNICODE_CLASS_SIZE = 200;
const STEPS_TO_COMPILE_AN_INSTRUCTION = 10;
/** At worst, matching runs each instruction of a pattern for each character of the text. */
const COMPUTED_INSTRUCTIONS_PER_STEP = 8;
/** The operator's own patterns seldom come near that, and must fit large texts. */
const LITERAL_INSTRUCTIONS_PER_STEP = 128;
/** RE2 would keep 8 MiB of states for each pattern, and the caller's texts decide which. */
const MAX_KEPT_STATE_BYTES = 128 * 1024;

/** Throws for a pattern that is not RE2. */
export function compilePattern(pattern: string): RE2JS {
  return RE2JS.compile(pattern);
}

/** `^`, single characters and classes, and then a repeat such as `{1,500}`. */
const LEADING_REPEAT = /^(\^(?:\\.|\[(?:\\.|[^\\\]])*\]|[^\\[(|*+?{])+)\{\d+,\d*\}/;

/**
 * A leading repeat has one place to start, so only one of its copies runs at a time.
 * `^[a-z]{1,500}$` takes no more work than `^[a-z]*$`.
 */
export function compileLiteral(pattern: string): LiteralPattern {
  const compiled = compilePattern(pattern);
  const uncounted = pattern.replace(LEADING_REPEAT, '$1*');
  const measured = uncounted === pattern ? compiled : compilePattern(uncounted);
  return { compiled, size: measured.programSize() };
}

/** Runs `matches` for one evaluation of a condition. */
export class Matcher {
  readonly #literals: Patterns;
  readonly #budget: Budget;
  #computed: Map<string, RE2JS> | undefined;

  constructor(literals: Patterns, budget: Budget) {
    this.#literals = literals;
    this.#budget = budget;
  }

  matches(text: string, pattern: string): boolean {
    const literal = this.#literals.get(pattern);
    if (literal) {
      this.#budget.spend((literal.size * text.length) / LITERAL_INSTRUCTIONS_PER_STEP);
      const isMatch = literal.compiled.test(text);
      trimStates(literal.compiled);
      return isMatch;
    }
    // A caller may have chosen this pattern, so compiling is paid for too.
    this.#computed ??= new Map();
    const compiled = this.#computed.get(pattern) ?? this.#compile(pattern);
    this.#computed.set(pattern, compiled);
    this.#budget.spend((compiled.programSize() * text.length) / COMPUTED_INSTRUCTIONS_PER_STEP);
    return compiled.test(text);
  }

  #compile(pattern: string): RE2JS {
    const size = estimateSize(pattern);
    const isTooLarge = size > MAX_COMPUTED_SIZE;
    this.#budget.spend(isTooLarge ? Infinity : size * STEPS_TO_COMPILE_AN_INSTRUCTION);
    return compilePattern(pattern);
  }
}

/** A lower budget for RE2 would slow down the match itself, so its states are dropped afterwards. */
function trimStates(compiled: RE2JS): void {
  const dfa = compiled.re2().lazyDFA;
  if (dfa && dfa.stateBudget - dfa.memBudget > MAX_KEPT_STATE_BYTES) {
    dfa.clearCache();
  }
}

/** Bounds the work of compiling from the text alone, since a short pattern can take a second. */
function estimateSize(pattern: string): number {
  if (pattern.length > MAX_COMPUTED_LENGTH) {
    return Infinity;
  }
  // To ignore case, RE2 goes through a range one character at a time.
  const ignoresCase = /\(\?[a-zA-Z]*i/.test(pattern);
  const hasWideRange = /-(\\x\{|[\u0100-\uffff])/.test(pattern);
  if (ignoresCase && hasWideRange) {
    return Infinity;
  }
  const unicodeClasses = pattern.match(/\\p/gi)?.length ?? 0;
  let size = pattern.length + unicodeClasses * UNICODE_CLASS_SIZE;
  let copies = 1;
  for (const [, group, min, max] of pattern.matchAll(/(\))?\{(\d+),?(\d*)\}/g)) {
    const count = Math.max(1, Number(min), Number(max));
    if (group) {
      copies *= count;
    } else {
      size += count;
    }
  }
  return size * Math.min(copies, MAX_REPEAT);
}
