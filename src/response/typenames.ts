import type { PrivateNames } from '../operation/names.ts';
import type { JsonReader } from '../text/json-reader.ts';
import { JSON_BYTES, MAX_DEPTH, MalformedJson } from '../text/json-scan.ts';

const { BACKSLASH, CLOSE_LIST, CLOSE_OBJECT, OPEN_LIST, OPEN_OBJECT, QUOTE } = JSON_BYTES;

const UNDERSCORE = 0x5f;

/**
 * Finds an object's type before the filter reads its members. The type may come last, as it does
 * from Apollo Client's documents and from servers that sort keys. The search then notes the type of
 * each object that it passes, so that no byte is searched twice however deeply objects nest.
 */
export class Typenames {
  readonly #json: JsonReader;
  readonly #names: PrivateNames;
  /** Where the last search ended, and the types of the objects that it passed, by their offsets. */
  #searchEnd = 0;
  #passed: Map<number, string> | undefined;
  /** Where the member starts that ended the last search, if scrim had asked for it. */
  #aliasStart = -1;

  constructor(json: JsonReader, names: PrivateNames) {
    this.#json = json;
    this.#names = names;
  }

  /** No client can use either of these keys for another field. */
  isTypeKey(key: string): boolean {
    return key === '__typename' || key === this.#names.typename;
  }

  /** The type of the object that comes next. The reader stays where it is. */
  find(): string | undefined {
    const json = this.#json;
    const start = json.at;
    if (start < this.#searchEnd) {
      return this.#passed?.get(start);
    }
    this.#passed = undefined;
    const name = this.#search();
    this.#searchEnd = json.at;
    json.at = start;
    return name;
  }

  /** Whether the next member is the one under scrim's alias that `find` has just read. */
  isAliasNext(): boolean {
    return this.#json.at === this.#aliasStart;
  }

  skipAlias(): void {
    this.#json.at = this.#searchEnd;
  }

  #search(): string | undefined {
    const json = this.#json;
    this.#aliasStart = -1;
    for (let more = json.enter(CLOSE_OBJECT); more; more = json.advance(CLOSE_OBJECT)) {
      const start = json.at;
      const isAlias = json.skipKeyIfNext(this.#names.typenameJson);
      const name = this.#readValue(isAlias || this.#readKey(), 0);
      if (name !== undefined) {
        this.#aliasStart = isAlias ? start : -1;
        return name;
      }
    }
    return undefined;
  }

  /** Returns whether it is a key for the type. */
  #readKey(): boolean {
    const json = this.#json;
    const first = json.bytes[json.at + 1];
    if (first === UNDERSCORE || first === BACKSLASH) {
      return this.isTypeKey(json.key());
    }
    json.skipKey();
    return false;
  }

  /** Returns the type, if this member tells it. */
  #readValue(isType: boolean, depth: number): string | undefined {
    if (isType && this.#json.peek() === QUOTE) {
      return this.#json.name();
    }
    this.#passValue(depth);
    return undefined;
  }

  #passValue(depth: number): void {
    const json = this.#json;
    if (depth > MAX_DEPTH) {
      throw new MalformedJson(json.at, 'nests too deeply');
    }
    if (json.peek() === OPEN_OBJECT) {
      this.#passObject(depth + 1);
    } else if (json.peek() === OPEN_LIST) {
      for (let more = json.enter(CLOSE_LIST); more; more = json.advance(CLOSE_LIST)) {
        this.#passValue(depth + 1);
      }
    } else {
      json.skip();
    }
  }

  #passObject(depth: number): void {
    const json = this.#json;
    const start = json.at;
    for (let more = json.enter(CLOSE_OBJECT); more; more = json.advance(CLOSE_OBJECT)) {
      const name = this.#readValue(this.#readKey(), depth);
      if (name !== undefined) {
        this.#passed ??= new Map();
        this.#passed.set(start, name);
      }
    }
  }
}
