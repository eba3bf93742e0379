import { IntList } from '../int-list.ts';

export type Path = readonly (string | number)[];

/** Each recorded position is four integers in the list of its depth. */
const STEP = 0;
const FIRST_CHILD = 1;
const IS_WITHHELD = 2;
/** How many items its list has lost, up to and with this one. */
const DROPPED = 3;
const WIDTH = 4;

/**
 * Follows the filter through a response and records what it withholds, so that the errors can be
 * put right afterwards, wherever they stand. All paths here are the upstream's.
 *
 * The record is a tree of the withheld positions and their ancestors. It is kept as one list of
 * integers for each depth, since a large response may have millions of them.
 */
export class ErrorPaths {
  /** The current position is its first `#depth` steps. Overwriting is faster than push and pop. */
  readonly #path: (string | number)[] = [];
  #depth = 0;
  /** How many steps of `#path` are in the record. Each is the last of its depth. */
  #recorded = 0;
  readonly #depths: IntList[] = [];
  /** A key is stored as a negative number, and a list index as itself. */
  readonly #keys = new Map<string, number>();

  get current(): Path {
    return this.#path.slice(0, this.#depth);
  }

  get depth(): number {
    return this.#depth;
  }

  get hasWithheld(): boolean {
    return this.#depths.length > 0;
  }

  enter(step: string | number): void {
    this.#path[this.#depth++] = step;
  }

  leave(): void {
    this.#depth--;
    this.#recorded = Math.min(this.#recorded, this.#depth);
  }

  /** The errors at and beneath the current position go with its value. */
  withhold(): void {
    while (this.#recorded < this.#depth) {
      this.#record(this.#recorded++);
    }
    const list = this.#listAt(Math.max(0, this.#depth - 1));
    if (this.#depth > 0) {
      list.set(list.length - WIDTH + IS_WITHHELD, 1);
    }
  }

  /** The current item, which is withheld, also leaves its list. The later ones move up. */
  drop(): void {
    const list = this.#listAt(this.#depth - 1);
    const at = list.length - WIDTH + DROPPED;
    list.set(at, list.get(at) + 1);
  }

  /**
   * The path with its indexes as the client sees them, and whether it leads into a withheld value.
   */
  follow(path: Path): { path: Path; isWithheld: boolean } {
    const moved = [...path];
    let from = 0;
    let to = this.#lengthAt(0);
    for (let depth = 0; depth < path.length && from < to; depth++) {
      const list = this.#listAt(depth);
      const step = this.#stored(path[depth] as string | number);
      const at = step >= 0 ? lastUpTo(list, from, to, step) : find(list, from, to, step);
      const isFound = at >= from && list.get(at + STEP) === step;
      if (step >= 0 && at >= from) {
        const index = step - list.get(at + DROPPED);
        moved[depth] = typeof path[depth] === 'string' ? String(index) : index;
      }
      if (isFound && list.get(at + IS_WITHHELD) === 1) {
        return { path: moved, isWithheld: true };
      }
      if (!isFound) {
        break;
      }
      const isLast = at + WIDTH === list.length;
      from = list.get(at + FIRST_CHILD);
      to = isLast ? this.#lengthAt(depth + 1) : list.get(at + WIDTH + FIRST_CHILD);
    }
    return { path: moved, isWithheld: false };
  }

  #record(depth: number): void {
    const step = this.#path[depth] as string | number;
    const list = this.#listAt(depth);
    const parents = depth > 0 ? this.#depths[depth - 1] : undefined;
    const firstSibling = parents ? parents.get(parents.length - WIDTH + FIRST_CHILD) : 0;
    const dropped = list.length > firstSibling ? list.get(list.length - WIDTH + DROPPED) : 0;
    list.push(typeof step === 'string' ? this.#numberOf(step) : step);
    list.push(this.#lengthAt(depth + 1));
    list.push(0);
    list.push(dropped);
  }

  #numberOf(key: string): number {
    let number = this.#keys.get(key);
    if (number === undefined) {
      number = -1 - this.#keys.size;
      this.#keys.set(key, number);
    }
    return number;
  }

  /** Some servers write an index as a string. A key that is not recorded gives NaN. */
  #stored(step: string | number): number {
    if (typeof step === 'number') {
      return step >= 0 ? step : Number.NaN;
    }
    return this.#keys.get(step) ?? (/^\d+$/.test(step) ? Number(step) : Number.NaN);
  }

  #lengthAt(depth: number): number {
    return depth < this.#depths.length ? (this.#depths[depth] as IntList).length : 0;
  }

  #listAt(depth: number): IntList {
    while (this.#depths.length <= depth) {
      this.#depths.push(new IntList());
    }
    return this.#depths[depth] as IntList;
  }
}

/** Among siblings, the offset of the one with this step, or else -1. */
function find(list: IntList, from: number, to: number, step: number): number {
  for (let at = from; at < to && !Number.isNaN(step); at += WIDTH) {
    if (list.get(at + STEP) === step) {
      return at;
    }
  }
  return -1;
}

/**
 * Among a list's items, the offset of the last one with at most this index. Below `from` if none.
 */
function lastUpTo(list: IntList, from: number, to: number, index: number): number {
  let low = from / WIDTH;
  let high = to / WIDTH;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (list.get(middle * WIDTH + STEP) <= index) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return (low - 1) * WIDTH;
}
