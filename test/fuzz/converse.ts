import { on, once } from 'node:events';
import { expect } from 'vitest';
import { WebSocket } from 'ws';
import { HANG_MS } from './target.ts';

/** Sends `messages`, and waits until a last query is answered or the socket is closed. Gives the close code, if any. */
export async function converse(url, messages, isOlder = false) {
  const socket = new WebSocket(url, isOlder ? 'graphql-ws' : 'graphql-transport-ws');
  const signal = AbortSignal.timeout(HANG_MS);
  let closeCode: unknown;
  socket.on('close', (code) => (closeCode = code));
  await once(socket, 'open', { signal });
  const received = on(socket, 'message', { signal, close: ['close'] });
  for (const message of [
    ...messages,
    `{"type":"${isOlder ? 'start' : 'subscribe'}","id":"last","payload":{"query":"{a}"}}`,
  ]) {
    socket.send(message);
  }
  for await (const [data] of received) {
    expect(String(data)).not.toMatch(/"code":"(INTERNAL_SERVER_ERROR|UPSTREAM_)/);
    if (JSON.parse(data).id === 'last') {
      break;
    }
  }
  socket.terminate();
  // 1006 is a crash, and 4500 a fault of scrim's own.
  expect([1006, 1011, 4500]).not.toContain(closeCode);
  return closeCode;
}
