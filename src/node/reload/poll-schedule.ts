import { setTimeout as sleep } from 'node:timers/promises';

const MIN_GAP_MS = 500;

/**
 * When to fetch the upstream's schema. A caller can cause a sign of drift at will, so each early
 * poll that finds no change doubles the least time before the next.
 */
export class PollSchedule {
  readonly #periodMs: number;
  #gapMs = MIN_GAP_MS;
  #wanted = new AbortController();

  constructor(periodMs: number) {
    this.#periodMs = periodMs;
  }

  /** Resolves when the next poll is due, or `stop` aborts. */
  async next(stop: AbortSignal): Promise<void> {
    const gapMs = Math.min(this.#gapMs, this.#periodMs);
    const wake = (): void => this.bringForward();
    stop.addEventListener('abort', wake);
    await pause(gapMs, stop);
    await pause(stop.aborted ? 0 : this.#periodMs - gapMs, this.#wanted.signal);
    stop.removeEventListener('abort', wake);
    this.#gapMs = this.#wanted.signal.aborted ? 2 * gapMs : MIN_GAP_MS;
    this.#wanted = new AbortController();
  }

  bringForward(): void {
    this.#wanted.abort();
  }

  /** For a poll that has found a change. */
  reset(): void {
    this.#gapMs = MIN_GAP_MS;
  }
}

function pause(ms: number, signal: AbortSignal): Promise<void> {
  return sleep(ms, undefined, { signal }).catch(() => undefined);
}
