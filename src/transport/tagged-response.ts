import type { GraphQLResponse } from '../gateway/request.ts';
import type { RequestSource } from '../identity/caller.ts';
import { bytesOf } from './bytes.ts';
import { type ContentCoding, chooseCoding } from './compression.ts';
import type { HttpResponse } from './http.ts';
import type { ResponseMediaType } from './media.ts';
import { contentType } from './responses.ts';

/**
 * An entry lives as long as the gateway caches its response, so the gateway's cache bounds this one
 * too.
 */
const compressed = {
  br: new WeakMap<GraphQLResponse, Uint8Array>(),
  gzip: new WeakMap<GraphQLResponse, Uint8Array>(),
};

/**
 * Serves an introspection response, which is large and seldom changes. The client may cache it, but
 * must revalidate it before each use.
 */
export async function taggedResponse(
  response: GraphQLResponse,
  etag: string,
  type: ResponseMediaType,
  client: RequestSource,
  offered: readonly ContentCoding[],
): Promise<HttpResponse> {
  const coding = chooseCoding(offered, response.body, client);
  // A strong tag promises the same bytes, which another encoding does not have.
  const headers = ['cache-control', 'private, no-cache', 'etag', coding ? `W/${etag}` : etag];
  if (client.header('if-none-match')?.includes(etag)) {
    return { status: 304, headers };
  }

  headers.push('content-type', contentType(type));
  if (!coding) {
    return { status: 200, headers, body: response.body };
  }
  headers.push('content-encoding', coding.name);
  return { status: 200, headers, body: await compressOnce(response, coding) };
}

/** The bytes are cached and not their promise, which requests cannot share on workerd. */
async function compressOnce(response: GraphQLResponse, coding: ContentCoding): Promise<Uint8Array> {
  const cache = compressed[coding.name];
  const bytes = cache.get(response) ?? (await coding.compress(bytesOf(response.body)));
  cache.set(response, bytes);
  return bytes;
}
