import type { JsonObject } from '../../text/json.ts';
import type { Path } from '../errors/paths.ts';

export type Status = 'pending' | 'completed' | 'failed';

/**
 * What the upstream has said about one path of its response, beside the value there. A long list has
 * one for each item, so each collection is made only when it is needed.
 */
export class Position {
  /** By key, or by index as text. */
  #children: Map<string, Position> | undefined;
  /** By their JSON, since a field that runs twice fails twice. */
  #errors: Map<string, JsonObject> | undefined;
  #unplaced: JsonObject[] | undefined;
  #statuses: Map<string | undefined, Status> | undefined;

  child(step: string | number): Position | undefined {
    return this.#children?.get(String(step));
  }

  /** The position at `path` beneath this one. It is created if need be. */
  at(path: Path): Position {
    let position: Position = this;
    for (const step of path) {
      const next = position.child(step) ?? new Position();
      position.#children ??= new Map();
      position.#children.set(String(step), next);
      position = next;
    }
    return position;
  }

  setStatus(label: string | undefined, status: Status): void {
    this.#statuses ??= new Map();
    this.#statuses.set(label, status);
  }

  /** A server that repeats no label tells only that some fragment of the object has ended. */
  fragmentStatus(label: string | undefined): Status | undefined {
    return this.#statuses?.get(label) ?? this.#statuses?.get(undefined);
  }

  /** A list has one status, whatever its label. */
  listStatus(): Status {
    return this.#statuses?.values().next().value ?? 'pending';
  }

  /** For a list of this length that has failed, the index of the item that made it fail. */
  failedItem(length: number): number | undefined {
    const indexes = [...(this.#children?.keys() ?? [])].map(Number);
    return indexes.find((index) => index >= length && this.child(index)?.hasErrors());
  }

  /** Returns false if it has that error already. */
  addError(text: string, error: JsonObject): boolean {
    this.#errors ??= new Map();
    const isNew = !this.#errors.has(text);
    this.#errors.set(text, error);
    return isNew;
  }

  /** For an error without a path, which came in a part with this one. */
  addUnplaced(error: JsonObject): void {
    this.#unplaced ??= [];
    this.#unplaced.push(error);
  }

  takeUnplaced(): JsonObject[] {
    return this.#unplaced?.splice(0) ?? [];
  }

  /** The errors with exactly this path. */
  ownErrors(): Iterable<JsonObject> | undefined {
    return this.#errors?.values();
  }

  /** The errors at this position and beneath it. */
  allErrors(): JsonObject[] {
    return [...this.#withDescendants()].flatMap((position) => [...(position.ownErrors() ?? [])]);
  }

  hasErrors(): boolean {
    for (const position of this.#withDescendants()) {
      if (position.#errors) {
        return true;
      }
    }
    return false;
  }

  *#withDescendants(): Generator<Position> {
    const positions: Position[] = [this];
    for (const position of positions) {
      yield position;
      for (const child of position.#children?.values() ?? []) {
        positions.push(child);
      }
    }
  }
}
