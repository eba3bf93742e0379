/** Generated bad input: sound samples that are then damaged, as text or as data. */
import fc from 'fast-check';
import { drawn } from '../properties/dice.ts';

const NAMES = [
  '__proto__',
  'constructor',
  'toString',
  'length',
  '__typename',
  '__schema',
  '_scrim_type',
  '',
  '*',
  '0',
];
const MARKS = [
  ...'{}[]()"\'\\:,.!$@#&*|-? \t\n\r\0\u2028\ufeff\ud800é',
  '...',
  '"""',
  '\\u',
  '%',
  '%ff',
  '--',
  '\r\n',
];
const NUMBERS = ['-0', '1e999', '1.0', '9007199254740993', '-1', 'null', '.nan', '0x10'];

export const oddText = fc.oneof(
  fc.constantFrom(...NAMES, ...MARKS, ...NUMBERS),
  fc.string({ unit: 'binary' }),
);
const oddJson = fc.oneof(
  oddText,
  fc.jsonValue({ maxDepth: 2 }),
  fc.dictionary(oddText, oddText, { maxKeys: 2 }),
);

/** Cuts, repeats, swaps and inserts up to three pieces. */
export function damageText(dice, sample) {
  return dice.times(0, 3, dice.between.bind(null, 0, 4)).reduce((text, kind) => {
    const pieces = text.match(/\w+|\W/g) ?? [];
    const at = dice.between(0, pieces.length);
    const span = pieces.slice(at, at + dice.between(1, 8));
    if (kind === 0) {
      pieces.splice(at, span.length);
    } else if (kind === 1) {
      pieces.splice(at, 0, span.join('').repeat(dice.pick([1, 2, 100])));
    } else if (kind === 2) {
      pieces.splice(at, 0, dice.sample(oddText));
    } else {
      const word = dice.pick([...pieces.keys()].filter((index) => /\w/.test(pieces[index]))) ?? 0;
      pieces[word] = dice.pick(kind === 3 ? [...NAMES, ...NUMBERS] : pieces);
    }
    return pieces.join('');
  }, sample);
}

/** Replaces, removes or renames one part, at any depth. */
export function damageJson(dice, value) {
  if (typeof value === 'string' && dice.chance(0.6)) {
    return damageText(dice, value);
  }
  const entries = typeof value === 'object' && value !== null ? Object.entries(value) : [];
  if (entries.length === 0 || dice.chance(0.08)) {
    return dice.sample(oddJson);
  }
  const at = dice.between(0, entries.length - 1);
  const [key, inner] = entries[at];
  if (dice.chance(0.08)) {
    entries.splice(at, 1);
  } else {
    entries[at] = dice.chance(0.15)
      ? [damageText(dice, key), inner]
      : [key, damageJson(dice, inner)];
  }
  return Array.isArray(value) ? entries.map(([, item]) => item) : Object.fromEntries(entries);
}

/** JSON text, damaged in one way or the other. */
export const damage = (dice, value) =>
  dice.chance(0.7)
    ? JSON.stringify(damageJson(dice, value))
    : damageText(dice, JSON.stringify(value));

export const damaged = (...samples) => drawn((dice) => damage(dice, dice.pick(samples)));

export const asHeader = (text) => text.replace(/[^ -~]/g, '').slice(0, 4000);

export const many = (count, part, separator = ' ') =>
  Array.from({ length: count }, (_, at) => part(at)).join(separator);
export const nested = (depth, open, core, close) => open.repeat(depth) + core + close.repeat(depth);
