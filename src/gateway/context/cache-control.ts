import { type HeaderList, headerOf } from '../../refusal.ts';
import type { UpstreamResponse } from '../../upstream/upstream.ts';
import type { RequestContext } from '../request.ts';
import { isCredential } from './names.ts';

/** These differ for each request, and change no response. */
export const TRACE_HEADERS: readonly string[] = [
  'traceparent',
  'tracestate',
  'baggage',
  'x-request-id',
];

/**
 * The upstream's `Cache-Control` with a `Vary` for it, where the response is the same for every
 * visitor. `sent` has the names of the client's headers and credentials that went upstream, and
 * `listed` those of `requestHeaders`.
 */
export function cachingHeaders(
  { status, headers }: UpstreamResponse,
  { readOnly, caller }: RequestContext,
  sent: readonly string[],
  listed: readonly string[],
): HeaderList {
  const valuesOf = (wanted: string): string[] =>
    headers.filter(([name]) => name === wanted).map(([, value]) => value);
  const cacheControl = valuesOf('cache-control').join(', ');
  const isPersonal =
    caller.authenticated ||
    sent.some(isCredential) ||
    headerOf(headers, 'set-cookie') !== undefined;
  if (!readOnly || status !== 200 || isPersonal || cacheControl === '') {
    return [];
  }
  // The upstream saw a POST, for which it may not have said what its response depends on.
  const named = [...listed, ...sent].filter((name) => !TRACE_HEADERS.includes(name));
  const vary = [...new Set([...valuesOf('vary'), ...named.filter((name) => !name.includes('*'))])];
  return [['cache-control', cacheControl], ...vary.map((value) => ['vary', value] as const)];
}
