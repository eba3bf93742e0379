/**
 * Tells whether a text quotes what scrim added to a request: a private name, or a preset's name or
 * value.
 *
 * A word that the caller sent never counts. Otherwise they could have a guess echoed, and watch
 * whether it is cut. For the same reason nothing here looks at what the policy hides.
 */
import { Lexer, Source, TokenKind } from 'graphql';
import type { AuthorizedOperation } from '../../operation/authorize.ts';
import type { PrivateNames } from '../../operation/names.ts';
import { isJsonObject, type JsonObject, RawJson } from '../../text/json.ts';

const WORD = /[\p{L}\p{N}_]+/gu;

/** A single letter or digit stands in many texts that have nothing to do with it. */
const MIN_VALUE_LENGTH = 2;

/** A name such as `ownerId` or `owner_id` is no word of a sentence. */
const COMPOUND_NAME = /^\w+(?:_|[a-z][A-Z])/;
/** A name, with the mark that quotes it or leads to it in a path: `"shop"`, `where.shop`. */
const NAME = /(?<mark>["'`./])?(?<name>\w+)/g;

export class Additions {
  readonly #names: PrivateNames;
  readonly #sent: () => unknown;
  readonly #presetArguments: (() => readonly JsonObject[]) | undefined;
  #callersWords: ReadonlySet<string> | undefined;
  #isGuessedAt: boolean | undefined;
  #presetNames: ReadonlySet<string> | undefined;
  #valuesByWord: ReadonlyMap<string, readonly string[]> | undefined;

  /**
   * `sent` gives, as JSON, all of the caller's that went upstream. A request without presets has no
   * `presetArguments`. Both are seldom needed.
   */
  constructor(
    names: PrivateNames,
    sent: () => unknown = () => [],
    presetArguments?: () => readonly JsonObject[],
  ) {
    this.#names = names;
    this.#sent = sent;
    this.#presetArguments = presetArguments;
  }

  get hasPresets(): boolean {
    return this.#presetArguments !== undefined;
  }

  /** False is certain, and quick. */
  mayBeIn(json: string): boolean {
    return this.hasPresets || json.includes(this.#names.prefix);
  }

  isCallers(word: string): boolean {
    return this.#words().has(word.toLowerCase());
  }

  /** Whether the caller has sent a word that could be a private name. */
  isGuessedAt(): boolean {
    this.#isGuessedAt ??= [...this.#words()].some((word) => word.startsWith(this.#names.prefix));
    return this.#isGuessedAt;
  }

  /** The caller's own name for one that scrim sent in its place. */
  restored(word: string): string {
    const name = this.#names.clientName(word);
    return name === word || this.isCallers(word) ? word : name;
  }

  isQuotedIn(text: string): boolean {
    return (
      this.hasPrivateName(text) ||
      (this.hasPresets && (this.#hasValue(text) || this.#hasPresetName(text)))
    );
  }

  /** A plain word as a key, such as `code` or `status`, is the upstream's own. */
  isKey(key: string): boolean {
    const isPlainWord = /^[a-z]+$/.test(key);
    return isPlainWord ? this.hasPresets && this.#hasValue(key) : this.isQuotedIn(key);
  }

  hasPrivateName(text: string): boolean {
    const words = text.includes(this.#names.prefix) ? text.match(/\w+/g) : undefined;
    return words?.some((word) => this.#isPrivateName(word)) ?? false;
  }

  #words(): ReadonlySet<string> {
    this.#callersWords ??= new Set(Object.values(partsOf(this.#sent())).flat().flatMap(wordsOf));
    return this.#callersWords;
  }

  #isPrivateName(word: string): boolean {
    const names = this.#names;
    return word.includes(names.prefix) && names.clientName(word) === word && !this.isCallers(word);
  }

  #hasPresetName(text: string): boolean {
    this.#presetNames ??= new Set(
      partsOf(this.#presetArguments?.()).keys.filter((name) => !this.isCallers(name)),
    );
    for (const { groups: { mark, name = '' } = {} } of text.matchAll(NAME)) {
      const isMarked = mark !== undefined || name === text;
      if (this.#presetNames.has(name) && (isMarked || COMPOUND_NAME.test(name))) {
        return true;
      }
    }
    return false;
  }

  #hasValue(text: string): boolean {
    this.#valuesByWord ??= this.#indexValues();
    const lower = text.toLowerCase();
    const candidates = [...new Set(wordsOf(text))].flatMap(
      (word) => this.#valuesByWord?.get(word) ?? [],
    );
    return candidates.some((value) => lower.includes(value));
  }

  /** Each value that scrim added, under a word of it that the caller did not send. */
  #indexValues(): Map<string, string[]> {
    const byWord = new Map<string, string[]>();
    for (const value of new Set(partsOf(this.#presetArguments?.()).texts)) {
      const word = wordsOf(value).find((candidate) => !this.isCallers(candidate));
      if (word !== undefined && value.length >= MIN_VALUE_LENGTH) {
        const values = byWord.get(word) ?? [];
        // A message may quote it as JSON.
        values.push(value.toLowerCase(), JSON.stringify(value.toLowerCase()).slice(1, -1));
        byWord.set(word, values);
      }
    }
    return byWord;
  }
}

export function hasPresets({ plan }: AuthorizedOperation): boolean {
  return plan.ruledFields.some(({ derived }) => derived.size > 0);
}

/** Each argument that a preset touches, as the upstream gets it: `{ where: { shop: 7 } }`. */
export function presetArguments({ plan, values }: AuthorizedOperation): JsonObject[] {
  return plan.ruledFields.flatMap(({ derived }) =>
    [...derived].map(([{ name }, variable]) => ({ [name]: values[variable] })),
  );
}

/** The names and values in a document, as the upstream reads them: no comments, and no escapes. */
export function tokensOf(document: string): unknown[] {
  const lexer = new Lexer(new Source(document));
  const tokens: unknown[] = [];
  for (let token = lexer.advance(); token.kind !== TokenKind.EOF; token = lexer.advance()) {
    const isNumber = token.kind === TokenKind.INT || token.kind === TokenKind.FLOAT;
    tokens.push(isNumber ? new RawJson(token.value) : token.value);
  }
  return tokens;
}

function wordsOf(text: string): string[] {
  return text.toLowerCase().match(WORD) ?? [];
}

/** The keys in a JSON value, and its strings and numbers. */
function partsOf(root: unknown): Record<'keys' | 'texts', string[]> {
  const keys: string[] = [];
  const texts: string[] = [];
  const pending = [root];
  while (pending.length > 0) {
    const value = pending.pop();
    if (typeof value === 'string' || typeof value === 'number') {
      texts.push(String(value));
    } else if (value instanceof RawJson) {
      texts.push(value.text, String(Number(value.text)));
    } else if (Array.isArray(value)) {
      for (const item of value) {
        pending.push(item);
      }
    } else if (isJsonObject(value)) {
      for (const [key, inner] of Object.entries(value)) {
        keys.push(key);
        pending.push(inner);
      }
    }
  }
  return { keys, texts };
}
