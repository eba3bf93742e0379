/** A step is about one turn of a loop. */
const MAX_STEPS = 250_000;

/** One shared error, since a loop may go on after it and a stack trace for each turn is slow. */
const SPENT = new RangeError('The condition takes too many steps.');

/** Bounds the work that conditions do on values that a caller chooses. */
export class Budget {
  #left = MAX_STEPS;

  /** CEL's `||` and `exists` can absorb an error, so whoever evaluates must also ask this. */
  get isSpent(): boolean {
    return this.#left < 0;
  }

  spend(steps: number): void {
    this.#left -= steps;
    if (this.isSpent) {
      throw SPENT;
    }
  }
}
