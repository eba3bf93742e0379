import { type JsonKey, jsonKey } from '../text/json-reader.ts';

/** Names that a JavaScript server finds on every object, or that its libraries refuse as keys. */
const RESERVED: ReadonlySet<string> = new Set([
  ...Object.getOwnPropertyNames(Object.prototype),
  'prototype',
  'toJSON',
  'then',
]);

/**
 * Whether some server could take this name for more than a name. Yoga loses a variable that is
 * called `__proto__`, and a gateway takes the alias `__typename` for the object's type.
 */
export function isUnsafeName(name: string): boolean {
  return name.startsWith('__') || RESERVED.has(name);
}

const USUAL_PREFIX = '_scrim_';
const USUAL_TYPENAME = `${USUAL_PREFIX}type`;
const USUAL_TYPENAME_JSON = jsonKey(USUAL_TYPENAME);

/** The first of `_scrim1_`, `_scrim2_` and so on that the text lacks. */
function numberedPrefix(text: string): string {
  // The text is too short to have every number up to its own length.
  const isTaken = new Uint8Array(text.length + 2);
  for (const [, number] of text.matchAll(/_scrim([1-9]\d*)(?=_)/gi)) {
    isTaken[Math.min(Number(number), text.length + 1)] = 1;
  }
  return `_scrim${isTaken.indexOf(0, 1)}_`;
}

/** The names that scrim puts in one document. Each has a prefix that the client's text lacks. */
export class PrivateNames {
  readonly prefix: string;
  /** The alias under which scrim asks for an object's type. */
  readonly typename: string;
  readonly typenameJson: JsonKey;
  /** Nearly every document needs neither, and a cached plan would keep them. */
  #substitutes: Map<string, string> | undefined;
  #clientNames: Map<string, string> | undefined;
  #variables = 0;
  #fragments = 0;
  #reads = 0;
  #labels = 0;

  constructor(text: string) {
    const isUsual = !/_scrim_/i.test(text);
    this.prefix = isUsual ? USUAL_PREFIX : numberedPrefix(text);
    this.typename = isUsual ? USUAL_TYPENAME : `${this.prefix}type`;
    this.typenameJson = isUsual ? USUAL_TYPENAME_JSON : jsonKey(this.typename);
  }

  newVariable(): string {
    return `${this.prefix}${this.#variables++}`;
  }

  newFragment(): string {
    return `${this.prefix}f${this.#fragments++}`;
  }

  /** A label for a deferred fragment. */
  newLabel(): string {
    return `${this.prefix}d${this.#labels++}`;
  }

  /** An alias for a field that a condition reads. */
  newRead(): string {
    return `${this.prefix}r${this.#reads++}`;
  }

  isRead(name: string | number): boolean {
    return typeof name === 'string' && name.startsWith(`${this.prefix}r`);
  }

  /** Whether the text has such an alias in it. */
  mentionsRead(text: string): boolean {
    return text.includes(`${this.prefix}r`);
  }

  /** The name to send for one of the client's. An unsafe name always gets the same substitute. */
  upstreamName(clientName: string, isUnsafe = isUnsafeName(clientName)): string {
    if (!isUnsafe) {
      return clientName;
    }
    this.#substitutes ??= new Map();
    const name = this.#substitutes.get(clientName) ?? `${this.prefix}n${this.#substitutes.size}`;
    this.#substitutes.set(clientName, name);
    return this.standFor(name, clientName);
  }

  /** Records that the upstream knows `clientName` as `name`, and returns `name`. */
  standFor(name: string, clientName: string): string {
    this.#clientNames ??= new Map();
    this.#clientNames.set(name, clientName);
    return name;
  }

  /** The client's name for a name that the upstream uses. */
  clientName(name: string): string {
    return this.#clientNames?.get(name) ?? name;
  }

  /** Whether `upstreamName` has replaced it. Unlike an alias, this never depends on the policy. */
  isReplaced(clientName: string): boolean {
    return this.#substitutes?.has(clientName) ?? false;
  }

  /** Whether the upstream knows any of the client's names by another. */
  get hasSubstitutes(): boolean {
    return this.#clientNames !== undefined;
  }
}
