import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { Redis } from 'ioredis';
import { RateLimiterRedis } from 'rate-limiter-flexible';
import type { DocumentStore, RateLimiter } from '../gateway/ports.ts';
import { ANY_RATE, rateLimiterOver } from '../gateway/rate/memory.ts';
import type { Log } from '../log.ts';
import { messageOf } from '../text/problem.ts';

/** No request waits longer than this for Redis. */
const PATIENCE_MS = 500;
const CONNECT_TIMEOUT_MS = 2000;
const MAX_RETRY_MS = 2000;
const DOCUMENT_SECONDS = 86_400;
const MAX_DOCUMENT_BYTES = 256 * 1024;

/** What replicas share. While Redis is down, each goes on with what it has in memory. */
export class RedisLink {
  readonly #client: Redis;
  readonly #log: Log;
  /** Undefined until the first attempt has ended. */
  #isConnected: boolean | undefined;
  #isClosed = false;
  #lastComplaint = Number.NEGATIVE_INFINITY;

  constructor(url: string, log: Log) {
    this.#log = log;
    this.#client = new Redis(url, {
      enableOfflineQueue: false,
      autoResendUnfulfilledCommands: false,
      maxRetriesPerRequest: 0,
      commandTimeout: PATIENCE_MS,
      // A Redis that has gone silent is given up, so that the requests after the first few do not wait for it.
      socketTimeout: 2 * PATIENCE_MS,
      connectTimeout: CONNECT_TIMEOUT_MS,
      disconnectTimeout: 0,
      retryStrategy: (attempt) => Math.min(attempt * 100, MAX_RETRY_MS),
      // After a failover, the name leads to the new primary.
      reconnectOnError: (error) => error.message.startsWith('READONLY'),
    });
    this.#client.on('ready', () => this.#setConnected(true));
    this.#client.on('error', (error) => this.#setConnected(false, messageOf(error)));
    this.#client.on('close', () => this.#setConnected(false, 'The connection closed.'));
  }

  /** Waits for the first attempt to connect, whatever comes of it. */
  async firstAttempt(): Promise<void> {
    await once(this.#client, 'ready', { signal: AbortSignal.timeout(CONNECT_TIMEOUT_MS) }).catch(
      () => undefined,
    );
  }

  isUp(): boolean {
    return this.#isConnected === true;
  }

  rateLimiter(local: RateLimiter): RateLimiter {
    const shared = rateLimiterOver(
      new RateLimiterRedis({ ...ANY_RATE, storeClient: this.#client, keyPrefix: 'scrim:rate' }),
    );
    return async (key, rate, requests) =>
      // A hash has a fixed size, and keeps subjects and addresses out of plain sight.
      (await this.#attempt(() => shared(sha256(key), rate, requests))) ??
      local(key, rate, requests);
  }

  documentStore(local: DocumentStore): DocumentStore {
    return {
      get: async (hash) => {
        const known = await local.get(hash);
        if (known !== undefined) {
          return known;
        }
        const text = await this.#attempt(() => this.#client.get(`scrim:document:${hash}`));
        // Whoever else can write to this Redis must not choose what a client's hash runs.
        if (typeof text !== 'string' || sha256(text) !== hash) {
          return undefined;
        }
        local.set(hash, text);
        return text;
      },
      set: (hash, text) => {
        local.set(hash, text);
        if (Buffer.byteLength(text) > MAX_DOCUMENT_BYTES) {
          return;
        }
        void this.#attempt(() =>
          this.#client.set(`scrim:document:${hash}`, text, 'EX', DOCUMENT_SECONDS),
        );
      },
    };
  }

  close(): void {
    this.#isClosed = true;
    this.#client.disconnect();
  }

  async #attempt<T>(command: () => Promise<T>): Promise<T | undefined> {
    if (!this.#isConnected) {
      return undefined;
    }
    try {
      return await command();
    } catch (error) {
      // A full Redis, or one that forbids scripts, fails every command while it stays connected.
      if (performance.now() - this.#lastComplaint < 60_000) {
        return undefined;
      }
      this.#lastComplaint = performance.now();
      this.#log.warn({ reason: messageOf(error) }, 'redis command failed');
      return undefined;
    }
  }

  #setConnected(isConnected: boolean, reason?: string): void {
    if (isConnected === this.#isConnected || this.#isClosed) {
      return;
    }
    this.#isConnected = isConnected;
    if (isConnected) {
      this.#log.info({}, 'redis is up');
    } else {
      this.#log.warn({ reason }, 'redis is down');
    }
  }
}

function sha256(text: string): string {
  return createHash('sha256').update(text).digest('hex');
}
