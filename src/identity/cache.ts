import { LRUCache } from 'lru-cache';
import { maxCacheBytes } from '../cache-sizes.ts';
import { LRU_ENTRY_BYTES, textBytes } from '../text/heap-size.ts';
import { SeenKeys } from '../text/seen-keys.ts';
import type { Caller } from './caller.ts';
import { callerSizer } from './caller-size.ts';
import type { KeySet } from './keys/ring.ts';

/** A caller, and for how long the token need not be checked again. */
export interface VerifiedToken {
  readonly caller: Caller;
  readonly until: number;
  /** The keys that verified the token. */
  readonly keys: KeySet | undefined;
}

interface Entry extends VerifiedToken {
  readonly token: string;
}

/** The length of a signed token's cache key: the last 192 bits of its signature. */
const TAIL_LENGTH = 32;
/** Once the cache has this many entries, a token is cached only on its second use. */
const MAX_UNCONDITIONAL_ENTRIES = 1000;
/** With its object and two slices: the token is one of its copy, and the key one of the token. */
const ENTRY_BYTES = LRU_ENTRY_BYTES + 128;

export class CallerCache {
  readonly #signedOnly: boolean;
  readonly #seen = new SeenKeys();
  readonly #callerBytes = callerSizer();
  readonly #entries = new LRUCache<string, Entry>({
    max: 10_000,
    maxSize: maxCacheBytes('verifiedTokens'),
    sizeCalculation: ({ token, caller }) =>
      ENTRY_BYTES + textBytes(token) + this.#callerBytes(caller),
  });

  /** `signedOnly` says that every token ends in a signature. */
  constructor(signedOnly: boolean) {
    this.#signedOnly = signedOnly;
  }

  get(token: string): Caller | undefined {
    const entry = this.#entries.get(this.#keyOf(token));
    if (entry?.token !== token) {
      return undefined;
    }
    const now = Date.now();
    return now < entry.until && (!entry.keys || now < entry.keys.freshUntil)
      ? entry.caller
      : undefined;
  }

  set(token: string, { caller, until, keys }: VerifiedToken): void {
    const key = this.#keyOf(token);
    const needsSecondUse =
      this.#entries.size >= MAX_UNCONDITIONAL_ENTRIES && !this.#entries.has(key);
    if (needsSecondUse) {
      const wasSeen = this.#seen.mark(key);
      if (!wasSeen) {
        return;
      }
    }
    this.#entries.set(key, { token, caller, until, keys });
  }

  /**
   * A token is a new string in each request, so a Map would hash all of it each time. It is much
   * cheaper to hash the end of its signature and then compare the whole token.
   */
  #keyOf(token: string): string {
    return this.#signedOnly ? token.slice(-TAIL_LENGTH) : token;
  }
}
