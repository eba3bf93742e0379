/** Turns the pipeline's results into HTTP responses. */
import type { GraphQLResponse } from '../gateway/request.ts';
import { type HeaderList, headerOf, Refusal, UpstreamRefusal } from '../refusal.ts';
import { concat } from '../text/bytes.ts';
import { stringifyJson } from '../text/json.ts';
import { bytesOf } from './bytes.ts';
import type { HttpResponse } from './http.ts';
import { GRAPHQL_TYPE, JSON_TYPE, type ResponseMediaType } from './media.ts';

/** A response depends on who asked, so no cache may keep it unless the gateway says so. */
export const NO_STORE = 'private, no-store';

export function contentType(type: ResponseMediaType): string {
  return type === GRAPHQL_TYPE ? `${GRAPHQL_TYPE}; charset=utf-8` : `${JSON_TYPE}; charset=utf-8`;
}

function headersOf(type: ResponseMediaType, passed: HeaderList): string[] {
  const headers = ['content-type', contentType(type)];
  if (headerOf(passed, 'cache-control') === undefined) {
    headers.push('cache-control', NO_STORE);
  }
  for (const [name, value] of passed) {
    headers.push(name, value);
  }
  return headers;
}

export function errorsOf(refusal: Refusal): string {
  return refusal instanceof UpstreamRefusal
    ? refusal.body
    : stringifyJson({ errors: refusal.errors });
}

export function resultResponse(
  { status, headers, body }: GraphQLResponse,
  type: ResponseMediaType,
): HttpResponse {
  return { status, headers: headersOf(type, headers), body };
}

export function refusalResponse(refusal: Refusal, type: ResponseMediaType): HttpResponse {
  const status = refusal.status ?? (type === JSON_TYPE ? 200 : 400);
  if (refusal instanceof UpstreamRefusal) {
    // Under the newer media type, a success promises `data`.
    const headers = headersOf(status < 300 ? JSON_TYPE : type, refusal.headers);
    return { status, headers, body: refusal.body };
  }
  const headers = headersOf(type, refusal.headers);
  const lacks = (header: string): boolean => !refusal.headers.some(([name]) => name === header);
  if (status === 401 && lacks('www-authenticate')) {
    headers.push('www-authenticate', 'Bearer');
  }
  if (status === 405 && lacks('allow')) {
    headers.push('allow', 'POST');
  }
  return { status, headers, body: errorsOf(refusal) };
}

/** Every entry's cookies are kept. Of any other header, the first entry that has it decides. */
export function batchResponse(
  entries: readonly (GraphQLResponse | Refusal)[],
  type: ResponseMediaType,
): HttpResponse {
  const headers: HeaderList[number][] = [];
  for (const entry of entries) {
    const taken = new Set(headers.map(([name]) => name));
    headers.push(...entry.headers.filter(([name]) => name === 'set-cookie' || !taken.has(name)));
  }
  const items = entries.flatMap((entry, index) => [
    index === 0 ? '[' : ',',
    entry instanceof Refusal ? errorsOf(entry) : entry.body,
  ]);
  const body = concat([...items, ']'].map(bytesOf));
  return resultResponse({ status: 200, headers, body }, type);
}
