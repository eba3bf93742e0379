/** JSON text that `stringifyJson` writes as it is. From `parseJson`, always a number. */
export class RawJson {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }

  /** For `JSON.stringify`, which rounds. */
  toJSON(): unknown {
    if (isExact) {
      throw MET_RAW_JSON;
    }
    return JSON.parse(this.text);
  }
}

/** The value of a JSON number's text, such that printing it gives that text again. */
export function exactNumber(text: string): number | RawJson {
  // This is how Java writes a whole number as a float, and is quick to tell.
  if (text.endsWith('.0')) {
    return new RawJson(text);
  }
  const value = Number(text);
  return String(value) === text ? value : new RawJson(text);
}

/** Finds numbers that parsing may change: long or tiny ones, -0, a final zero, an exponent. */
const SUSPECT =
  /(?:^|[:,[])\s*(?=-?(?:[\d.]{16}|\d+\.\d*0(?!\d)|[\d.]+[eE]|0\.0{6})|-0(?![\d.]))([\d.eE+-]+)/g;

/** Quick, since it does not tell strings apart. A number inside one only costs time. */
export function hasInexactNumber(text: string): boolean {
  SUSPECT.lastIndex = 0;
  for (let match = SUSPECT.exec(text); match; match = SUSPECT.exec(text)) {
    if (String(Number(match[1])) !== match[1]) {
      return true;
    }
  }
  return false;
}

const MET_RAW_JSON = new Error('The value holds a RawJson.');
/** Whether `stringifyJson` is under way. */
let isExact = false;

/** The native printer does the work, unless it meets a `RawJson`. */
export function stringifyJson(value: unknown): string {
  isExact = true;
  try {
    return JSON.stringify(value);
  } catch (error) {
    if (error !== MET_RAW_JSON) {
      throw error;
    }
  } finally {
    isExact = false;
  }
  const pieces: string[] = [];
  print(value, pieces);
  return pieces.join('');
}

function print(value: unknown, pieces: string[]): void {
  if (value instanceof RawJson) {
    pieces.push(value.text);
  } else if (typeof value !== 'object' || value === null) {
    pieces.push(JSON.stringify(value) ?? 'null');
  } else if (Array.isArray(value)) {
    printList(value, pieces);
  } else if ('toJSON' in value && typeof value.toJSON === 'function') {
    print(value.toJSON(), pieces);
  } else {
    printObject(value as Record<string, unknown>, pieces);
  }
}

function printList(items: readonly unknown[], pieces: string[]): void {
  let separator = '[';
  for (const item of items) {
    pieces.push(separator);
    print(item, pieces);
    separator = ',';
  }
  pieces.push(separator === '[' ? '[]' : ']');
}

function printObject(object: Readonly<Record<string, unknown>>, pieces: string[]): void {
  let separator = '{';
  for (const key of Object.keys(object)) {
    if (object[key] !== undefined) {
      pieces.push(separator, JSON.stringify(key), ':');
      print(object[key], pieces);
      separator = ',';
    }
  }
  pieces.push(separator === '{' ? '{}' : '}');
}
