import type { Position } from './position.ts';

/** Tasks that are due, and tasks that wait for news about some positions. */
export class Schedule<Task> {
  readonly #due: Task[] = [];
  readonly #waiting = new Set<Task>();
  readonly #byPosition = new Map<Position, Set<Task>>();

  get hasDue(): boolean {
    return this.#due.length > 0;
  }

  add(task: Task): void {
    this.#due.push(task);
  }

  takeDue(): Task[] {
    return this.#due.splice(0);
  }

  wait(task: Task, positions: readonly Position[]): void {
    this.#waiting.add(task);
    for (const position of positions) {
      const tasks = this.#byPosition.get(position) ?? new Set();
      this.#byPosition.set(position, tasks.add(task));
    }
  }

  wake(position: Position): void {
    for (const task of this.#byPosition.get(position) ?? []) {
      const wasWaiting = this.#waiting.delete(task);
      if (wasWaiting) {
        this.add(task);
      }
    }
    this.#byPosition.delete(position);
  }

  wakeAll(): void {
    for (const position of this.#byPosition.keys()) {
      this.wake(position);
    }
  }
}
