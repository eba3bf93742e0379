import type { GraphQLResponse } from '../gateway/request.ts';
import type { RequestSource } from '../identity/caller.ts';
import type { HttpResponse } from './http.ts';
import type { ResponseMediaType } from './media.ts';
import { contentType } from './responses.ts';

const MIN_COMPRESSED_BYTES = 1024;
const GZIP = /(?:^|,)\s*gzip\s*(?:$|,|;\s*q=(?:1|0\.0*[1-9]))/i;

/**
 * An entry lives as long as the gateway caches its response, so the gateway's cache bounds this one
 * too.
 */
const compressed = new WeakMap<GraphQLResponse, Uint8Array>();

/**
 * Serves an introspection response, which is large and seldom changes. The client may cache it, but
 * must revalidate it before each use.
 */
export async function taggedResponse(
  response: GraphQLResponse,
  etag: string,
  type: ResponseMediaType,
  client: RequestSource,
): Promise<HttpResponse> {
  const isGzip =
    response.body.length >= MIN_COMPRESSED_BYTES &&
    GZIP.test(client.header('accept-encoding') ?? '');
  // A strong tag promises the same bytes, which another encoding does not have.
  const headers = ['cache-control', 'private, no-cache', 'etag', isGzip ? `W/${etag}` : etag];
  if (client.header('if-none-match')?.includes(etag)) {
    return { status: 304, headers };
  }

  headers.push('content-type', contentType(type));
  if (!isGzip) {
    return { status: 200, headers, body: response.body };
  }
  headers.push('content-encoding', 'gzip');
  return { status: 200, headers, body: compressed.get(response) ?? (await compress(response)) };
}

/** The bytes are cached and not their promise, which requests cannot share on workerd. */
async function compress(response: GraphQLResponse): Promise<Uint8Array> {
  const stream = new Blob([response.body]).stream().pipeThrough(new CompressionStream('gzip'));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  compressed.set(response, bytes);
  return bytes;
}
