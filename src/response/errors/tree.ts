import { isJsonObject } from '../../text/json.ts';
import { JsonReader, membersOf } from '../../text/json-reader.ts';
import { JSON_BYTES } from '../../text/json-scan.ts';
import type { Path } from './paths.ts';

/** A position in a response that has an error at it, or beneath it. An index is kept as text. */
export type ErrorNode = Map<string, ErrorNode>;

const { CLOSE_LIST, OPEN_LIST } = JSON_BYTES;

const MAX_PATH_STEPS = 2000;
/** Most positions have nothing beneath them, and share this. */
const LEAF: ErrorNode = new Map();

/** Where the upstream's errors stand. No condition may trust a value that has one. */
export class ErrorTree {
  readonly root: ErrorNode = new Map();
  /** Such an error may be the cause of any null. */
  readonly hasErrorWithoutPath: boolean;

  /** `body` is a JSON object. */
  constructor(body: Uint8Array, followsErrorWithoutPath = false) {
    this.hasErrorWithoutPath = followsErrorWithoutPath;
    for (const error of errorsIn(body)) {
      const path = isJsonObject(error) && error.path;
      if (isPath(path)) {
        this.#add(path);
      } else {
        this.hasErrorWithoutPath = true;
      }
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
