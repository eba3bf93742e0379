/** Limits on what makes a document slow to read or to print, and is no token. */
import { DEFAULT_LIMITS, type Limits } from '../policy/limits.ts';
import { limitExceeded } from '../refusal.ts';

/** The lexer makes an object for each comment, and for each line of a block string. */
const LINE_BREAK = /\r\n?|\n/g;

/** The start of an escape, or a character that goes upstream as one. */
const ESCAPE = /\\.|[\u007f-\u009f\u2028\u2029\ufeff]/g;

/** Each limit is `bodyBytes` divided by its number here. */
const DIVISORS = { lines: 32, escapes: 16 } as const;

export function checkText(text: string, { bodyBytes }: Limits): void {
  const bytes = Math.max(bodyBytes, DEFAULT_LIMITS.bodyBytes);
  checkCount('lines', LINE_BREAK, text, Math.floor(bytes / DIVISORS.lines));
  checkCount('escapes', ESCAPE, text, Math.floor(bytes / DIVISORS.escapes));
}

function checkCount(limit: string, pattern: RegExp, text: string, max: number): void {
  if (text.length > max && countMatches(pattern, text, max) > max) {
    throw limitExceeded(limit, max);
  }
}

export function countEscapes(text: string): number {
  return countMatches(ESCAPE, text, text.length);
}

/** It stops at the first match beyond `max`. */
function countMatches(pattern: RegExp, text: string, max: number): number {
  let count = 0;
  pattern.lastIndex = 0;
  while (count <= max && pattern.test(text)) {
    count++;
  }
  return count;
}
