import { counted, type Reservation } from '../memory-budget.ts';
import { readAtMost } from '../text/bytes.ts';
import { responseTooLarge, upstreamFailed } from './failure.ts';
import { isStreamed, type Post } from './post.ts';

export type Fetch = (url: string, init: RequestInit) => Promise<Response>;

/**
 * A redirect is a response like any other. Following it would send the caller's token elsewhere.
 */
export function fetchPost(
  fetch: Fetch,
  url: string,
  { headers, body }: Post,
  signal: AbortSignal,
): Promise<Response> {
  const content = isStreamed(body) ? { body: streamOf(body), duplex: 'half' as const } : { body };
  return fetch(url, {
    method: 'POST',
    headers: webHeaders(headers),
    redirect: 'manual',
    signal,
    ...content,
  });
}

export function webHeaders(headers: Record<string, string>): Headers {
  try {
    return new Headers(headers);
  } catch {
    // The runtime's own message quotes the value, which may be a token.
    throw upstreamFailed('A header for the upstream is not valid.');
  }
}

function streamOf(chunks: AsyncIterable<Uint8Array>): ReadableStream<Uint8Array> {
  const iterator = chunks[Symbol.asyncIterator]();
  return new ReadableStream({
    async pull(controller) {
      const next = await iterator.next();
      if (next.done) {
        controller.close();
      } else {
        controller.enqueue(next.value);
      }
    },
    async cancel() {
      await iterator.return?.();
    },
  });
}

/** `fetch` has decompressed the body, so the cap holds for what it grows to. */
export function readBody(
  body: AsyncIterable<Uint8Array> | null | undefined,
  maxBytes: number,
  memory?: Reservation,
): Promise<Uint8Array> {
  const chunks = counted(body, (bytes) => memory?.growForResponse(bytes));
  return readAtMost(chunks, maxBytes, responseTooLarge);
}
