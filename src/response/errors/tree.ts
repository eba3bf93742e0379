import { isJsonObject } from '../../text/json.ts';
import { membersOf } from '../../text/json-reader.ts';
import type { Path } from './paths.ts';

/** A position in a response that has an error at it, or beneath it. An index is kept as text. */
export type ErrorNode = Map<string, ErrorNode>;

const MAX_PATH_STEPS = 2000;

/** Where the upstream's errors stand. No condition may trust a value that has one. */
export class ErrorTree {
  readonly root: ErrorNode = new Map();
  /** Such an error may be the cause of any null. */
  readonly hasErrorWithoutPath: boolean;

  /** `body` is a JSON object. */
  constructor(body: Uint8Array, followsErrorWithoutPath = false) {
    const text = membersOf(body, ['errors'])?.get('errors');
    const errors: unknown = text && JSON.parse(new TextDecoder().decode(text));
    const paths = [errors ?? []].flat().map((error) => isJsonObject(error) && error.path);
    this.hasErrorWithoutPath = followsErrorWithoutPath || !paths.every(isPath);
    for (const path of paths.filter(isPath)) {
      this.#add(path);
    }
  }

  at(path: Path): ErrorNode | undefined {
    let node: ErrorNode | undefined = this.root;
    for (const step of path) {
      node = node?.get(String(step));
    }
    return node;
  }

  #add(path: Path): void {
    let node = this.root;
    for (const step of path.map(String)) {
      const next: ErrorNode = node.get(step) ?? new Map();
      node.set(step, next);
      node = next;
    }
  }
}

export function isPath(steps: unknown): steps is Path {
  return (
    Array.isArray(steps) &&
    steps.length > 0 &&
    steps.length < MAX_PATH_STEPS &&
    steps.every((step) => typeof step === 'string' || typeof step === 'number')
  );
}
