import { responseTooLarge, upstreamFailed } from './failure.ts';
import { type Dial, type Dialing, socketClosed, upgradeRefused } from './graphql-ws.ts';
import { isLarger } from './message.ts';
import { type Fetch, webHeaders } from './web-post.ts';

/**
 * A web socket cannot be paused, so a subscription fails when its reader is this many characters
 * behind.
 */
const BACKLOG = 4 * 1024 * 1024;

interface Socket {
  addEventListener(
    type: string,
    listener: (event: { data?: unknown; code?: number }) => void,
  ): void;
  send(message: string): void;
  close(code: number): void;
}

interface Runtime {
  /** Only workerd has this. */
  WebSocketPair?: unknown;
  WebSocket?: new (
    url: string,
    options: { protocols: string[]; headers: Record<string, string> },
  ) => Socket;
}

/**
 * No standard puts headers on an upgrade. workerd does it through `fetch`, and the others by an
 * option.
 */
export function webDialer(fetch: Fetch, maxBytes: number): Dial {
  return async (dialing) => {
    const { WebSocketPair, WebSocket } = globalThis as Runtime;
    const headers = Object.fromEntries(webHeaders(dialing.headers));
    if (WebSocketPair) {
      const socket = await upgrade(fetch, dialing);
      attach(socket, dialing, maxBytes);
      dialing.onOpen((message) => socket.send(message));
    } else if (WebSocket) {
      const socket = new WebSocket(dialing.url, { protocols: [dialing.subprotocol], headers });
      attach(socket, dialing, maxBytes);
      socket.addEventListener('open', () => dialing.onOpen((message) => socket.send(message)));
    } else {
      throw upstreamFailed(
        'This runtime has no WebSocket. Set upstreamSubscriptions.protocol to graphql-sse.',
      );
    }
  };
}

async function upgrade(
  fetch: Fetch,
  { url, subprotocol, headers, signal }: Dialing,
): Promise<Socket> {
  const response = await fetch(url.replace(/^ws/, 'http'), {
    headers: { ...headers, upgrade: 'websocket', 'sec-websocket-protocol': subprotocol },
    redirect: 'manual',
    signal,
  });
  const { webSocket } = response as { webSocket?: Socket & { accept(): void } };
  if (!webSocket) {
    throw upgradeRefused(response.status);
  }
  webSocket.accept();
  return webSocket;
}

function attach(socket: Socket, { queue, signal }: Dialing, maxBytes: number): void {
  const close = (): void => socket.close(1000);
  const fail = (error: Error): void => {
    queue.fail(error);
    signal.removeEventListener('abort', close);
    close();
  };
  socket.addEventListener('message', ({ data }) => {
    const message = String(data);
    if (isLarger(message, maxBytes)) {
      fail(responseTooLarge(maxBytes));
    } else if (queue.size > BACKLOG) {
      fail(upstreamFailed('The upstream sends events faster than the client reads them.'));
    } else {
      queue.put(message);
    }
  });
  socket.addEventListener('error', () => queue.fail(upstreamFailed('The WebSocket failed.')));
  socket.addEventListener('close', ({ code = 1006 }) => queue.fail(socketClosed(code)));
  if (signal.aborted) {
    close();
  } else {
    signal.addEventListener('abort', close);
  }
}
