import { type HeaderList, headerOf } from '../../refusal.ts';
import type { UpstreamResponse } from '../../upstream/upstream.ts';
import type { GatewaySettings } from '../settings.ts';
import { TRACE_HEADERS } from './names.ts';

/** The upstream's `Cache-Control` with a `Vary` for it, for a GET that carried no credential. */
export function cachingHeaders(
  { status, headers }: UpstreamResponse,
  { requestHeaders, forwardedHeaders }: GatewaySettings,
): HeaderList {
  const valuesOf = (wanted: string): string[] =>
    headers.filter(([name]) => name === wanted).map(([, value]) => value);
  const cacheControl = valuesOf('cache-control').join(', ');
  if (status !== 200 || cacheControl === '' || headerOf(headers, 'set-cookie') !== undefined) {
    return [];
  }
  // The upstream saw a POST, for which it may not have said what its response depends on.
  const vary = new Set([
    ...valuesOf('vary'),
    ...requestHeaders.filter((name) => !TRACE_HEADERS.includes(name)),
    ...(forwardedHeaders ? ['x-forwarded-host', 'x-forwarded-proto'] : []),
  ]);
  return [['cache-control', cacheControl], ...[...vary].map((value) => ['vary', value] as const)];
}
