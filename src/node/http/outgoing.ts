import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Reservation } from '../../memory-budget.ts';
import type { HttpResponse } from '../../transport/http.ts';
import { whenClosed } from './closed.ts';

const LINGER_MS = 5000;

/** Releases `memory` when the client has the whole response, or has left. */
export function writeResponse(
  response: ServerResponse,
  { status, headers, body }: HttpResponse,
  memory: Reservation,
): void {
  if (!response.req.readableEnded) {
    discardBody(response.req);
  }
  if (typeof body === 'object' && 'getReader' in body) {
    response.writeHead(status, headers);
    void writeStream(response, body, memory);
  } else {
    if (body !== undefined) {
      headers.push('content-length', String(Buffer.byteLength(body)));
    }
    response.writeHead(status, headers).end(body);
  }
  if (response.writableFinished) {
    memory.release();
  } else {
    whenClosed(response, () => memory.release());
  }
}

/** Takes the next chunk only when the last has been written, so that one waits here at most. */
async function writeStream(
  response: ServerResponse,
  body: ReadableStream<Uint8Array>,
  memory: Reservation,
): Promise<void> {
  const reader = body.getReader();
  let written = (): void => {};
  whenClosed(response, () => {
    written();
    reader.cancel().catch(() => {});
  });
  // A stream that drops its client fails, perhaps while a chunk waits.
  reader.closed.catch(() => response.destroy());
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) {
      const { value } = next;
      memory.add(value.length);
      await new Promise<void>((resolve) => {
        written = resolve;
        response.write(value, () => resolve());
      });
      memory.shrink(value.length);
    }
    response.end();
  } catch {
    // The stream has reported why.
  }
}

/**
 * Reads and discards the rest of a refused body, for a limited time. Closing while the client still
 * sends would reset the connection, and the client would lose the response.
 */
function discardBody(request: IncomingMessage): void {
  request.removeAllListeners('readable').resume();
  if (request.complete) {
    return;
  }
  const timer = setTimeout(() => {
    if (!request.complete) {
      request.destroy();
    }
  }, LINGER_MS);
  timer.unref();
}
