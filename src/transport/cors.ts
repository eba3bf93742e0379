import type { RequestSource } from '../identity/caller.ts';
import { matchesOrigin } from '../text/origins.ts';
import type { HttpResponse } from './http.ts';
import type { CorsSettings } from './settings.ts';

export const METHODS = 'GET, POST, OPTIONS';

const PREFLIGHT_SECONDS = '7200';

export function allowsOrigin({ origins }: CorsSettings, origin: string): boolean {
  return origins.some((allowed) => allowed === '*' || matchesOrigin(allowed, origin));
}

/**
 * Lets an allowed page read the response with all its headers. Any other page gets no header, and
 * its browser refuses.
 */
export function addCorsHeaders(
  headers: string[],
  cors: CorsSettings,
  origin: string | undefined,
): void {
  if (origin === undefined || !allowsOrigin(cors, origin)) {
    return;
  }
  const names = new Set(headers.filter((name, index) => index % 2 === 0 && name !== 'set-cookie'));
  headers.push('access-control-allow-origin', cors.origins.includes('*') ? '*' : origin);
  headers.push('access-control-expose-headers', [...names].join(', '));
  if (cors.credentials) {
    headers.push('access-control-allow-credentials', 'true');
  }
}

/**
 * An allowed page may send any header: `requestHeaders` decides which of them reach the upstream.
 */
export function optionsResponse(request: RequestSource, cors: CorsSettings): HttpResponse {
  const headers = ['allow', METHODS];
  const origin = request.header('origin');
  if (origin !== undefined && allowsOrigin(cors, origin)) {
    headers.push(
      'access-control-allow-methods',
      METHODS,
      'access-control-max-age',
      PREFLIGHT_SECONDS,
    );
    const requested = request.header('access-control-request-headers');
    if (requested) {
      headers.push('access-control-allow-headers', requested);
    }
  }
  return { status: 204, headers };
}
