import type { Abortable } from '../upstream/upstream.ts';

/**
 * Aborts when the client leaves, and at `stop`. Some clients accept a stream in every request and
 * seldom get one, so the signal is made only when it is read.
 */
export class Stopper implements Abortable {
  readonly #client: Abortable;
  #controller: AbortController | undefined;

  constructor(client: Abortable) {
    this.#client = client;
  }

  get signal(): AbortSignal {
    return this.#linked().signal;
  }

  stop(): void {
    this.#linked().abort();
  }

  #linked(): AbortController {
    if (!this.#controller) {
      const controller = new AbortController();
      const { signal } = this.#client;
      signal.addEventListener('abort', () => controller.abort());
      if (signal.aborted) {
        controller.abort();
      }
      this.#controller = controller;
    }
    return this.#controller;
  }
}
