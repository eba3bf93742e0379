/** The upstream's own login: it is asked who holds a credential that scrim cannot verify. */
import { ANONYMOUS, type Caller } from '../../identity/caller.ts';
import { type Claims, scopesOf, textOf } from '../../identity/claims.ts';
import { unavailable } from '../../identity/refusals.ts';
import { cacheResponses } from '../../identity/response-cache.ts';
import { rolesReader } from '../../identity/roles.ts';
import type { SessionSettings } from '../../identity/settings.ts';
import { Refusal } from '../../refusal.ts';
import { stringifyJson, valueAt } from '../../text/json.ts';
import type { Upstream, UpstreamContext, UpstreamResponse } from '../../upstream/upstream.ts';
import { TRACE_HEADERS } from '../context/cache-control.ts';
import type { ContextRules } from '../context/rules.ts';
import type { ClientSource, GraphQLRequest, RequestContext } from '../request.ts';
import { claimsIn } from './claims.ts';
import { Generations } from './generations.ts';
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
  const cached = cacheResponses<Caller>(settings.cacheSeconds);
  const generations = new Generations();
  const withOtherLogin = new WeakMap<Caller, Caller>();

  async function lookUp(
    credentials: Record<string, string>,
    source: ClientSource,
    requests: readonly GraphQLRequest[],
  ): Promise<Caller> {
    const sent = withoutTraces(contextRules.toUpstream(source, requests, credentials));
    const key = `${generations.of(credentials)} ${stringifyJson(sent)}`;
    const { value } = await cached(key, async () => callerIn(await send(sent, source)));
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
      if (!(error instanceof Refusal)) {
        throw error;
      }
      const cause = signal.aborted ? `No answer within ${TIMEOUT_SECONDS} s.` : error.detail.cause;
      throw unavailable(`session.query failed. ${cause}`);
    }
  }

  function callerIn(response: UpstreamResponse): Caller {
    const passed = contextRules.toClient(response.headers);
    const claims = claimsIn(response, { path: query.claims, passed, maskErrors });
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
    const other = await ofCookies.catch(anonymousIfRefused);
    const sub = textOf(verified.claims.sub);
    if (!other.authenticated || (sub !== undefined && sub === textOf(other.claims.sub))) {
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

function anonymousIfRefused(error: unknown): Caller {
  if (error instanceof Refusal && error.code !== 'UNAVAILABLE' && error.code !== 'RATE_LIMITED') {
    return ANONYMOUS;
  }
  throw error;
}
