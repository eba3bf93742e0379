import type { JsonReader } from '../text/json-reader.ts';
import { JSON_BYTES } from '../text/json-scan.ts';
import type { Edits, Insert } from './edits.ts';

const { CLOSE_LIST, CLOSE_OBJECT, OPEN_LIST, QUOTE } = JSON_BYTES;

/**
 * Steps through the members of an object or the items of a list, and keeps the commas right when
 * some are dropped or added. A dropped one takes its white space with it, so the result is what the
 * upstream would have written without it.
 */
export class Items {
  readonly #json: JsonReader;
  readonly #edits: Edits;
  #close = CLOSE_LIST as number;
  /** The offset after the opening bracket, and the number of edits there. */
  #inside = 0;
  #editsAtOpen = 0;
  /** The same for the current item's start. The offset is -1 before the first item. */
  #start = -1;
  #editsAtStart = 0;
  #previousEnd = 0;
  #isDropped = false;
  #hasKept = false;

  /** `json` is at the opening bracket. */
  constructor(json: JsonReader, edits: Edits) {
    this.#json = json;
    this.#edits = edits;
    this.open();
  }

  /** Starts anew at another opening bracket, which is quicker than making a new one. */
  open(): this {
    const json = this.#json;
    this.#close = json.peek() === OPEN_LIST ? CLOSE_LIST : CLOSE_OBJECT;
    this.#inside = json.at + 1;
    this.#editsAtOpen = this.#edits.count;
    this.#start = -1;
    this.#isDropped = false;
    this.#hasKept = false;
    return this;
  }

  /** Moves to the next key or item, once the current one has been read. False after the last. */
  next(): boolean {
    const json = this.#json;
    let hasMore: boolean;
    if (this.#start < 0) {
      hasMore = json.enter(this.#close);
    } else {
      hasMore = this.#leaveItem();
    }
    this.#start = json.at;
    this.#editsAtStart = this.#edits.count;
    return hasMore;
  }

  /** Removes the current item, and any edits within it. */
  drop(): void {
    this.#isDropped = true;
  }

  /** Adds a member before the current one, which must be kept and have no edits yet. */
  insertBefore(...member: readonly Insert[]): void {
    for (const insert of member) {
      this.#edits.insert(this.#start, insert);
    }
    this.#edits.insert(this.#start, ',');
  }

  /** Adds a last member or item, once `next` has returned false. */
  append(...item: readonly Insert[]): void {
    const at = this.#hasKept ? this.#previousEnd : this.#json.at - 1;
    if (this.#hasKept) {
      this.#edits.insert(at, ',');
    }
    for (const insert of item) {
      this.#edits.insert(at, insert);
    }
    this.#previousEnd = at;
    this.#hasKept = true;
  }

  /** Replaces the current member's key, which has just been read. */
  renameKey(key: string): void {
    const { bytes, at } = this.#json;
    const closingQuote = bytes.lastIndexOf(QUOTE, at - 1);
    this.#edits.replace(this.#start + 1, closingQuote, key);
  }

  /** Whether any item is left so far. */
  get hasKept(): boolean {
    return this.#hasKept;
  }

  #leaveItem(): boolean {
    const end = this.#json.at;
    const hasMore = this.#json.advance(this.#close);
    if (this.#isDropped) {
      this.#cutItem(end, hasMore);
    } else {
      this.#hasKept = true;
    }
    this.#isDropped = false;
    this.#previousEnd = end;
    return hasMore;
  }

  #cutItem(end: number, hasMore: boolean): void {
    const edits = this.#edits;
    edits.rollBack(this.#editsAtStart);
    if (this.#hasKept) {
      edits.cut(this.#previousEnd, end);
    } else if (hasMore) {
      edits.cut(this.#start, this.#json.at);
    } else {
      edits.rollBack(this.#editsAtOpen);
      edits.cut(this.#inside, this.#json.at - 1);
    }
  }
}
