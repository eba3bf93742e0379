import type { IncomingMessage, ServerResponse } from 'node:http';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import type { HttpResponse } from '../../transport/http.ts';

const LINGER_MS = 5000;

export function writeResponse(
  response: ServerResponse,
  { status, headers, body }: HttpResponse,
): void {
  if (!response.req.readableEnded) {
    discardBody(response.req);
  }
  if (typeof body === 'object' && 'getReader' in body) {
    response.writeHead(status, headers);
    // This fails when the client leaves or is dropped. Both streams are then destroyed, and there
    // is nothing to report.
    pipeline(Readable.fromWeb(body), response).catch(() => {});
    return;
  }
  if (body !== undefined) {
    headers.push('content-length', String(Buffer.byteLength(body)));
  }
  response.writeHead(status, headers).end(body);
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
