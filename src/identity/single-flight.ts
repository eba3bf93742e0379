import { unavailable } from './refusals.ts';

interface Task<Value> {
  readonly startedAt: number;
  outcome?: { readonly value: Value } | { readonly error: unknown };
}

const MAX_TASKS = 512;
/**
 * A task that takes longer than this counts as abandoned. workerd silently drops the work of a
 * request that has ended.
 */
const ABANDONED_MS = 12_000;

/**
 * Lets requests that need the same thing share one fetch. Those that join poll for its outcome,
 * since on workerd a request cannot wait on another request's promise.
 */
export class SingleFlight<Value> {
  readonly #tasks = new Map<string, Task<Value>>();

  has(key: string): boolean {
    return isUnderWay(this.#tasks.get(key));
  }

  async run(key: string, work: () => Promise<Value>): Promise<Value> {
    let shared = this.#tasks.get(key);
    while (shared && isUnderWay(shared)) {
      const outcome = await pollOutcome(shared);
      if (outcome && 'value' in outcome) {
        return outcome.value;
      }
      if (outcome) {
        throw outcome.error;
      }
      // That task was abandoned, and another request may have started it again.
      shared = this.#tasks.get(key);
    }
    this.#makeRoom();
    const task: Task<Value> = { startedAt: Date.now() };
    this.#tasks.set(key, task);
    try {
      const value = await work();
      task.outcome = { value };
      return value;
    } catch (error) {
      task.outcome = { error };
      throw error;
    } finally {
      if (this.#tasks.get(key) === task) {
        this.#tasks.delete(key);
      }
    }
  }

  #makeRoom(): void {
    for (const [key, oldest] of this.#tasks) {
      if (isUnderWay(oldest)) {
        break;
      }
      this.#tasks.delete(key);
    }
    if (this.#tasks.size >= MAX_TASKS) {
      throw unavailable(`${MAX_TASKS} calls are already under way.`);
    }
  }
}

function isUnderWay(task: Task<unknown> | undefined): boolean {
  return task !== undefined && !task.outcome && Date.now() < task.startedAt + ABANDONED_MS;
}

/** Polls at growing intervals, so that many requests behind a slow fetch cost little. */
async function pollOutcome<Value>(task: Task<Value>): Promise<Task<Value>['outcome']> {
  for (let pause = 2; isUnderWay(task); pause = Math.min(pause * 1.25, 100)) {
    await new Promise((resolve) => setTimeout(resolve, pause));
  }
  return task.outcome;
}
