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
    // It fails when the client leaves or is dropped. Either way both ends are destroyed, and nobody is left to tell.
    pipeline(Readable.fromWeb(body), response).catch(() => {});
    return;
  }
  if (body !== undefined) {
    headers.push('content-length', String(Buffer.byteLength(body)));
  }
  response.writeHead(status, headers).end(body);
}

/**
 * Closing on a client that still sends would reset the connection and lose the answer. So the rest of a refused body is
 * read and dropped, but only for a while.
 */
function discardBody(request: IncomingMessage): void {
  request.removeAllListeners('readable').resume();
  if (request.complete) {
    return;
  }
  setTimeout(() => request.complete || request.destroy(), LINGER_MS).unref();
}
