import { LRUCache } from 'lru-cache';
import type { Caller } from './caller.ts';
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

/** 192 bits of a signature. */
const TAIL_LENGTH = 32;
/** Beyond this many entries, a token is kept only when it comes a second time. */
const OPEN_ENTRIES = 1000;
const SIGHTINGS = 2 ** 15;

export class CallerCache {
  readonly #signedOnly: boolean;
  readonly #sightings = new Int32Array(SIGHTINGS);
  readonly #entries = new LRUCache<string, Entry>({
    max: 10_000,
    maxSize: 16 * 1024 * 1024,
    // A JWT's claims take about as much room as its text. Those of other tokens have to be measured.
    sizeCalculation: ({ token, keys, caller }) =>
      (keys ? 2 * token.length : token.length + JSON.stringify(caller.claims).length) +
      caller.claimedRoles.reduce((sum, role) => sum + role.length, 0),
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
    if (this.#entries.size < OPEN_ENTRIES || this.#entries.has(key) || this.#wasSighted(key)) {
      this.#entries.set(key, { token, caller, until, keys });
    }
  }

  /** Keeping tokens that are used once would push out the others, and fill the heap with long-lived garbage. */
  #wasSighted(key: string): boolean {
    let hash = 0;
    for (let index = 0; index < key.length; index++) {
      hash = Math.imul(hash ^ key.charCodeAt(index), 0x01000193);
    }
    const slot = (hash >>> 8) % SIGHTINGS;
    const wasSighted = this.#sightings[slot] === hash;
    this.#sightings[slot] = hash;
    return wasSighted;
  }

  /** Each request brings its token as a new string, and hashing all of it costs many times more than comparing it. */
  #keyOf(token: string): string {
    return this.#signedOnly ? token.slice(-TAIL_LENGTH) : token;
  }
}
