import { forEachInSteps, type Steps } from '../../steps.ts';
import { isJsonObject } from '../../text/json.ts';
import { JsonReader, membersOf } from '../../text/json-reader.ts';
import { JSON_BYTES } from '../../text/json-scan.ts';
import type { Path } from './paths.ts';

/** A position in a response that has an error at it, or beneath it. An index is kept as text. */
export type ErrorNode = Map<string, ErrorNode>;

const { CLOSE_LIST, OPEN_LIST } = JSON_BYTES;

export const ERRORS_PER_STEP = 500;
const MAX_PATH_STEPS = 2000;
/** Most positions have nothing beneath them, and share this. */
const LEAF: ErrorNode = new Map();

/** Where the upstream's errors stand. No condition may trust a value that has one. */
export class ErrorTree {
  readonly root: ErrorNode = new Map();
  /** Such an error may be the cause of any null. */
  hasErrorWithoutPath: boolean;

  constructor(followsErrorWithoutPath: boolean) {
    this.hasErrorWithoutPath = followsErrorWithoutPath;
  }

  add(error: unknown): void {
    const path = isJsonObject(error) && error.path;
    if (isPath(path)) {
      this.#addPath(path);
    } else {
      this.hasErrorWithoutPath = true;
    }
  }

  at(path: Path): ErrorNode | undefined {
    let node: ErrorNode | undefined = this.root;
    for (const step of path) {
      node = node?.get(String(step));
    }
    return node;
  }

  #addPath(path: Path): void {
    let node = this.root;
    for (const step of path.slice(0, -1).map(String)) {
      const known = node.get(step);
      const next: ErrorNode = known && known !== LEAF ? known : new Map();
      node.set(step, next);
      node = next;
    }
    const last = String(path.at(-1));
    node.set(last, node.get(last) ?? LEAF);
  }
}

/** `body` is a JSON object. */
export function* readErrorTree(
  body: Uint8Array,
  followsErrorWithoutPath = false,
): Steps<ErrorTree> {
  const tree = new ErrorTree(followsErrorWithoutPath);
  yield* forEachInSteps(errorsIn(body), (error) => tree.add(error), ERRORS_PER_STEP);
  return tree;
}

/** One at a time, since a response may have a million. */
function* errorsIn(body: Uint8Array): Generator<unknown> {
  const text = membersOf(body, ['errors'])?.get('errors');
  const json = text && new JsonReader(text);
  if (!json || json.isNull()) {
    return;
  }
  if (json.peek() !== OPEN_LIST) {
    yield JSON.parse(json.text());
    return;
  }
  for (let more = json.enter(CLOSE_LIST); more; more = json.advance(CLOSE_LIST)) {
    yield JSON.parse(json.text());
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
