import {
  BACKSLASH,
  CLOSE_LIST,
  CLOSE_OBJECT,
  JsonReader,
  MAX_DEPTH,
  MalformedJson,
  OPEN_LIST,
  OPEN_OBJECT,
  QUOTE,
} from '../text/json-reader.ts';

const UNDERSCORE = 0x5f;

/**
 * Finds an object's type before the filter reads its members. The type may come last, as it does
 * from Apollo Client's documents and from servers that sort keys. The search then notes the type of
 * each object that it passes, so that no byte is searched twice however deeply objects nest.
 */
export class Typenames {
  readonly #json: JsonReader;
  readonly #alias: string;
  /** By the offset of the object, for those that start before `#json.at`. */
  #passed: Map<number, string> | undefined;

  /**
   * `alias` is the key under which scrim asks for a type. No client can take it, or `__typename`.
   */
  constructor(bytes: Uint8Array, alias: string) {
    this.#json = new JsonReader(bytes, 0);
    this.#alias = alias;
  }

  isTypeKey(key: string): boolean {
    return key === this.#alias || key === '__typename';
  }

  /** The type of the object at `start`. Offsets must be asked in rising order. */
  of(start: number): string | undefined {
    const json = this.#json;
    if (start < json.at) {
      return this.#passed?.get(start);
    }
    this.#passed = undefined;
    json.at = start;
    for (let more = json.enter(CLOSE_OBJECT); more; more = json.advance(CLOSE_OBJECT)) {
      const name = this.#readMember(0);
      if (name !== undefined) {
        return name;
      }
    }
    return undefined;
  }

  /** Returns the type if this member tells it. */
  #readMember(depth: number): string | undefined {
    const json = this.#json;
    if (this.#readKey() && json.peek() === QUOTE) {
      return json.name();
    }
    this.#passValue(depth);
    return undefined;
  }

  /** Returns whether it is a key for the type. */
  #readKey(): boolean {
    const json = this.#json;
    const first = json.bytes[json.at + 1];
    if (first === UNDERSCORE || first === BACKSLASH) {
      return json.takeKey(this.#alias) || this.isTypeKey(json.key());
    }
    json.skipKey();
    return false;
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
      const name = this.#readMember(depth);
      if (name !== undefined) {
        this.#passed ??= new Map();
        this.#passed.set(start, name);
      }
    }
  }
}
