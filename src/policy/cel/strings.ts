/** CEL's string functions. A position counts code points, where JavaScript counts UTF-16 units. */

const SURROGATE = /[\ud800-\udfff]/;
const WHITE_SPACE = /\p{White_Space}/u;

export function lowerAscii(text: string): string {
  return text.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
}

export function upperAscii(text: string): string {
  return text.replace(/[a-z]+/g, (letters) => letters.toUpperCase());
}

/** Unlike JavaScript's, it removes U+0085 and keeps U+FEFF. */
export function trim(text: string): string {
  let start = 0;
  let end = text.length;
  while (start < end && WHITE_SPACE.test(text.charAt(start))) {
    start++;
  }
  while (end > start && WHITE_SPACE.test(text.charAt(end - 1))) {
    end--;
  }
  return text.slice(start, end);
}

export function indexOf(text: string, search: string, from = 0n): bigint {
  return positionOf(text, text.indexOf(search, offsetOf(text, from)));
}

export function lastIndexOf(text: string, search: string, from?: bigint): bigint {
  const offset = from === undefined ? text.length : offsetOf(text, from);
  return positionOf(text, text.lastIndexOf(search, offset));
}

export function substring(text: string, start: bigint, end?: bigint): string {
  if (end !== undefined && end < start) {
    throw new RangeError('The substring ends before it starts.');
  }
  return text.slice(offsetOf(text, start), end === undefined ? undefined : offsetOf(text, end));
}

/** With a `limit`, the last part holds the rest of the text. */
export function split(text: string, separator: string, limit = -1n): string[] {
  if (limit === 0n) {
    return [];
  }
  const parts = separator === '' ? [...text] : text.split(separator);
  if (limit < 0n || parts.length <= limit) {
    return parts;
  }
  const last = Number(limit) - 1;
  return [...parts.slice(0, last), parts.slice(last).join(separator)];
}

/** Moves the surrogates above all other units, so that JavaScript's `<` orders by code point. */
export function sortKey(text: string): string {
  return text.replace(/[\ud800-\uffff]/g, (unit) => {
    const code = unit.charCodeAt(0);
    return String.fromCharCode(code < 0xe000 ? code + 0x2000 : code - 0x800);
  });
}

/** The UTF-16 offset of a position. Throws for one outside the text. */
function offsetOf(text: string, position: bigint): number {
  let offset = 0;
  let left = Number(position);
  while (left > 0 && offset < text.length) {
    offset += (text.codePointAt(offset) ?? 0) > 0xffff ? 2 : 1;
    left--;
  }
  if (left !== 0) {
    throw new RangeError('The position is outside the text.');
  }
  return offset;
}

/** The position of a UTF-16 offset, or -1 for -1. */
function positionOf(text: string, offset: number): bigint {
  const isSame = offset < 0 || !SURROGATE.test(text);
  return BigInt(isSame ? offset : [...text.slice(0, offset)].length);
}
