import { SharedBytes } from '../memory-budget.ts';

/**
 * What each piece of a plan keeps alive at most, in bytes, with 64-bit pointers. The tests hold
 * these to the measured heap.
 */
export const BYTES = {
  plan: 2500,
  /** The analysis and the template, apart from what grows with the document. */
  tree: 8000,
  /** Its nodes, its selection and its part of the template. */
  token: 450,
  /** A string with escapes is a tree of pieces until it is printed. */
  escape: 100,
  character: 2,
  /** A character of a default, which may be printed as an escape, and is kept more than once. */
  printedCharacter: 32,
  mapEntry: 60,
  /** A selection on one type, in the template. */
  copy: 250,
  /** A field with its presets' variables, or with its guards. */
  ruledField: 800,
  variant: 3000,
  objectShape: 1000,
  responseField: 250,
  /** One level of a checked value. */
  valueShape: 800,
  /** A condition on `self`, or a field that it reads. */
  condition: 600,
  reference: 16,
} as const;

/** An upper bound of the bytes that a plan keeps alive. Parts of a plan are built on first use. */
export class Footprint extends SharedBytes {
  onGrowth: (() => void) | undefined;
  #bytes = 0;
  #whole: Footprint | undefined;

  get bytes(): number {
    return this.#bytes;
  }

  add(bytes: number): void {
    this.#bytes += bytes;
    this.#whole?.add(bytes);
    this.onGrowth?.();
  }

  /** For a part that the plan may drop. It counts toward this footprint until it is released. */
  newPart(): Footprint {
    const part = new Footprint();
    part.#whole = this;
    return part;
  }

  release(): void {
    this.#whole?.add(-this.#bytes);
    this.#whole = undefined;
  }
}
