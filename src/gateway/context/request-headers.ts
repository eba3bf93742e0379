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
  /^(user-agent|origin|referer|cookie|cache-control|pragma|priority|dnt|via|forwarded|cdn-loop|accept-(language|charset)|(if|sec|cf|x-envoy|x-amz-cf|x-amzn-trace)-.*|upgrade-insecure-requests|.*-preflight|x-apollo-operation-name|x-real-ip)$/;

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

  /** A client's `Connection` header cannot keep back what says who they are, and for which tenant. */
  function mustArrive(name: string, { connectionParameters = [] }: ClientSource): boolean {
    return credentialHeaders.includes(name) || connectionParameters.some(({ key }) => key === name);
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
      if (value !== undefined && (!local?.includes(name) || mustArrive(name, source))) {
        headers[name] = value;
      }
    }
    return headers;
  }
  return { passes, of };
}
