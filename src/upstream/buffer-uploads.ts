/** Sends each upload with its length, for servers that cannot read a chunked body. */
import { Refusal } from '../refusal.ts';
import { encodeMultipart, type Multipart } from './multipart.ts';
import { operationJson } from './post.ts';
import { UploadBuffers } from './upload-buffers.ts';
import type { Abortable, Upstream, UpstreamRequest, UpstreamResponse } from './upstream.ts';

const MAX_BUFFERED_BYTES = 256 * 1024 * 1024;

export interface BufferSettings {
  readonly uploads: false | { readonly buffer: boolean };
  readonly upstreamTimeoutSeconds: number;
}

/** Without `uploads.buffer`, this returns `upstream` itself. */
export function bufferUploads(
  upstream: Upstream,
  { uploads, upstreamTimeoutSeconds: seconds }: BufferSettings,
  maxBytes = MAX_BUFFERED_BYTES,
): Upstream {
  if (uploads === false || !uploads.buffer) {
    return upstream;
  }
  // The client has one timeout to send the upload, and the upstream has another to answer.
  const buffers = new UploadBuffers(maxBytes, 2 * seconds * 1000);

  async function sendWhole(
    request: UpstreamRequest,
    { contentType, body }: Multipart,
    abortable: Abortable,
  ): Promise<UpstreamResponse> {
    const buffer = buffers.open();
    try {
      const whole = await withinSeconds(seconds, buffer.read(body));
      return await upstream.send({ ...request, buffered: { contentType, body: whole } }, abortable);
    } finally {
      buffer.release();
    }
  }

  return {
    ...upstream,
    send(request, abortable) {
      const { files, variables } = request;
      const multipart = files && encodeMultipart(operationJson(request), variables, files);
      return multipart
        ? sendWhole(request, multipart, abortable)
        : upstream.send(request, abortable);
    },
  };
}

/** A client that stalls must not keep its share of the memory. */
function withinSeconds(seconds: number, reading: Promise<Uint8Array>): Promise<Uint8Array> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(tooSlow(seconds)), seconds * 1000);
    reading.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

function tooSlow(seconds: number): Refusal {
  const reason = `The upload did not arrive within upstreamTimeoutSeconds (${seconds}).`;
  return new Refusal('BAD_REQUEST', 'The upload took too long.', {
    status: 408,
    detail: { reason },
  });
}
