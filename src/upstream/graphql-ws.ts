/**
 * The client's side of graphql-ws and of subscriptions-transport-ws, for one operation. The
 * libraries' own clients are not used, since they queue without bound for a slow reader and round
 * large numbers.
 */
import type { SocketProtocol } from '../socket-protocols.ts';
import { stringifyJson } from '../text/json.ts';
import { callerRefused, SubscriptionRefused, upstreamFailed, upstreamTimedOut } from './failure.ts';
import { errorsResult, readMessage } from './message.ts';
import { MessageQueue } from './message-queue.ts';
import { endToEndHeaders, operationJson } from './post.ts';
import type { UpstreamRequest } from './upstream.ts';

export interface Dialing {
  readonly url: string;
  readonly subprotocol: string;
  readonly headers: Record<string, string>;
  /** Gets each message, and then the failure or the closing of the socket. */
  readonly queue: MessageQueue;
  /** Closes the socket, open or not yet. */
  readonly signal: AbortSignal;
  onOpen(send: (message: string) => void): void;
}

/** Opens a WebSocket in the way of one runtime. */
export type Dial = (dialing: Dialing) => Promise<void>;

/** The codes 4401 and 4403 refuse the credential, as the statuses 401 and 403 do. */
export function socketClosed(code: number): Error {
  const cause = `The WebSocket closed with the code ${code}.`;
  const isRefusal = code === 4401 || code === 4403;
  return (isRefusal && callerRefused(code - 4000, { detail: { cause } })) || upstreamFailed(cause);
}

export function upgradeRefused(status: number): Error {
  const cause = `The upgrade to a WebSocket got the status ${status}.`;
  return callerRefused(status, { detail: { cause } }) ?? upstreamFailed(cause);
}

export async function* subscribeOverSocket(
  dial: Dial,
  { url, protocol }: { readonly url: string; readonly protocol: SocketProtocol },
  request: UpstreamRequest,
  timeoutSeconds: number,
  signal: AbortSignal,
): AsyncGenerator<Uint8Array> {
  const queue = new MessageQueue();
  const headers = endToEndHeaders(request);
  let send: ((message: string) => void) | undefined;
  const onOpen: Dialing['onOpen'] = (opened) => {
    send = opened;
    const payload = { authorization: headers.authorization, ...request.connectionParameters };
    send(stringifyJson({ type: 'connection_init', payload }));
  };
  const timer = setTimeout(
    () => queue.fail(upstreamTimedOut(timeoutSeconds)),
    timeoutSeconds * 1000,
  );
  signal.addEventListener('abort', () => queue.fail(signal.reason));
  const dialing = { url, subprotocol: protocol.subprotocol, headers, queue, signal, onOpen };
  dial(dialing).catch((error: unknown) => queue.fail(error));

  let subscribed = false;
  try {
    for (;;) {
      const { type, payload } = readMessage(await queue.take());
      if (type === 'ping') {
        send?.('{"type":"pong"}');
      } else if (type === 'connection_ack' && !subscribed) {
        subscribed = true;
        clearTimeout(timer);
        send?.(`{"id":"1","type":"${protocol.subscribe}","payload":${operationJson(request)}}`);
      } else if (type === protocol.next && subscribed && payload) {
        yield payload;
      } else if (type === 'error' && subscribed && payload) {
        throw new SubscriptionRefused(200, errorsResult(payload));
      } else if (type === 'complete' && subscribed) {
        return;
      } else if (type === 'connection_error') {
        // This is how the older protocol refuses a credential. Mercurius sends it in both.
        throw callerRefused(403, { detail: { cause: 'The WebSocket got connection_error.' } });
      } else if (type !== 'pong' && type !== 'ka') {
        throw upstreamFailed(`A message on the WebSocket breaks the ${protocol.name} protocol.`);
      }
    }
  } finally {
    clearTimeout(timer);
  }
}
