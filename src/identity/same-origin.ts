import type { RequestSource } from './caller.ts';

/** No page has a `ws` origin, but some socket libraries send one. */
const WEB_ORIGIN = /^(?:https?|wss?):\/\/(.+)$/;

/**
 * Returns false for a request that a page of another origin made. It reads only headers that such a
 * page cannot set. A client that is no browser sends none of them, and passes.
 */
export function isSameOrigin(source: RequestSource): boolean {
  // Browsers send this only to secure origins, and not all of them send it on a socket.
  const site = source.header('sec-fetch-site');
  if (site !== undefined) {
    return site === 'same-origin' || site === 'none';
  }
  const origin = source.header('origin');
  if (origin === undefined) {
    return true;
  }
  const host = WEB_ORIGIN.exec(origin.toLowerCase())?.[1];
  if (host === undefined) {
    return false;
  }
  return host === source.header('host')?.toLowerCase() || host === forwardedHost(source);
}

/**
 * The host that the browser asked for, where a proxy in front has changed `Host`. A page that CORS
 * allows can put this header on a `fetch`, and most proxies pass it on. So it counts only on a
 * socket's handshake, where a page can set no header. A page cannot set `Sec-` headers anywhere.
 */
function forwardedHost(source: RequestSource): string | undefined {
  if (source.header('sec-websocket-key') === undefined) {
    return undefined;
  }
  // Each further proxy appends the host that it was asked for.
  return source.header('x-forwarded-host')?.split(',')[0]?.trim().toLowerCase();
}
