/** Runs jobs one at a time, in the order given. A job that fails does not stop the next. */
export class SerialQueue {
  readonly #rest: () => Promise<void> | void;
  #last: Promise<void> = Promise.resolve();

  /** `rest` is awaited after each job, before the next one starts. */
  constructor(rest: () => Promise<void> | void = () => {}) {
    this.#rest = rest;
  }

  run<Result>(job: () => Promise<Result>): Promise<Result> {
    const result = this.#last.then(job);
    this.#last = result.then(this.#rest, this.#rest);
    return result;
  }

  /** Resolves when no job is left, counting those that are added meanwhile. */
  async idle(): Promise<void> {
    let awaited: Promise<void> | undefined;
    while (awaited !== this.#last) {
      awaited = this.#last;
      await awaited;
    }
  }
}
