/** A growing list of 32-bit integers. It is half the size of an array, and off the heap. */
export class IntList {
  /** Setting it lower drops the last ones. */
  length = 0;
  /** V8 allocates a typed array of this size several times faster than a larger one. */
  #values = new Int32Array(16);

  push(value: number): void {
    if (this.length === this.#values.length) {
      const larger = new Int32Array(Math.max(1024, 2 * this.length));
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
