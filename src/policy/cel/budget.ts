/** A step is about one turn of a loop. */
const MAX_STEPS = 250_000;

/** Bounds the work that conditions do on values that a caller chooses. */
export class Budget {
  #left = MAX_STEPS;

  /** CEL's `||` and `exists` can absorb an error, so whoever evaluates must also ask this. */
  get isSpent(): boolean {
    return this.#left < 0;
  }

  /** Spends without throwing. */
  charge(steps: number): void {
    this.#left -= steps;
  }

  spend(steps: number): void {
    this.charge(steps);
    if (this.isSpent) {
      throw new RangeError('The condition takes too many steps.');
    }
  }

  /** Gives back steps that were spent in advance. A budget that is spent stays so. */
  refund(steps: number): void {
    if (!this.isSpent) {
      this.#left += steps;
    }
  }
}
