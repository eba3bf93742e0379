/** Sends each upload with its length, for servers that cannot read a chunked body. */
import type { Reservation } from '../memory-budget.ts';
import { Refusal } from '../refusal.ts';
import { concat } from '../text/bytes.ts';
import { encodeMultipart, type Multipart } from './multipart.ts';
import { operationJson } from './post.ts';
import type { Requester, Upstream, UpstreamRequest, UpstreamResponse } from './upstream.ts';

/** Chunks are copied into blocks, since a million chunks of one byte take far more than 1 MB. */
const BLOCK_BYTES = 16 * 1024;

export interface BufferSettings {
  readonly uploads: false | { readonly buffer: boolean };
  readonly upstreamTimeoutSeconds: number;
}

/** Without `uploads.buffer`, this returns `upstream` itself. */
export function bufferUploads(
  upstream: Upstream,
  { uploads, upstreamTimeoutSeconds: seconds }: BufferSettings,
): Upstream {
  if (uploads === false || !uploads.buffer) {
    return upstream;
  }

  async function sendWhole(
    request: UpstreamRequest,
    { contentType, body }: Multipart,
    requester: Requester,
  ): Promise<UpstreamResponse> {
    const whole = await withinSeconds(seconds, (signal) =>
      readWhole(body, signal, requester.memory),
    );
    return upstream.send({ ...request, buffered: { contentType, body: whole } }, requester);
  }

  return {
    ...upstream,
    send(request, requester) {
      const { files, variables } = request;
      const multipart = files && encodeMultipart(operationJson(request), variables, files);
      return multipart
        ? sendWhole(request, multipart, requester)
        : upstream.send(request, requester);
    },
  };
}

/** Memory is taken as bytes arrive, so a client cannot hold room by a promise alone. */
async function readWhole(
  body: AsyncIterable<Uint8Array>,
  signal: AbortSignal,
  memory: Reservation | undefined,
): Promise<Uint8Array> {
  const blocks: Uint8Array[] = [];
  signal.addEventListener('abort', () => blocks.splice(0));
  let size = 0;
  let free: Uint8Array = new Uint8Array();
  for await (const chunk of body) {
    signal.throwIfAborted();
    size += chunk.length;
    let rest = chunk;
    while (rest.length > 0) {
      if (free.length === 0) {
        memory?.grow(BLOCK_BYTES);
        free = new Uint8Array(BLOCK_BYTES);
        blocks.push(free);
      }
      const count = Math.min(rest.length, free.length);
      free.set(rest.subarray(0, count));
      free = free.subarray(count);
      rest = rest.subarray(count);
    }
  }
  return concat(blocks.splice(0)).subarray(0, size);
}

/** A client that stalls must not keep its share of the memory. */
function withinSeconds(
  seconds: number,
  read: (signal: AbortSignal) => Promise<Uint8Array>,
): Promise<Uint8Array> {
  return new Promise((resolve, reject) => {
    const reading = new AbortController();
    const timer = setTimeout(() => {
      reject(tooSlow(seconds));
      reading.abort();
    }, seconds * 1000);
    read(reading.signal)
      .then(resolve, reject)
      .finally(() => clearTimeout(timer));
  });
}

function tooSlow(seconds: number): Refusal {
  const reason = `The upload did not arrive within upstreamTimeoutSeconds (${seconds}).`;
  return new Refusal('BAD_REQUEST', 'The upload took too long.', {
    status: 408,
    detail: { reason },
  });
}
