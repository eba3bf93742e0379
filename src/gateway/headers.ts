import type { Identity } from '../identity/caller.ts';
import { type HeaderList, headerOf } from '../refusal.ts';
import type { RequestContext } from './request.ts';
import type { GatewaySettings } from './settings.ts';

/** Both directions pass by allow-list. */
export interface HeaderRules {
  toUpstream(context: RequestContext, roles: ReadonlySet<string>): Record<string, string>;
  toClient(headers: HeaderList): HeaderList;
}

export function headerRules(
  { requestHeaders, responseHeaders }: GatewaySettings,
  identity: Identity,
): HeaderRules {
  const { reservedHeaders } = identity;
  const passed = requestHeaders.filter((name) => !reservedHeaders.includes(name));
  const returned = new Set([...responseHeaders, 'retry-after', 'www-authenticate']);
  return {
    toUpstream(context, roles) {
      const headers: Record<string, string> = {};
      const local = hopByHop(context.header('connection'));
      for (const name of passed) {
        const value = context.header(name);
        // The credential that was checked is the one that the upstream must get.
        if (
          value !== undefined &&
          (!local?.includes(name) || identity.credentialHeaders.includes(name))
        ) {
          headers[name] = value;
        }
      }
      return reservedHeaders.length > 0
        ? Object.assign(headers, identity.upstreamHeaders(context.caller, roles))
        : headers;
    },
    toClient(headers) {
      const kept = headers.filter(([name]) => returned.has(name));
      const local = kept.length > 0 ? hopByHop(headerOf(headers, 'connection')) : undefined;
      return local ? kept.filter(([name]) => !local.includes(name)) : kept;
    },
  };
}

/** The headers that a `Connection` header keeps to one hop. */
function hopByHop(connection: string | undefined): string[] | undefined {
  if (connection === undefined || connection === 'keep-alive') {
    return undefined;
  }
  return connection.split(',').map((name) => name.trim().toLowerCase());
}
