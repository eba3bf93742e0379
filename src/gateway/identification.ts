/** Who a caller is: by what scrim can verify, and then by the upstream's own login. */
import type { Caller, Identity } from '../identity/caller.ts';
import type { Log } from '../log.ts';
import { keepingConnectionParameters } from '../upstream/over-socket.ts';
import type { Upstream } from '../upstream/upstream.ts';
import { NO_PROXIES, type Proxies } from './context/forwarded.ts';
import { type ContextRules, contextRules } from './context/rules.ts';
import { DroppedLog } from './log/dropped.ts';
import type { Pipeline } from './request.ts';
import { createSession, type Session } from './session/session.ts';
import type { ContextSettings } from './settings.ts';

export interface IdentificationOptions {
  readonly identity: Identity;
  readonly upstream: Upstream;
  readonly settings: ContextSettings;
  /** The values of `upstreamHeaders`. */
  readonly fixedHeaders: Readonly<Record<string, string>>;
  /** By default there are none, and the peer is the client. */
  readonly proxies?: Proxies;
  readonly log: Log;
}

export interface Identification extends Pick<Pipeline, 'identify' | 'identifiesByExtensions'> {
  readonly upstream: Upstream;
  readonly contextRules: ContextRules;
  readonly session: Session | undefined;
}

/** Throws an `InputError` for settings that are unsafe together. */
export function createIdentification(options: IdentificationOptions): Identification {
  const { identity, settings, fixedHeaders, proxies = NO_PROXIES, log } = options;
  const upstream = keepingConnectionParameters(options.upstream, settings);
  const dropped = new DroppedLog(log);
  const rules = contextRules(settings, { identity, fixedHeaders, proxies, dropped });
  const { maskErrors, requestExtensions } = settings;
  const session = createSession(settings.session, { upstream, contextRules: rules, maskErrors });
  const identifiesByExtensions = session !== undefined && requestExtensions.length > 0;

  const identify: Pipeline['identify'] = (source, requests) => {
    const verified = identity.identify(source);
    if (!session || (identifiesByExtensions && !requests)) {
      return verified;
    }
    const ask = (caller: Caller): Caller | Promise<Caller> =>
      session.identify(caller, source, requests ?? []);
    return verified instanceof Promise ? verified.then(ask) : ask(verified);
  };
  return { upstream, contextRules: rules, session, identify, identifiesByExtensions };
}
