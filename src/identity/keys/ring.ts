import type { CryptoKey } from 'jose';
import { importJWK } from 'jose/key/import';
import type { Log } from '../../log.ts';
import { messageOf } from '../../text/problem.ts';
import { waitAtMost } from '../../wait.ts';
import { unavailable } from '../refusals.ts';
import type { IdentitySettings } from '../settings.ts';
import { SingleFlight } from '../single-flight.ts';
import type { BoundKey } from './jwk.ts';
import type { KeySource } from './source.ts';

export interface Key extends BoundKey {
  readonly imported: CryptoKey;
}

/**
 * Each cached caller points to the set that verified its token, so a change of `freshUntil` extends
 * or ends all of their entries.
 */
export interface KeySet {
  readonly keys: readonly Key[];
  freshUntil: number;
}

export type KeyTimes = Pick<IdentitySettings, 'keyRefreshSeconds' | 'keyGraceSeconds'>;

/**
 * The minimum time between reads that an unknown key causes, and the maximum time between attempts
 * during an outage.
 */
const PAUSE_MS = 10_000;
const FIRST_RETRY_MS = 500;
/** How long a request waits for newer keys when it can fall back on known ones. */
const MAX_WAIT_MS = 1000;

/**
 * One issuer's keys, ready to verify with. Keys are read only when a request needs them, so there
 * is no timer to stop.
 */
export class KeyRing {
  readonly #issuer: string;
  readonly #source: KeySource;
  readonly #log: Log;
  readonly #refreshMs: number;
  readonly #graceMs: number;
  readonly #singleFlight = new SingleFlight<void>();
  #set: KeySet = { keys: [], freshUntil: 0 };
  #fingerprint = '';
  #readAt = 0;
  #searchedAt = 0;
  #outage:
    | { readonly reason: string; readonly pause: number; readonly retryAt: number }
    | undefined;

  constructor(issuer: string, source: KeySource, times: KeyTimes, log: Log) {
    this.#issuer = issuer;
    this.#source = source;
    this.#log = log;
    this.#refreshMs = times.keyRefreshSeconds * 1000;
    // Like a policy, a file that turns bad leaves its last good content in force.
    this.#graceMs = source.isRemote ? times.keyGraceSeconds * 1000 : Number.POSITIVE_INFINITY;
  }

  /** Returns the keys, unless they are due to be read again. */
  fresh(): KeySet | undefined {
    return Date.now() < this.#set.freshUntil ? this.#set : undefined;
  }

  async refresh(): Promise<KeySet> {
    if (this.#mayRead()) {
      // Requests go on with the known keys during the read. But after a long idle time the keys may
      // be far out of date, so then requests wait for the read.
      const servesKnownKeys =
        this.#hasKeys() && (this.#outage || Date.now() < this.#readAt + 2 * this.#refreshMs);
      if (servesKnownKeys) {
        this.#extend(PAUSE_MS);
        await waitAtMost(MAX_WAIT_MS, this.#read());
      } else {
        await this.#read();
      }
    }
    if (!this.#hasKeys()) {
      throw this.#unavailable();
    }
    return this.#set;
  }

  /** Reads the keys again for a token whose key is not in the set, as after a rotation. */
  async search(): Promise<KeySet> {
    if (this.#singleFlight.has(this.#issuer)) {
      await this.#read();
    } else if (this.#mayRead() && Date.now() >= this.#searchedAt + PAUSE_MS) {
      this.#searchedAt = Date.now();
      await this.#read();
    }
    if (!this.#hasKeys() || (this.#outage && this.#source.isRemote)) {
      throw this.#unavailable();
    }
    return this.#set;
  }

  #read(): Promise<void> {
    return this.#singleFlight.run(this.#issuer, async () => {
      try {
        await this.#replaceKeys();
        if (this.#outage) {
          this.#log.info({ issuer: this.#issuer }, "The issuer's keys can be read again.");
        }
        this.#outage = undefined;
        this.#readAt = Date.now();
        this.#extend(this.#refreshMs);
      } catch (error) {
        const reason = messageOf(error);
        const pause = Math.min(this.#outage ? this.#outage.pause * 2 : FIRST_RETRY_MS, PAUSE_MS);
        this.#outage = { reason, pause, retryAt: Date.now() + pause };
        this.#extend(pause);
        const fields = { issuer: this.#issuer, reason, knownKeysServe: this.#hasKeys() };
        this.#log.warn(fields, "The issuer's keys cannot be read.");
      }
    });
  }

  async #replaceKeys(): Promise<void> {
    const { keys: bound, faults } = await this.#source.read();
    const fingerprint = JSON.stringify(bound.map((key) => JSON.stringify(key)).sort());
    if (fingerprint !== this.#fingerprint) {
      const imports = await Promise.allSettled(bound.map(importKey));
      this.#set.freshUntil = 0;
      this.#set = {
        keys: imports.flatMap((key) => (key.status === 'fulfilled' ? [key.value] : [])),
        freshUntil: 0,
      };
      this.#fingerprint = fingerprint;
    }
    if (this.#set.keys.length === 0) {
      throw new Error(['No key can verify a token.', ...faults].join(' '));
    }
  }

  #extend(milliseconds: number): void {
    this.#set.freshUntil = Math.min(Date.now() + milliseconds, this.#usableUntil());
  }

  #usableUntil(): number {
    return this.#set.keys.length === 0 ? 0 : this.#readAt + this.#refreshMs + this.#graceMs;
  }

  #hasKeys(): boolean {
    return Date.now() < this.#usableUntil();
  }

  #mayRead(): boolean {
    return !this.#outage || Date.now() >= this.#outage.retryAt;
  }

  #unavailable(): Error {
    return unavailable(
      `The keys of ${this.#issuer} cannot be read. ${this.#outage?.reason ?? 'It is slow to answer.'}`,
    );
  }
}

/** jose leaves a secret as bytes, which it would import again for each token. */
async function importKey(key: BoundKey): Promise<Key> {
  const imported = await importJWK(key.material, key.algorithm);
  if (!(imported instanceof Uint8Array)) {
    return { ...key, imported };
  }
  const hmac = { name: 'HMAC', hash: `SHA-${key.algorithm.slice(2)}` };
  return {
    ...key,
    imported: await crypto.subtle.importKey('raw', imported, hmac, false, ['verify']),
  };
}
