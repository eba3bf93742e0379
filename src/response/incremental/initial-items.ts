/**
 * Finds how many of the upstream's items give the caller `initialCount` of them. A shorter list would
 * show that some were withheld.
 */
import type { ValueShape } from '../../operation/shape.ts';

export class InitialItems {
  readonly #list: readonly unknown[];
  readonly #wanted: number;
  /** Absent where every item stays. */
  readonly #isKept: ((index: number) => boolean) | undefined;
  #judged = 0;
  #kept = 0;

  /** `list` grows as its items come. */
  constructor(
    list: readonly unknown[],
    wanted: number,
    item: ValueShape,
    isKept: (index: number) => boolean,
  ) {
    this.#list = list;
    this.#wanted = Math.max(0, wanted);
    this.#isKept = mayBeDropped(item) ? isKept : undefined;
  }

  /** Undefined while too few are known to stay. */
  get count(): number | undefined {
    if (!this.#isKept) {
      return this.#list.length >= this.#wanted ? this.#wanted : undefined;
    }
    return this.#kept >= this.#wanted ? this.#judged : undefined;
  }

  /** Whether `judgeNext` could change the count. */
  get hasUnjudged(): boolean {
    return (
      this.#isKept !== undefined && this.count === undefined && this.#judged < this.#list.length
    );
  }

  /** A server streams a list only if it has reached `initialCount`. */
  get isStreamedUpstream(): boolean {
    return this.#list.length >= this.#wanted;
  }

  judgeNext(): void {
    this.#kept += Number(this.#isKept?.(this.#judged));
    this.#judged++;
  }
}

function mayBeDropped(item: ValueShape): boolean {
  if (item.kind === 'object') {
    return item.shape().check?.rules !== undefined;
  }
  return item.kind === 'abstract' || item.kind === 'enum';
}
