import type { Matrix } from '../../src/tools/matrix.ts';
import { isVisible } from './cells.ts';

export interface Choice {
  readonly search: string;
  readonly kinds: string;
  readonly filter: string;
}

/**
 * The positions of the rows to show. Each word of the search must match, and `*` in it is any text.
 */
export function chooseRows({ rows, columns }: Matrix, { search, kinds, filter }: Choice): number[] {
  const words = search.toLowerCase().split(/\s+/).filter(Boolean);
  const globs = words.map((word) => word.split('*'));
  const passes = (row: number): boolean => {
    const seen = columns.map(({ cells }) => cells[row]);
    if (filter === 'differ') {
      return new Set(seen.map((cell) => (isVisible(cell) ? cell : 'hidden'))).size > 1;
    }
    if (filter === 'visible') {
      return isVisible(seen[0]);
    }
    return filter !== 'nobody' || !seen.some(isVisible);
  };
  return rows.flatMap(([coordinate, kind], row) => {
    if (kinds === 'fields' && kind !== 'field') {
      return [];
    }
    const text = coordinate.toLowerCase();
    return globs.every((parts) => holdsInOrder(text, parts)) && passes(row) ? [row] : [];
  });
}

function holdsInOrder(text: string, parts: readonly string[]): boolean {
  let from = 0;
  return parts.every((part) => {
    const at = text.indexOf(part, from);
    from = at + part.length;
    return at >= 0;
  });
}
