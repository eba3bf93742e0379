import type { GraphQLFormattedError } from 'graphql';

export type ResultError = GraphQLFormattedError;
type Path = readonly (string | number)[];

/** Follows the response filter's work, and keeps the errors' paths true to the answer that it builds. */
export class ErrorPaths {
  readonly #upstream: readonly ResultError[];
  readonly #added: ResultError[] = [];
  readonly #withheld = new Set<string>();
  /** The positions that each list has lost, in rising order. */
  readonly #dropped = new Map<string, number[]>();

  constructor(upstream: readonly ResultError[]) {
    this.#upstream = upstream;
  }

  /** The upstream's errors at and beneath `path` go with the value. */
  withhold(path: Path): void {
    if (this.#upstream.length > 0) {
      this.#withheld.add(keyOf(path));
    }
  }

  /** The list item at `path` is gone, so the later ones move up. */
  drop(path: Path): void {
    const list = keyOf(path.slice(0, -1));
    const position = Number(path.at(-1));
    if (!this.#dropped.get(list)?.push(position)) {
      this.#dropped.set(list, [position]);
    }
  }

  /** Adds an error of scrim's own. Its path is in the upstream's terms, like all the others. */
  add(error: ResultError): void {
    this.#added.push(error);
  }

  forClient(clientKey: (upstreamKey: string) => string): ResultError[] {
    const isWithheld = ({ path = [] }: ResultError): boolean =>
      this.#withheld.size > 0 &&
      path.some((_, at) => this.#withheld.has(keyOf(path.slice(0, at + 1))));
    const translate = (step: string | number, at: number, path: Path): string | number =>
      typeof step === 'string'
        ? clientKey(step)
        : step - countBelow(this.#dropped.get(keyOf(path.slice(0, at))) ?? [], step);
    return [...this.#upstream.filter((error) => !isWithheld(error)), ...this.#added].map((error) =>
      error.path ? { ...error, path: error.path.map(translate) } : error,
    );
  }
}

function keyOf(path: Path): string {
  return path.join('.');
}

function countBelow(rising: readonly number[], limit: number): number {
  let [low, high] = [0, rising.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((rising[middle] ?? limit) < limit) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low;
}
