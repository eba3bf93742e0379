import type { SecureContext } from 'node:tls';
import type { ClientOptions } from 'ws';
import { responseTooLarge } from '../../upstream/failure.ts';
import { type Dial, socketClosed, upgradeRefused } from '../../upstream/graphql-ws.ts';

/** With this many characters unread, the socket is paused, and TCP slows the upstream down. */
const BACKLOG = 64 * 1024;
/**
 * A quiet subscription is normal, so only TCP's probes can tell that the upstream's host is gone.
 */
const PROBE_AFTER_MS = 60_000;
const CLOSE_WITHIN_MS = 1000;

export function nodeDialer(secureContext: SecureContext | undefined, maxBytes: number): Dial {
  return async ({ url, subprotocol, headers, queue, signal, onOpen }) => {
    const { WebSocket } = await import('ws');
    if (signal.aborted) {
      return;
    }
    // ws hands the options that it does not know to `tls.connect`.
    const options = { headers, secureContext, maxPayload: maxBytes, perMessageDeflate: false };
    const socket = new WebSocket(url, subprotocol, options as ClientOptions);
    socket.on('upgrade', (response) => response.socket.setKeepAlive(true, PROBE_AFTER_MS));
    socket.on('unexpected-response', (_, { statusCode = 0 }) => {
      queue.fail(upgradeRefused(statusCode));
      socket.terminate();
    });
    socket.on('open', () => onOpen((message) => socket.send(message)));
    socket.on('message', (data) => {
      queue.put(data.toString());
      if (queue.size > BACKLOG && !signal.aborted) {
        socket.pause();
      }
    });
    queue.onEmpty = () => socket.resume();
    socket.on('error', (error: NodeJS.ErrnoException) =>
      queue.fail(
        error.code === 'WS_ERR_UNSUPPORTED_MESSAGE_LENGTH' ? responseTooLarge(maxBytes) : error,
      ),
    );
    socket.on('close', (code) => queue.fail(socketClosed(code)));
    signal.addEventListener('abort', () => {
      socket.resume();
      socket.close(1000);
      setTimeout(() => socket.terminate(), CLOSE_WITHIN_MS).unref();
    });
  };
}
