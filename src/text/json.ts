/**
 * JSON with every digit intact. The native parser and printer do the work; a number that they would
 * change (9007199254740993, 1.10, 1e3) crosses them as a marked string and is a `RawJson` in
 * between.
 */

export type JsonObject = Record<string, unknown>;

/** Finds numbers that parsing may change: long or tiny ones, -0, a final zero, an exponent. */
const SUSPECT =
  /(?:^|[:,[])\s*(?=-?(?:[\d.]{16}|\d+\.\d*0(?!\d)|[\d.]+[eE]|0\.0{6})|-0(?![\d.]))([\d.eE+-]+)/g;
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

/** The texts met by the `stringifyJson` call under way. */
let met: string[] | undefined;
let secret: string | undefined;

/**
 * A secret prefix, which no input can forge. It is made on first use, since workerd has no random
 * numbers while a module loads.
 */
function marker(): string {
  secret ??= crypto.randomUUID();
  return secret;
}

/** JSON text that `stringifyJson` writes as it is. From `parseJson`, always a number. */
export class RawJson {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }

  toJSON(): unknown {
    return met ? `${marker()}${met.push(this.text) - 1}` : JSON.parse(this.text);
  }
}

/** The value of a JSON number's text, such that printing it gives that text again. */
export function exactNumber(text: string): number | RawJson {
  const value = Number(text);
  return String(value) === text ? value : new RawJson(text);
}

/** Throws a `SyntaxError` for text that is not JSON. */
export function parseJson(text: string): unknown {
  const rounded: unknown = JSON.parse(text);
  if (!mayChange(text)) {
    return rounded;
  }
  const mark = marker();
  const marked = text.replace(STRING_OR_NUMBER, (token) =>
    token.startsWith('"') || String(Number(token)) === token ? token : `"${mark}${token}"`,
  );
  return marked.length === text.length ? rounded : unmark(JSON.parse(marked), mark);
}

/** Quick, since it does not tell strings apart. A number inside one only costs time. */
function mayChange(text: string): boolean {
  SUSPECT.lastIndex = 0;
  for (let match = SUSPECT.exec(text); match; match = SUSPECT.exec(text)) {
    if (String(Number(match[1])) !== match[1]) {
      return true;
    }
  }
  return false;
}

/** Not a reviver, which is slower and overflows the stack on deep input. */
function unmark(root: unknown, mark: string): unknown {
  const top: JsonObject = { root };
  const pending = [top];
  for (let holder = pending.pop(); holder; holder = pending.pop()) {
    for (const key of Object.keys(holder)) {
      const value = holder[key];
      if (typeof value === 'object' && value !== null) {
        pending.push(value as JsonObject);
      } else if (typeof value === 'string' && value.startsWith(mark)) {
        holder[key] = new RawJson(value.slice(mark.length));
      }
    }
  }
  return top.root;
}

export function stringifyJson(value: unknown): string {
  const texts: string[] = [];
  met = texts;
  try {
    const json = JSON.stringify(value);
    if (texts.length === 0) {
      return json;
    }
    return json.replace(
      new RegExp(`"${marker()}(\\d+)"`, 'g'),
      (_, index) => texts[Number(index)] ?? 'null',
    );
  } finally {
    met = undefined;
  }
}

/** All that `JSON.stringify` escapes, and surrogates in pairs too. */
const NEEDS_ESCAPE = /[^ !#-[\]-\ud7ff\ue000-\uffff]/;

/** The same as `JSON.stringify`, and several times faster for a long text that needs no escape. */
export function stringifyText(text: string): string {
  return NEEDS_ESCAPE.test(text) ? JSON.stringify(text) : `"${text}"`;
}

/** True for `{...}` alone: not for a list, a `RawJson` or any other class's instance. */
export function isJsonObject(value: unknown): value is JsonObject {
  if (typeof value !== 'object' || value === null) {
    return false;
  }
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null;
}

/**
 * Reads a key that someone else chose, so that `constructor` or `__proto__` finds nothing
 * inherited.
 */
export function own(object: Readonly<JsonObject>, key: string): unknown {
  return Object.hasOwn(object, key) ? object[key] : undefined;
}

/** Sets a key that someone else chose, even `__proto__`. */
export function setOwn(object: JsonObject, key: string, value: unknown): void {
  Object.defineProperty(object, key, {
    value,
    writable: true,
    enumerable: true,
    configurable: true,
  });
}

/**
 * A text is a literal key first, and then a dotted path: claims are often named by URLs, which have
 * dots.
 */
export function valueAt(object: Readonly<JsonObject>, path: string | readonly string[]): unknown {
  if (typeof path === 'string' && Object.hasOwn(object, path)) {
    return object[path];
  }
  let value: unknown = object;
  for (const key of typeof path === 'string' ? path.split('.') : path) {
    value = isJsonObject(value) ? own(value, key) : undefined;
  }
  return value;
}
