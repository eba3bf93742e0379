import type { GraphQLResponse } from '../gateway/request.ts';
import type { RequestSource } from '../identity/caller.ts';
import type { HttpResponse } from './http.ts';
import type { ResponseMediaType } from './media.ts';
import { contentType } from './responses.ts';

const WORTH_COMPRESSING = 1024;
const GZIP = /(?:^|,)\s*gzip\s*(?:$|,|;\s*q=(?:1|0\.0*[1-9]))/i;

/** An entry lives as long as the gateway caches its answer, so the gateway's bounds hold for it too. */
const compressed = new WeakMap<GraphQLResponse, Uint8Array>();

/** An introspection answer, which is large and seldom changes. The caller may keep it, but must ask before each use. */
export async function taggedResponse(
  answer: GraphQLResponse,
  etag: string,
  type: ResponseMediaType,
  client: RequestSource,
): Promise<HttpResponse> {
  const isGzip =
    answer.body.length >= WORTH_COMPRESSING && GZIP.test(client.header('accept-encoding') ?? '');
  // A strong tag promises the same bytes, which another encoding does not have.
  const headers = ['cache-control', 'private, no-cache', 'etag', isGzip ? `W/${etag}` : etag];
  if (client.header('if-none-match')?.includes(etag)) {
    return { status: 304, headers };
  }

  headers.push('content-type', contentType(type));
  if (!isGzip) {
    return { status: 200, headers, body: answer.body };
  }
  headers.push('content-encoding', 'gzip');
  return { status: 200, headers, body: compressed.get(answer) ?? (await compress(answer)) };
}

/** The bytes are cached and not their promise, which requests cannot share on workerd. */
async function compress(answer: GraphQLResponse): Promise<Uint8Array> {
  const stream = new Blob([answer.body]).stream().pipeThrough(new CompressionStream('gzip'));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  compressed.set(answer, bytes);
  return bytes;
}
