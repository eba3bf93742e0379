/** Edits the upstream's list of errors. Each keeps its `message`, `path` and `extensions`. */
import type { PrivateNames } from '../../operation/names.ts';
import type { JsonReader } from '../../text/json-reader.ts';
import { JSON_BYTES } from '../../text/json-scan.ts';
import type { AddedBytes } from '../added-bytes.ts';
import type { Edits } from '../edits.ts';
import { Items } from '../items.ts';
import { clientPath, MASKED_MESSAGE } from './added.ts';
import type { ErrorPaths, Path } from './paths.ts';
import { isPath } from './tree.ts';

const { OPEN_LIST, OPEN_OBJECT, QUOTE } = JSON_BYTES;

const MASKED = JSON.stringify(MASKED_MESSAGE);
const decoder = new TextDecoder();
const ESCAPE_OR_WORD = /\\u.{4}|\\.|\w+/g;

/** What the pass over `data` has left for the errors. */
interface FilteredData {
  readonly paths: ErrorPaths;
  readonly addedBytes: AddedBytes;
  /** Whether a condition has kept back something that the upstream resolved. */
  readonly hasFailedChecks: boolean;
}

export class UpstreamErrors {
  /** How many errors the upstream sent, and how many of them have a path. */
  count = 0;
  withPath = 0;
  readonly #json: JsonReader;
  readonly #edits: Edits;
  readonly #paths: ErrorPaths;
  readonly #addedBytes: AddedBytes;
  readonly #names: PrivateNames;
  readonly #isMasked: boolean;
  readonly #hasFailedChecks: boolean;
  /** Whether an error without a path was dropped, so that a masked one must stand for it. */
  #needsMasked = false;

  constructor(
    json: JsonReader,
    edits: Edits,
    { paths, addedBytes, hasFailedChecks }: FilteredData,
    names: PrivateNames,
    isMasked: boolean,
  ) {
    this.#json = json;
    this.#edits = edits;
    this.#paths = paths;
    this.#addedBytes = addedBytes;
    this.#names = names;
    this.#isMasked = isMasked;
    this.#hasFailedChecks = hasFailedChecks;
  }

  /** Passes the list, and puts scrim's own errors at its end. Returns whether it was emptied. */
  edit(added: string): boolean {
    const items = new Items(this.#json, this.#edits);
    let hasDropped = false;
    while (items.next()) {
      const isKept = this.#editError();
      if (!isKept) {
        items.drop();
        hasDropped = true;
      }
    }
    if (this.#needsMasked) {
      items.append(`{"message":${MASKED}}`);
    }
    if (added) {
      items.append(added);
    }
    return hasDropped && !items.hasKept;
  }

  /** Returns false if the item is not an object, or its path leads into a withheld value. */
  #editError(): boolean {
    const json = this.#json;
    if (json.peek() !== OPEN_OBJECT) {
      json.skip();
      return false;
    }
    const isMasked = this.#isMasked || this.#quotesPrivateField();
    const members = new Items(json, this.#edits);
    let hasMessage = false;
    let place: 'none' | 'shown' | 'withheld' = 'none';
    while (members.next()) {
      const key = json.key();
      if (key === 'message' && json.peek() === QUOTE) {
        this.#editMessage(isMasked);
        hasMessage = true;
      } else if (key === 'path' && json.peek() === OPEN_LIST && place === 'none') {
        place = this.#editPath(members);
      } else if (key === 'extensions' && json.peek() === OPEN_OBJECT && !isMasked) {
        json.skip();
      } else {
        // Its `locations`, above all, are in a document that the client never saw.
        json.skip();
        members.drop();
      }
    }
    if (!hasMessage) {
      this.#addedBytes.spend(MASKED.length);
      members.append(`"message":${MASKED}`);
    }
    this.count++;
    this.withPath += place === 'none' ? 0 : 1;
    // Without a path, it may be about an object that is withheld.
    if (place === 'none' && this.#hasFailedChecks) {
      this.#needsMasked = true;
      return false;
    }
    return place !== 'withheld';
  }

  /** Whether the next error quotes a field that scrim added. The reader stays where it is. */
  #quotesPrivateField(): boolean {
    const json = this.#json;
    const start = json.at;
    const isQuoted = this.#names.hasReads && this.#names.mentionsRead(json.text());
    json.at = start;
    return isQuoted;
  }

  #editMessage(isMasked: boolean): void {
    const json = this.#json;
    const start = json.at;
    if (isMasked) {
      json.skip();
      this.#edits.replace(start, json.at, MASKED);
    } else if (this.#names.hasSubstitutes) {
      this.#restoreNames(start);
    } else {
      json.skip();
    }
  }

  /** A message may quote a path or a variable, as graphql-java's do. */
  #restoreNames(start: number): void {
    const names = this.#names;
    // As ASCII it has one character for each byte, so its offsets are the response's.
    const ascii = this.#json.slice().map((byte) => (byte < 0x80 ? byte : 0));
    const text = decoder.decode(ascii);
    if (!text.includes(names.prefix)) {
      return;
    }
    for (const { 0: word, index } of text.matchAll(ESCAPE_OR_WORD)) {
      if (names.clientName(word) !== word) {
        this.#addedBytes.spendOnName(names.clientName(word));
        this.#edits.replace(start + index, start + index + word.length, names.clientName(word));
      }
    }
  }

  #editPath(members: Items): 'none' | 'shown' | 'withheld' {
    const json = this.#json;
    const start = json.at;
    const given: unknown = JSON.parse(json.text());
    if (!isPath(given)) {
      members.drop();
      return 'none';
    }
    const followed = this.#paths.follow(given);
    if (followed.isWithheld || given.some((step) => this.#names.isRead(step))) {
      return 'withheld';
    }
    this.#replaceSteps(start, given, clientPath(followed.path, this.#names));
    return 'shown';
  }

  /** Step by step, so that the spaces between them stay. */
  #replaceSteps(start: number, given: Path, path: Path): void {
    const json = this.#json;
    if (path.every((step, at) => step === given[at])) {
      return;
    }
    json.at = start;
    const steps = new Items(json, this.#edits);
    for (let at = 0; steps.next(); at++) {
      const from = json.at;
      json.skip();
      if (path[at] !== given[at]) {
        this.#addedBytes.spendOnName(path[at] as string | number);
        this.#edits.replace(from, json.at, JSON.stringify(path[at]));
      }
    }
  }
}
