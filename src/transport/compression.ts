import { parseAccept } from 'hono/utils/accept';
import type { RequestSource } from '../identity/caller.ts';
import { bytesOf } from './bytes.ts';
import type { HttpResponse } from './http.ts';

export interface ContentCoding {
  readonly name: 'br' | 'gzip';
  compress(body: Uint8Array): Promise<Uint8Array>;
}

/** A smaller body fits in one packet anyway. */
const MIN_COMPRESSED_BYTES = 1024;

/** The coding that every runtime has. */
export const WEB_GZIP: ContentCoding = {
  name: 'gzip',
  async compress(body) {
    const stream = new Blob([body]).stream().pipeThrough(new CompressionStream('gzip'));
    return new Uint8Array(await new Response(stream).arrayBuffer());
  },
};

/**
 * Chooses by `Accept-Encoding` (RFC 9110, section 12.5.3). The highest quality wins, and in a tie
 * the first of `offered`. Returns undefined if the body is to be sent as it is.
 */
export function chooseCoding(
  offered: readonly ContentCoding[],
  body: Uint8Array | string,
  client: RequestSource,
): ContentCoding | undefined {
  if (body.length < MIN_COMPRESSED_BYTES) {
    return undefined;
  }
  const accepted = parseAccept(client.header('accept-encoding')?.toLowerCase() ?? '');
  const named = (name: string): number | undefined => accepted.find(({ type }) => type === name)?.q;
  const qualityOf = (name: string): number => named(name) ?? named('*') ?? 0;
  const best = Math.max(qualityOf('identity'), ...offered.map(({ name }) => qualityOf(name)));
  return best > 0 ? offered.find(({ name }) => qualityOf(name) === best) : undefined;
}

/** An event stream stays as it is, since a compressor would hold its events back. */
export async function compressResponse(
  response: HttpResponse,
  offered: readonly ContentCoding[],
  client: RequestSource,
): Promise<HttpResponse> {
  const { status, headers, body } = response;
  const isWhole = typeof body === 'string' || body instanceof Uint8Array;
  if (!isWhole || isEncoded(headers)) {
    return response;
  }
  const coding = chooseCoding(offered, body, client);
  if (!coding) {
    return response;
  }
  headers.push('content-encoding', coding.name);
  return { status, headers, body: await coding.compress(bytesOf(body)) };
}

function isEncoded(headers: readonly string[]): boolean {
  return headers.some((name, index) => index % 2 === 0 && name === 'content-encoding');
}
