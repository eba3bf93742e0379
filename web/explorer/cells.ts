import type { Cell } from '../../src/tools/matrix.ts';

/** Each has a sign of its own, so that colour is never the only difference. */
export const CELLS: Readonly<Record<Cell, readonly [sign: string, meaning: string]>> = {
  v: ['✓', 'visible'],
  g: ['✓ if', 'visible, behind a guard'],
  x: ['✓ never', 'visible, behind a condition with a mistake'],
  p: ['✓ =', 'visible, with a preset'],
  o: ['✓ some', 'visible, with a rule on its objects'],
  n: ['·', 'hidden: not allowed'],
  r: ['✕', 'hidden: restricted'],
  f: ['=', 'hidden: filled in by a preset'],
  m: ['⇄', 'hidden: mirrors what is kept back'],
  c: ['↳', 'hidden: goes with something else'],
};

export const isVisible = (cell: string | undefined): boolean =>
  cell === 'v' || cell === 'g' || cell === 'x' || cell === 'p' || cell === 'o';
