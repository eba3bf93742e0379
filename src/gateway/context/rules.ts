/** All that travels beside an operation, in both directions. Only what is listed passes. */
import type { OperationTypeNode } from 'graphql';
import type { Caller, Identity } from '../../identity/caller.ts';
import { cookiesIn } from '../../identity/cookies.ts';
import { type HeaderList, Refusal } from '../../refusal.ts';
import { type JsonObject, stringifyJson } from '../../text/json.ts';
import { socketProtocolOf } from '../../upstream/settings.ts';
import type { UpstreamContext, UpstreamResponse } from '../../upstream/upstream.ts';
import type { DroppedLog } from '../log/dropped.ts';
import type { ClientSource, GraphQLRequest, RequestContext } from '../request.ts';
import type { ContextSettings } from '../settings.ts';
import { cachingHeaders } from './cache-control.ts';
import { checkContextSettings, checkParametersCanPass } from './check.ts';
import { type ConnectionParameters, connectionParameters } from './connection-parameters.ts';
import { type Proxies, setForwarded } from './forwarded.ts';
import { mayBeCredential } from './names.ts';
import { passedExtensions, passedSearch } from './parameters.ts';
import { requestHeaders } from './request-headers.ts';
import { responseHeaders } from './response-headers.ts';

export interface ContextParts {
  readonly identity: Identity;
  /** The values of `upstreamHeaders`. */
  readonly fixedHeaders: Readonly<Record<string, string>>;
  readonly proxies: Proxies;
  readonly dropped: DroppedLog;
}

export interface ContextRules {
  /** What one upstream request carries for `requests`, with `own` as the caller's headers. */
  toUpstream(
    source: ClientSource,
    requests: readonly GraphQLRequest[],
    own: Readonly<Record<string, string>>,
    kind?: OperationTypeNode,
  ): UpstreamContext;
  /** The caller's credentials, claims and roles, as headers. */
  callerHeaders(context: RequestContext, roles: ReadonlySet<string>): Record<string, string>;
  /** The credentials that scrim does not verify itself. */
  credentials(source: ClientSource, caller: Caller): Record<string, string>;
  toClient(headers: HeaderList): HeaderList;
  /** What lets a cache keep the response. Empty unless `upstreamCacheControl` is set. */
  caching(response: UpstreamResponse, context: RequestContext): HeaderList;
  readonly withParameters: ConnectionParameters['read'];
}

/** Throws an `InputError` for settings that are unsafe together. */
export function contextRules(
  settings: ContextSettings,
  { identity, fixedHeaders, proxies, dropped }: ContextParts,
): ContextRules {
  const fixed = Object.keys(fixedHeaders);
  checkContextSettings(settings, identity, fixed);
  const clients = requestHeaders(settings, identity, fixed, dropped);
  const ofSocket = connectionParameters(settings.connectionParameters, identity, clients, dropped);
  const hasUpstreamSocket = socketProtocolOf(settings) !== undefined;
  checkParametersCanPass(settings, identity, clients);

  const toUpstream: ContextRules['toUpstream'] = (source, requests, own, kind) => {
    const headers = Object.assign(clients.of(source), own, fixedHeaders);
    if (settings.forwardedHeaders) {
      setForwarded(headers, source, proxies);
    }
    const isOverSocket =
      hasUpstreamSocket && (kind === 'subscription' || ofSocket.needsSocket(source));
    return {
      headers,
      search: passedSearch(source.url, settings.requestParameters, dropped),
      extensions: sharedExtensions(requests),
      connectionParameters: isOverSocket ? ofSocket.toUpstream(source, headers) : undefined,
    };
  };

  function sharedExtensions(requests: readonly GraphQLRequest[]): JsonObject | undefined {
    const [first, ...others] = requests.map(({ extensions }) =>
      passedExtensions(extensions, settings.requestExtensions, dropped),
    );
    if (others.some((other) => stringifyJson([other]) !== stringifyJson([first]))) {
      throw new Refusal('BAD_REQUEST', 'The entries of this batch must have the same extensions.');
    }
    return first;
  }

  function reportCookies(given: string, passed: string, caller: Caller): void {
    const kept = new Set(cookiesIn(passed).map(({ text }) => text));
    for (const { name } of cookiesIn(given).filter(({ text }) => !kept.has(text))) {
      if (!identity.readsCookie(name)) {
        dropped.report('cookie', name, () => 'requestCookies');
      } else if (caller.hasOtherLogin) {
        const cause = "Beside a verified credential, the cookies may be someone else's login.";
        dropped.report('cookie', name, () => 'session', cause);
      } else if (name !== identity.tokenCookie) {
        const cause = 'Some servers would read a further cookie in its value.';
        dropped.report('cookie', name, () => 'requestHeaders', cause);
      }
    }
  }

  function callerHeaders(
    context: RequestContext,
    roles: ReadonlySet<string>,
  ): Record<string, string> {
    const passed = identity.passedCredentials(context, context.caller);
    const cookie = context.header('cookie');
    if (cookie !== undefined && cookie !== passed.cookie && !clients.passes('cookie')) {
      reportCookies(cookie, passed.cookie ?? '', context.caller);
    }
    const verified = identity.upstreamHeaders(context.caller, roles);
    const hasBoth = passed.cookie !== undefined && verified.cookie !== undefined;
    const cookies = hasBoth ? { cookie: `${verified.cookie}; ${passed.cookie}` } : undefined;
    return Object.assign(passed, verified, cookies);
  }

  function caching(response: UpstreamResponse, context: RequestContext): HeaderList {
    const mayBeCached =
      settings.upstreamCacheControl && context.readOnly && !hasCredential(context);
    return mayBeCached ? cachingHeaders(response, settings) : [];
  }

  function hasCredential(context: RequestContext): boolean {
    const { caller } = context;
    return (
      caller.authenticated ||
      Object.keys(identity.passedCredentials(context, caller)).length > 0 ||
      Object.keys(clients.of(context)).some(mayBeCredential)
    );
  }

  return {
    toUpstream,
    callerHeaders,
    credentials: identity.passedCredentials,
    toClient: responseHeaders(settings, identity, dropped),
    caching,
    withParameters: ofSocket.read,
  };
}
