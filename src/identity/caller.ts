import type { JsonObject } from '../text/json.ts';

/**
 * What a credential proves. The same credential gives the same object while it is cached, so it can
 * key a WeakMap.
 */
export interface Caller {
  readonly authenticated: boolean;
  /** As `parseJson` reads them, with every digit. */
  readonly claims: Readonly<JsonObject>;
  /** The roles that the credential names. The policy decides which of them count. */
  readonly claimedRoles: readonly string[];
  readonly scopes: readonly string[];
  /** Unique across issuers. Rate limits are counted under it. */
  readonly subject?: string;
  /** When the credential stops being accepted, in milliseconds since 1970. */
  readonly expiresAt?: number;
  /** Set when the upstream has named the caller, under `session`. */
  readonly fromSession?: boolean;
  /** Set when the request's cookies are someone else's login, and so must not go upstream. */
  readonly hasOtherLogin?: boolean;
}

export const ANONYMOUS: Caller = { authenticated: false, claims: {}, claimedRoles: [], scopes: [] };

/** Where a request or a socket comes from. */
export interface RequestSource {
  /** `name` is in lower case. */
  header(name: string): string | undefined;
  /** The address of the peer, where the runtime tells it. */
  address(): string | undefined;
}

export interface Identity {
  /**
   * Throws, or rejects with, a `Refusal`. A cached caller is returned without a promise. Under
   * `session`, a credential that no issuer has made gives an anonymous caller.
   */
  identify(source: RequestSource): Caller | Promise<Caller>;
  /** The request headers that decide who the caller is, for `Vary`. */
  readonly credentialHeaders: readonly string[];
  /** Those that hold a token. A socket may send them as connection parameters. */
  readonly tokenHeaders: readonly string[];
  readonly tokenCookie: string | undefined;
  /**
   * Headers that scrim sets for the upstream. A client's header of such a name never gets through.
   */
  readonly reservedHeaders: readonly string[];
  /** The values of the reserved headers for a caller who holds `roles`. */
  upstreamHeaders(caller: Caller, roles: ReadonlySet<string>): Readonly<Record<string, string>>;
  /** The reserved headers that go upstream unverified: cookies, and any token under `session`. */
  passedCredentials(source: RequestSource, caller: Caller): Record<string, string>;
  /** Whether a cookie of this name reaches the upstream, or holds the token. */
  readsCookie(name: string): boolean;
}
