/** The messages of both socket protocols. The libraries' own readers would round large numbers. */
import { type SocketProtocol, SUBSCRIPTIONS_TRANSPORT_WS } from '../../socket-protocols.ts';
import { isJsonObject, type JsonObject } from '../../text/json.ts';
import { badRequest, optionalObject } from '../parameters.ts';

/** A WebSocket, as a runtime provides it. */
export interface Socket {
  readonly protocol: string;
  /**
   * Returns a promise if the send buffer is full. It resolves when there is room again, or the
   * socket has closed.
   */
  send(text: string): Promise<void> | undefined;
  close(code: number, reason: string): void;
}

export const CLOSE = {
  normal: 1000,
  goingAway: 1001,
  tryAgainLater: 1013,
  badRequest: 4400,
  unauthorized: 4401,
  forbidden: 4403,
  subprotocolNotAcceptable: 4406,
  initialisationTimeout: 4408,
  subscriberExists: 4409,
  tooManyInitialisations: 4429,
  internalError: 4500,
} as const;

/** Under the current protocol's names. */
export type ClientMessage =
  | { readonly type: 'connection_terminate' }
  | { readonly type: 'connection_init' | 'ping' | 'pong'; readonly payload: JsonObject | undefined }
  | { readonly type: 'subscribe'; readonly id: string; readonly payload: JsonObject }
  | { readonly type: 'complete'; readonly id: string };

/** An id is kept while its operation runs, and repeated in every result. */
const MAX_ID_LENGTH = 256;

/** Throws a `Refusal` whose message fits a close frame. */
export function readMessage(message: unknown, protocol: SocketProtocol): ClientMessage {
  if (!isJsonObject(message)) {
    throw badRequest('A message must be a JSON object.');
  }
  const { type, id, payload } = message;
  if (type === 'connection_init' || type === 'ping' || type === 'pong') {
    return { type, payload: optionalObject(payload, 'payload') };
  }
  if (type === 'connection_terminate' && protocol.name === SUBSCRIPTIONS_TRANSPORT_WS.name) {
    return { type };
  }
  if (type !== protocol.subscribe && type !== protocol.stop) {
    throw badRequest('The message has no "type" that a client may send.');
  }
  if (typeof id !== 'string' || id.length === 0 || id.length > MAX_ID_LENGTH) {
    throw badRequest(`"id" must be a string of 1 to ${MAX_ID_LENGTH} characters.`);
  }
  if (type === protocol.stop) {
    return { type: 'complete', id };
  }
  if (isJsonObject(payload)) {
    return { type: 'subscribe', id, payload };
  }
  throw badRequest('"payload" must be an object.');
}

/** `payload` is JSON text. */
export function operationMessage(id: string, type: string, payload?: string): string {
  return `{"id":${JSON.stringify(id)},"type":"${type}"${payload === undefined ? '' : `,"payload":${payload}`}}`;
}
