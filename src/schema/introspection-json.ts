/** `JSON.parse` and `JSON.stringify` for an introspection result, with a pause after each type. */
import { mapInSteps, type Steps } from '../steps.ts';
import { isJsonObject, type JsonObject } from '../text/json.ts';
import {
  expect,
  JSON_BYTES,
  MalformedJson,
  skipColon,
  skipSpace,
  skipString,
  skipValue,
} from '../text/json-scan.ts';

const { CLOSE_LIST, CLOSE_OBJECT, COMMA, OPEN_LIST, OPEN_OBJECT } = JSON_BYTES;

/** The keys on the way to the list of types. Every other value is small, and is parsed whole. */
const PATH = ['data', '__schema', 'types'];

const decoder = new TextDecoder();

/** Gives what `JSON.parse` gives, and throws what it throws. */
export function* parseIntrospectionJson(bytes: Uint8Array): Steps<unknown> {
  try {
    return yield* new Reader(bytes).document();
  } catch (error) {
    if (!(error instanceof MalformedJson)) {
      throw error;
    }
    return JSON.parse(decoder.decode(bytes));
  }
}

class Reader {
  readonly #bytes: Uint8Array;
  readonly #view: DataView;
  #at: number;

  constructor(bytes: Uint8Array) {
    this.#bytes = bytes;
    this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
    this.#at = skipSpace(bytes, 0);
  }

  *document(): Steps<unknown> {
    const value = yield* this.#container(PATH);
    if (skipSpace(this.#bytes, this.#at) < this.#bytes.length) {
      throw new MalformedJson(this.#at);
    }
    return value;
  }

  *#container(keys: readonly string[]): Steps<unknown> {
    switch (this.#bytes[this.#at]) {
      case OPEN_OBJECT:
        return yield* this.#object(keys);
      case OPEN_LIST:
        return yield* mapInSteps(this.#items(CLOSE_LIST), () => this.#whole());
      default:
        return this.#whole();
    }
  }

  *#object(keys: readonly string[]): Steps<JsonObject> {
    const entries: [string, unknown][] = [];
    for (const _ of this.#items(CLOSE_OBJECT)) {
      const key = this.#parseTo(skipString(this.#bytes, this.#view, this.#at)) as string;
      this.#at = skipColon(this.#bytes, this.#at);
      const depth = keys.indexOf(key);
      const value = depth < 0 ? this.#whole() : yield* this.#container(keys.slice(depth + 1));
      entries.push([key, value]);
    }
    return Object.fromEntries(entries);
  }

  /** Stops at the start of each item, for the caller to read it. */
  *#items(close: number): Generator<void> {
    this.#at = skipSpace(this.#bytes, this.#at + 1);
    let hasMore = this.#bytes[this.#at] !== close;
    while (hasMore) {
      yield;
      this.#at = skipSpace(this.#bytes, this.#at);
      hasMore = this.#bytes[this.#at] === COMMA;
      if (hasMore) {
        this.#at = skipSpace(this.#bytes, this.#at + 1);
      }
    }
    this.#at = expect(this.#bytes, this.#at, close);
  }

  #whole(): unknown {
    return this.#parseTo(skipValue(this.#bytes, this.#view, this.#at, 0));
  }

  #parseTo(end: number): unknown {
    const text = decoder.decode(this.#bytes.subarray(this.#at, end));
    this.#at = end;
    return JSON.parse(text);
  }
}

/** A text that is equal for equal results. */
export function* sourceOf({ __schema }: JsonObject): Steps<string> {
  const { types, ...rest } = isJsonObject(__schema) ? __schema : { types: undefined };
  const parts = [rest, ...(Array.isArray(types) ? types : [types])];
  const texts = yield* mapInSteps(parts, (part) => JSON.stringify(part));
  return texts.join('\n');
}
