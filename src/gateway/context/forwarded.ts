/** `X-Forwarded-For`, `-Host` and `-Proto`, each with the one value that scrim believes. */
import type { RequestSource } from '../../identity/caller.ts';
import type { ClientSource } from '../request.ts';

/** What the runtime knows of the proxies in front. */
export interface Proxies {
  clientAddress(source: RequestSource): string | undefined;
  isTrusted(address: string | undefined): boolean;
}

export const NO_PROXIES: Proxies = {
  clientAddress: (source) => source.address(),
  isTrusted: () => false,
};

export const FORWARDED = ['x-forwarded-for', 'x-forwarded-host', 'x-forwarded-proto'] as const;

const HOST = /^(?:[\w.-]+|\[[\da-f:.]+\])(?::\d{1,5})?$/i;

/** Replaces whatever `headers` has of these. */
export function setForwarded(
  headers: Record<string, string>,
  source: ClientSource,
  proxies: Proxies,
): void {
  const isTrusted = proxies.isTrusted(source.address());
  // A proxy that appends to these leaves the client's own value in front.
  const told = (name: string): string | undefined =>
    isTrusted ? source.header(name)?.split(',').at(-1)?.trim() : undefined;
  const own = source.ownUrl?.();
  const host = told('x-forwarded-host') ?? source.header('host') ?? own?.host ?? '';
  const scheme = told('x-forwarded-proto') ?? own?.protocol ?? 'http';
  const values = [
    proxies.clientAddress(source),
    HOST.test(host) ? host : undefined,
    /^(?:https|wss):?$/i.test(scheme) ? 'https' : 'http',
  ];
  for (const [at, name] of FORWARDED.entries()) {
    const value = values[at];
    if (value === undefined) {
      delete headers[name];
    } else {
      headers[name] = value;
    }
  }
}
