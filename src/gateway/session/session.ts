/** The upstream's own login: it is asked who holds a credential that scrim cannot verify. */
import { maxCacheBytes } from '../../cache-sizes.ts';
import { ANONYMOUS, type Caller } from '../../identity/caller.ts';
import { callerSizer } from '../../identity/caller-size.ts';
import { type Claims, scopesOf, textOf } from '../../identity/claims.ts';
import { unavailable } from '../../identity/refusals.ts';
import { cacheResponses } from '../../identity/response-cache.ts';
import { rolesReader } from '../../identity/roles.ts';
import type { SessionSettings } from '../../identity/settings.ts';
import { Refusal } from '../../refusal.ts';
import { stringifyJson, valueAt } from '../../text/json.ts';
import { refusalCodeOf } from '../../upstream/failure.ts';
import type { Upstream, UpstreamContext, UpstreamResponse } from '../../upstream/upstream.ts';
import { TRACE_HEADERS } from '../context/names.ts';
import type { ContextRules } from '../context/rules.ts';
import type { ClientSource, GraphQLRequest, RequestContext } from '../request.ts';
import { claimsIn } from './claims.ts';
import { Generations, secretsIn } from './generations.ts';
import { readSessionQuery } from './query.ts';

export interface Session {
  /** `verified` is the caller as scrim knows them without the upstream. */
  identify(
    verified: Caller,
    source: ClientSource,
    requests: readonly GraphQLRequest[],
  ): Caller | Promise<Caller>;
  /** Ends what is cached for this request's credentials. */
  forget(context: RequestContext): void;
}

export interface SessionParts {
  readonly upstream: Upstream;
  readonly contextRules: ContextRules;
  readonly maskErrors: boolean;
}

/** Shorter than the time after which a shared call counts as abandoned. */
const TIMEOUT_SECONDS = 10;

/** Undefined without `session.query`. Throws an `InputError` for a bad one. */
export function createSession(
  settings: SessionSettings | undefined,
  { upstream, contextRules, maskErrors }: SessionParts,
): Session | undefined {
  if (settings?.query === undefined) {
    return undefined;
  }
  const query = readSessionQuery(settings.query, settings);
  const readRoles = rolesReader(settings.rolesClaim ?? 'roles');
  const cached = cacheResponses<Caller>(settings.cacheSeconds, {
    maxBytes: maxCacheBytes('sessions'),
    bytesOf: callerSizer(),
  });
  const generations = new Generations();
  const withOtherLogin = new WeakMap<Caller, Caller>();

  async function lookUp(
    credentials: Record<string, string>,
    source: ClientSource,
    requests: readonly GraphQLRequest[],
  ): Promise<Caller> {
    const sent = withoutTraces(contextRules.toUpstream(source, requests, credentials));
    const key = `${generations.of(credentials)} ${stringifyJson(sent)}`;
    const { value } = await cached(key, async () =>
      callerIn(await send(sent, source), secretsIn(credentials)),
    );
    return value;
  }

  /** No client's leaving ends it, since other requests may wait for it. */
  async function send(sent: UpstreamContext, source: ClientSource): Promise<UpstreamResponse> {
    const signal = AbortSignal.timeout(TIMEOUT_SECONDS * 1000);
    try {
      const { query: text, operationName } = query;
      // The client may get this response's status, which can depend on the media type.
      const prefersJson = !source.header('accept')?.includes('graphql-response+json');
      return await upstream.send({ ...sent, query: text, operationName, prefersJson }, { signal });
    } catch (error) {
      // Over a socket, the upstream's refusal of the credential is thrown.
      if (!(error instanceof Refusal) || refusalCodeOf(error.status ?? 0)) {
        throw error;
      }
      const cause = signal.aborted ? `No answer within ${TIMEOUT_SECONDS} s.` : error.detail.cause;
      throw unavailable(`session.query failed. ${cause}`);
    }
  }

  function callerIn(response: UpstreamResponse, secrets: readonly string[]): Caller {
    const passed = contextRules.toClient(response.headers);
    const claims = claimsIn(response, { path: query.claims, passed, maskErrors, secrets });
    return claims ? callerWith(claims) : ANONYMOUS;
  }

  function callerWith(claims: Claims): Caller {
    const id = valueAt(claims, query.subject);
    // Django's AnonymousUser is an object whose id is null.
    if (id === null) {
      return ANONYMOUS;
    }
    const sub = textOf(id);
    return {
      authenticated: true,
      fromSession: true,
      claims: sub === undefined ? claims : { sub, ...claims },
      claimedRoles: readRoles(claims),
      scopes: scopesOf(claims),
      subject: sub ? `session#${sub}` : undefined,
    };
  }

  /** The upstream might believe the cookies and not the token, and so act for someone else. */
  async function besideCookies(verified: Caller, ofCookies: Promise<Caller>): Promise<Caller> {
    const other = await ofCookies.catch(callerAfterRefusal);
    const sub = textOf(verified.claims.sub);
    const isSame = sub !== undefined && sub === textOf(other?.claims.sub);
    if (other === ANONYMOUS || isSame) {
      return verified;
    }
    const caller = withOtherLogin.get(verified) ?? { ...verified, hasOtherLogin: true };
    withOtherLogin.set(verified, caller);
    return caller;
  }

  return {
    identify(verified, source, requests) {
      const credentials = contextRules.credentials(source, verified);
      if (Object.keys(credentials).length === 0) {
        return verified;
      }
      const found = lookUp(credentials, source, requests);
      return verified.authenticated ? besideCookies(verified, found) : found;
    },
    forget: (context) => generations.raise(contextRules.credentials(context, context.caller)),
  };
}

function withoutTraces(sent: UpstreamContext): UpstreamContext {
  const kept = Object.entries(sent.headers).filter(([name]) => !TRACE_HEADERS.includes(name));
  return { ...sent, headers: Object.fromEntries(kept.sort(([a], [b]) => (a < b ? -1 : 1))) };
}

/** A 401 says that the cookies are nobody's. After another refusal, as by a CSRF check, it is open. */
function callerAfterRefusal(error: unknown): Caller | undefined {
  if (!(error instanceof Refusal) || error.code === 'UNAVAILABLE') {
    throw error;
  }
  return error.code === 'UNAUTHENTICATED' ? ANONYMOUS : undefined;
}
