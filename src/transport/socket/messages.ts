/**
 * The messages of the protocol graphql-transport-ws. The library's own reader would round large
 * numbers.
 */
import { type Refusal, UpstreamRefusal } from '../../refusal.ts';
import { isJsonObject, type JsonObject, parseJson, stringifyJson } from '../../text/json.ts';
import { badRequest, optionalObject, readJson } from '../parameters.ts';

export const SUBPROTOCOL = 'graphql-transport-ws';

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

export type ClientMessage =
  | { readonly type: 'connection_init' | 'ping' | 'pong'; readonly payload: JsonObject | undefined }
  | { readonly type: 'subscribe'; readonly id: string; readonly payload: JsonObject }
  | { readonly type: 'complete'; readonly id: string };

/** An id is kept while its operation runs, and repeated in every result. */
const MAX_ID_LENGTH = 256;

/** Throws a `Refusal` whose message fits a close frame. */
export function readMessage(data: Uint8Array): ClientMessage {
  const message = readJson(data, 'The message');
  if (!isJsonObject(message)) {
    throw badRequest('A message must be a JSON object.');
  }
  const { type, id, payload } = message;
  if (type === 'connection_init' || type === 'ping' || type === 'pong') {
    return { type, payload: optionalObject(payload, 'payload') };
  }
  if (type !== 'subscribe' && type !== 'complete') {
    throw badRequest('The message has no "type" that a client may send.');
  }
  if (typeof id !== 'string' || id.length === 0 || id.length > MAX_ID_LENGTH) {
    throw badRequest(`"id" must be a string of 1 to ${MAX_ID_LENGTH} characters.`);
  }
  if (type === 'complete') {
    return { type, id };
  }
  if (isJsonObject(payload)) {
    return { type, id, payload };
  }
  throw badRequest('"payload" must be an object.');
}

/** `payload` is JSON text. */
export function operationMessage(
  id: string,
  type: 'next' | 'error' | 'complete',
  payload?: string,
): string {
  return `{"id":${JSON.stringify(id)},"type":"${type}"${payload === undefined ? '' : `,"payload":${payload}`}}`;
}

/** What the upstream sent as a result stays one, since an `error` has room for errors alone. */
export function refusalMessages(id: string, refusal: Refusal): string[] {
  if (!(refusal instanceof UpstreamRefusal)) {
    return [operationMessage(id, 'error', stringifyJson(refusal.errors))];
  }
  if (refusal.isResult) {
    return [operationMessage(id, 'next', refusal.body), operationMessage(id, 'complete')];
  }
  const { errors } = parseJson(refusal.body) as JsonObject;
  return [operationMessage(id, 'error', stringifyJson(errors))];
}
