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
  /** Throws, or rejects with, a `Refusal`. A cached caller is returned without a promise. */
  identify(source: RequestSource): Caller | Promise<Caller>;
  /** The request headers that decide who the caller is, for `Vary`. */
  readonly credentialHeaders: readonly string[];
  /**
   * Headers that scrim sets for the upstream. A client's header of such a name never gets through.
   */
  readonly reservedHeaders: readonly string[];
  /** The values of the reserved headers for a caller who holds `roles`. */
  upstreamHeaders(caller: Caller, roles: ReadonlySet<string>): Readonly<Record<string, string>>;
}
