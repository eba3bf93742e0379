/** Names as lists of words, so that case, underscores and plurals do not count. */

export type Words = readonly string[];

const WORD = /[A-Z]+\d*(?![a-z])|[A-Z]?[a-z]+\d*|\d+/g;

/** No real name has more words. The bound keeps the work on one name constant. */
const MAX_WORDS = 32;
const MAX_CACHED = 20_000;

/** `author_NameIn`, `authorNameIn` and `AUTHOR_NAME_IN` all give author, name, in. */
export const wordsOf: (name: string) => Words = cached((name) => {
  const words = name.replace(/IDs(?![a-z])/g, 'Ids').match(WORD) ?? [];
  const lowered = words.map((word) => word.toLowerCase());
  return lowered.length > MAX_WORDS ? [lowered.join('')] : lowered;
});

export function keyOf(words: Words): string {
  return words.join('');
}

/** Equal for names that differ only in their plurals. */
export function stemOf(words: Words): string {
  return words.map(stem).join('');
}

/** Equal for `amountAuthorized` and `authorizedAmount`. */
export function unorderedKeyOf(words: Words): string {
  return words.toSorted().join(' ');
}

/** Irregular plurals, and words that schemas use for one another. */
const SAME: ReadonlyMap<string, string> = new Map([
  ['people', 'person'],
  ['children', 'child'],
  ['creation', 'created'],
  ['modified', 'updated'],
  ['publication', 'published'],
]);

/** The result need not be a word: `movie` and `movies` both give `movy`. */
const stem = cached(
  (word) =>
    SAME.get(word) ??
    word
      .replace(/(?<=..)ies?$/, 'y')
      .replace(/(?<=ss|us|x|ch|sh)es?$/, '')
      .replace(/(?<=.[^s])s$/, ''),
);

/** A generated schema has each name many times over. */
function cached<Value>(compute: (name: string) => Value): (name: string) => Value {
  const values = new Map<string, Value>();
  return (name) => {
    const known = values.get(name);
    if (known !== undefined) {
      return known;
    }
    if (values.size >= MAX_CACHED) {
      values.clear();
    }
    const value = compute(name);
    values.set(name, value);
    return value;
  };
}

/** A run of words in a name, from `start` up to `end`. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** Every run of words, the longest first. */
export function spansOf({ length }: Words): Span[] {
  const spans: Span[] = [];
  for (let size = length; size > 0; size--) {
    for (let start = 0; start + size <= length; start++) {
      spans.push({ start, end: start + size });
    }
  }
  return spans;
}

export function outside(words: Words, { start, end }: Span): Words {
  return [...words.slice(0, start), ...words.slice(end)];
}

/** What `find` gives for the longest runs of words that do not overlap. */
export function mentioned<Found>(words: Words, find: (run: Words) => Found | undefined): Found[] {
  const taken: Span[] = [];
  const all: Found[] = [];
  for (const span of spansOf(words)) {
    const isTaken = taken.some(({ start, end }) => span.start < end && start < span.end);
    const found = isTaken ? undefined : find(words.slice(span.start, span.end));
    if (found !== undefined) {
      taken.push(span);
      all.push(found);
    }
  }
  return all;
}
