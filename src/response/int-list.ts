const EMPTY = new Int32Array(0);

/** A growing list of 32-bit integers. It is half the size of an array, and off the heap. */
export class IntList {
  /** Setting it lower drops the last ones. */
  length = 0;
  #values = EMPTY;

  push(value: number): void {
    if (this.length === this.#values.length) {
      // V8 allocates 16 integers several times faster than more.
      const larger = new Int32Array(this.length === 0 ? 16 : Math.max(1024, 2 * this.length));
      larger.set(this.#values);
      this.#values = larger;
    }
    this.#values[this.length++] = value;
  }

  get(index: number): number {
    return this.#values[index] as number;
  }

  set(index: number, value: number): void {
    this.#values[index] = value;
  }
}
