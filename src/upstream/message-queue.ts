/**
 * Holds a socket's messages until they are read. The socket watches `size`, and so keeps it
 * bounded.
 */
export class MessageQueue {
  /**
   * The characters that wait. Each message counts a little more, so that empty ones cannot pile up.
   */
  size = 0;
  /** Called when the reader has caught up. */
  onEmpty: (() => void) | undefined;
  #messages: string[] = [];
  #failure: { readonly error: unknown } | undefined;
  #wake: (() => void) | undefined;

  put(message: string): void {
    if (this.#failure) {
      return;
    }
    this.#messages.push(message);
    this.size += weigh(message);
    this.#wake?.();
  }

  /** The reader gets the first such error, after the messages that came before it. */
  fail(error: unknown): void {
    this.#failure ??= { error };
    this.#wake?.();
  }

  async take(): Promise<string> {
    for (;;) {
      const message = this.#messages.shift();
      if (message !== undefined) {
        this.size -= weigh(message);
        return message;
      }
      if (this.#failure) {
        throw this.#failure.error;
      }
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
        this.onEmpty?.();
      });
    }
  }
}

function weigh(message: string): number {
  return message.length + 64;
}
