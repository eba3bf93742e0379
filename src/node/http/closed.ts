import type { ServerResponse } from 'node:http';

/** Calls `listener` once the response is written or its client has left. It may be called twice. */
export function whenClosed(response: ServerResponse, listener: () => void): void {
  const { socket } = response.req;
  if (socket.destroyed) {
    listener();
    return;
  }
  response.on('close', listener);
  // A pipelined request's response has no socket until its turn, and is not told when the
  // connection closes.
  if (!response.socket) {
    socket.setMaxListeners(0).on('close', listener);
    response.on('close', () => socket.off('close', listener));
  }
}
