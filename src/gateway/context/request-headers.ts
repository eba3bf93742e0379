/** Which of the client's own headers reach the upstream. Credentials are the identity's to pass. */
import type { Identity } from '../../identity/caller.ts';
import type { DroppedLog } from '../log/dropped.ts';
import type { ClientSource } from '../request.ts';
import type { GatewaySettings } from '../settings.ts';
import { allowList, hopByHop } from './allow-list.ts';
import { isOfOperation, isSameName, mayMatchPattern, NEVER_PASSED } from './names.ts';

export interface RequestHeaders {
  passes(name: string): boolean;
  of(source: ClientSource): Record<string, string>;
}

/** Browsers, GraphQL clients and load balancers send these unasked, so nobody misses them. */
const ROUTINE =
  /^(user-agent|origin|referer|cookie|cache-control|pragma|priority|dnt|via|forwarded|cdn-loop|(accept|if|sec|cf|x-envoy|x-amzn?)-.*|upgrade-insecure-requests|.*-preflight|x-apollo-operation-name|x-real-ip)$/;

/** `fixed` has the names of `upstreamHeaders`. */
export function requestHeaders(
  settings: GatewaySettings,
  { reservedHeaders, credentialHeaders }: Identity,
  fixed: readonly string[],
  dropped: DroppedLog,
): RequestHeaders {
  const scrims = [...reservedHeaders, ...credentialHeaders, ...fixed];
  const isScrims = (name: string): boolean => scrims.some((own) => isSameName(own, name));
  const list = allowList(
    settings.requestHeaders,
    (name) => mayMatchPattern(name) && !isOfOperation(name) && !isScrims(name),
  );
  const reserved = new Set(reservedHeaders);
  const passes = (name: string): boolean => list.has(name) && !reserved.has(name);

  function settingFor(name: string): string | undefined {
    if (name.startsWith('x-forwarded-')) {
      return settings.forwardedHeaders ? undefined : 'forwardedHeaders';
    }
    const isUnmissed = NEVER_PASSED.test(name) || ROUTINE.test(name);
    return isUnmissed || reserved.has(name) || fixed.includes(name) ? undefined : 'requestHeaders';
  }

  function of(source: ClientSource): Record<string, string> {
    const headers: Record<string, string> = {};
    const local = hopByHop(source.header('connection'));
    for (const name of source.headerNames()) {
      if (!passes(name)) {
        dropped.report('header', name, settingFor);
        continue;
      }
      const value = source.header(name);
      // The credential that was checked is the one that the upstream must get.
      if (value !== undefined && (!local?.includes(name) || credentialHeaders.includes(name))) {
        headers[name] = value;
      }
    }
    return headers;
  }
  return { passes, of };
}
