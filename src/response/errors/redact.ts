/** Cuts suggestions, and whatever quotes an addition of scrim's, from the upstream's own words. */
import type { JsonReader } from '../../text/json-reader.ts';
import { JSON_BYTES } from '../../text/json-scan.ts';
import type { AddedBytes } from '../added-bytes.ts';
import type { Edits } from '../edits.ts';
import { Items } from '../items.ts';
import type { Additions } from './additions.ts';

const { OPEN_LIST, OPEN_OBJECT, QUOTE } = JSON_BYTES;

/** It offers a name in quotes, as PostgreSQL's hints do too. .NET writes quotes as `\u0022`. */
const SUGGESTION =
  / ?\(?(?:Did|Perhaps|Maybe) you meant?\b(?=[^?]{0,60}?(?:["'`]|\\u00(?:22|27|60))\w)/;
const ESCAPE_OR_WORD = /\\u.{4}|\\.|\w+/g;
/** Hasura tells where an error is, down to the input field, which a preset may have added. */
const ARGUMENT_PATH = /^\$\.selectionSet\..*?\.args\.(.*)/;

const decoder = new TextDecoder();

export function withoutSuggestion(text: string): string {
  const at = text.search(SUGGESTION);
  return at < 0 ? text : text.slice(0, at);
}

export class Redactor {
  readonly #json: JsonReader;
  readonly #edits: Edits;
  readonly #additions: Additions;
  readonly #addedBytes: AddedBytes;

  constructor(json: JsonReader, edits: Edits, additions: Additions, addedBytes: AddedBytes) {
    this.#json = json;
    this.#edits = edits;
    this.#additions = additions;
    this.#addedBytes = addedBytes;
  }

  /**
   * Passes one value. Returns false if it must go whole. An object loses only the members that
   * must, so that an error's code outlives a detail beside it.
   */
  value(): boolean {
    const json = this.#json;
    const start = json.at;
    if (!mayNeedRedacting(json.text(), this.#additions)) {
      return true;
    }
    json.at = start;
    return this.#value();
  }

  #value(): boolean {
    const first = this.#json.peek();
    if (first === OPEN_OBJECT) {
      return this.#object();
    }
    if (first === OPEN_LIST) {
      return this.#list();
    }
    if (first === QUOTE) {
      return this.#string();
    }
    // A shorter number is as likely to be a status, a cost or a count.
    const text = this.#json.text();
    return !/\d{4}/.test(text) || !this.#additions.isQuotedIn(text);
  }

  #object(): boolean {
    for (const members = new Items(this.#json, this.#edits); members.next(); ) {
      const isAdded = this.#additions.isKey(this.#json.key());
      const isKept = this.#value();
      if (isAdded || !isKept) {
        members.drop();
      }
    }
    return true;
  }

  /** A list with a gap would say something else, as a path would. */
  #list(): boolean {
    let isKept = true;
    for (const items = new Items(this.#json, this.#edits); items.next(); ) {
      const isItemKept = this.#value();
      isKept &&= isItemKept;
    }
    return isKept;
  }

  #string(): boolean {
    const start = this.#json.at;
    const bytes = this.#json.slice();
    // As ASCII it has one character for each byte, so its offsets are the response's.
    const ascii = decoder.decode(bytes.map((byte) => (byte < 0x80 ? byte : 0)));
    const kept = withoutSuggestion(ascii.slice(0, -1));
    const text: string = JSON.parse(`${decoder.decode(bytes.subarray(0, kept.length))}"`);
    if (this.#additions.isQuotedIn(text) || this.#leadsIntoPreset(text)) {
      return false;
    }
    this.#restoreNames(kept, start);
    if (kept.length < bytes.length - 1) {
      this.#edits.cut(start + kept.length, start + bytes.length - 1);
    }
    return true;
  }

  #leadsIntoPreset(text: string): boolean {
    const inputs = this.#additions.hasPresets ? ARGUMENT_PATH.exec(text)?.[1] : undefined;
    const names = inputs?.match(/[A-Za-z_]\w*/g) ?? [];
    return names.some((name) => !this.#additions.isCallers(name));
  }

  /** A message may quote a path or a variable, as graphql-java's do. */
  #restoreNames(ascii: string, start: number): void {
    for (const { 0: word, index } of ascii.matchAll(ESCAPE_OR_WORD)) {
      const name = this.#additions.restored(word);
      if (name !== word) {
        this.#addedBytes.spendOnName(name);
        this.#edits.replace(start + index, start + index + word.length, name);
      }
    }
  }
}

/** False is certain, and quick. */
export function mayNeedRedacting(json: string, additions: Additions): boolean {
  return json.includes(' you mean') || additions.mayBeIn(json);
}
