import { createHash } from 'node:crypto';
import { EventEmitter, once } from 'node:events';
import { isIP } from 'node:net';
import { Redis, type RedisOptions } from 'ioredis';
import { RateLimiterRedis } from 'rate-limiter-flexible';
import type { DocumentStore, RateLimiter } from '../gateway/ports.ts';
import { ANY_RATE, rateLimiterOver } from '../gateway/rate/memory.ts';
import type { Log } from '../log.ts';
import { messageOf } from '../text/problem.ts';

/** No request waits longer than this for Redis. */
const COMMAND_TIMEOUT_MS = 500;
const CONNECT_TIMEOUT_MS = 2000;
const MAX_RETRY_MS = 2000;
const WARNING_INTERVAL_MS = 60_000;
const DOCUMENT_SECONDS = 86_400;
const MAX_DOCUMENT_BYTES = 256 * 1024;

/** `noDatabase` is a connection on which Redis has refused to select the URL's database. */
type State = 'starting' | 'up' | 'down' | 'noDatabase' | 'closed';

/**
 * The rate counts and persisted queries that replicas share. While Redis is down, each replica uses
 * its own memory.
 */
export class RedisLink {
  readonly #client: Redis;
  readonly #log: Log;
  readonly #changes = new EventEmitter();
  #state: State = 'starting';
  #selectTimer: NodeJS.Timeout | undefined;
  #lastWarningAt = Number.NEGATIVE_INFINITY;

  constructor(url: string, log: Log) {
    this.#log = log;
    const { href, tls } = connectionOf(url);
    this.#client = new Redis(href, {
      tls,
      enableOfflineQueue: false,
      autoResendUnfulfilledCommands: false,
      maxRetriesPerRequest: 0,
      commandTimeout: COMMAND_TIMEOUT_MS,
      // A connection that has gone silent is closed, so that later requests do not each wait for
      // the timeout.
      socketTimeout: 2 * COMMAND_TIMEOUT_MS,
      connectTimeout: CONNECT_TIMEOUT_MS,
      disconnectTimeout: 0,
      retryStrategy: (attempt) => Math.min(attempt * 100, MAX_RETRY_MS),
      // After a failover, the host name resolves to the new primary.
      reconnectOnError: (error) => error.message.startsWith('READONLY'),
    });
    this.#client.on('ready', () => this.#selectDatabase());
    this.#client.on('error', (error: Error & { command?: { name: string } }) => {
      // `#selectDatabase` follows, and reports this failure with its remedy.
      if (error.command?.name !== 'select') {
        this.#enter('down', messageOf(error));
      }
    });
    this.#client.on('close', () => {
      clearTimeout(this.#selectTimer);
      this.#enter('down', 'The connection closed.');
    });
  }

  /** Waits for the first attempt to connect, whether it succeeds or fails. */
  async firstAttempt(): Promise<void> {
    const signal = AbortSignal.timeout(CONNECT_TIMEOUT_MS);
    await once(this.#changes, 'change', { signal }).catch(() => undefined);
  }

  isUp(): boolean {
    return this.#state === 'up';
  }

  rateLimiter(local: RateLimiter): RateLimiter {
    const shared = rateLimiterOver(
      new RateLimiterRedis({ ...ANY_RATE, storeClient: this.#client, keyPrefix: 'scrim:rate' }),
    );
    return async (key, rate, requests) => {
      // A hash has a fixed size, and keeps subjects and addresses out of plain sight.
      const waitSeconds = await this.#attempt(() => shared(sha256(key), rate, requests));
      if (waitSeconds !== undefined) {
        return waitSeconds;
      }
      return local(key, rate, requests);
    };
  }

  documentStore(local: DocumentStore): DocumentStore {
    return {
      get: async (hash) => {
        const known = await local.get(hash);
        if (known !== undefined) {
          return known;
        }
        const text = await this.#attempt(() => this.#client.get(`scrim:document:${hash}`));
        // The hash is checked, so that whoever else can write to this Redis cannot choose what a
        // client runs.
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
    this.#state = 'closed';
    clearTimeout(this.#selectTimer);
    this.#client.disconnect();
  }

  async #attempt<T>(command: () => Promise<T>): Promise<T | undefined> {
    if (this.#state !== 'up') {
      return undefined;
    }
    try {
      return await command();
    } catch (error) {
      // A full Redis, or one that forbids scripts, fails every command while it stays connected.
      if (performance.now() - this.#lastWarningAt < WARNING_INTERVAL_MS) {
        return undefined;
      }
      this.#lastWarningAt = performance.now();
      this.#log.warn({ reason: messageOf(error) }, 'redis command failed');
      return undefined;
    }
  }

  /**
   * When its own SELECT fails, ioredis still calls the connection ready, on database 0. That may be
   * another API's database, so the connection is used only after a SELECT has succeeded here.
   */
  async #selectDatabase(): Promise<void> {
    const { db = 0 } = this.#client.options;
    if (Number.isNaN(db)) {
      this.#enter('noDatabase', 'The database in the URL is not a number. Write it as in /2.');
      return;
    }
    try {
      // A connection starts on database 0, and some proxies for Redis have no SELECT.
      if (db !== 0) {
        await this.#client.select(db);
      }
      this.#enter('up');
    } catch (error) {
      if (this.#client.status !== 'ready' || this.#state === 'closed') {
        return;
      }
      const mend = "Correct the URL, or the server's databases or ACL.";
      this.#enter('noDatabase', `Database ${db} cannot be selected (${messageOf(error)}). ${mend}`);
      this.#selectTimer = setTimeout(() => this.#selectDatabase(), MAX_RETRY_MS);
    }
  }

  #enter(state: State, reason?: string): void {
    if (state === this.#state || this.#state === 'closed') {
      return;
    }
    this.#state = state;
    if (state === 'up') {
      this.#log.info({}, 'redis is up');
    } else {
      this.#log.warn({ reason }, 'redis is down');
    }
    this.#changes.emit('change');
  }
}

/**
 * Left to itself, ioredis uses TLS only for a scheme in lower case, and sends no server name (SNI),
 * by which hosted services route a connection.
 */
function connectionOf(text: string): { href: string; tls: RedisOptions['tls'] } {
  const url = new URL(text);
  // For ioredis, this parameter turns TLS on and may name a profile. It would replace our options.
  const profile = url.searchParams.get('tls');
  url.searchParams.delete('tls');
  if (url.protocol !== 'rediss:' && !profile) {
    return { href: url.href, tls: undefined };
  }
  const isAddress = url.hostname.startsWith('[') || isIP(url.hostname) !== 0;
  const tls = { profile, servername: isAddress ? undefined : url.hostname };
  // ioredis ignores a profile that it does not know.
  return { href: url.href, tls: tls as RedisOptions['tls'] };
}

function sha256(text: string): string {
  return createHash('sha256').update(text).digest('hex');
}
