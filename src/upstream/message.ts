import { concat } from '../text/bytes.ts';
import { membersOf } from '../text/json-reader.ts';
import { JSON_BYTES } from '../text/json-scan.ts';

const { OPEN_LIST } = JSON_BYTES;

const encoder = new TextEncoder();
const decoder = new TextDecoder();

/** A socket's message. Its payload stays as it was written, for the response filter. */
export function readMessage(text: string): { type?: unknown; payload?: Uint8Array } {
  const members = membersOf(encoder.encode(text), ['type', 'payload']);
  const type = members?.get('type');
  return { type: type && JSON.parse(decoder.decode(type)), payload: members?.get('payload') };
}

/** A result with these errors. Servers send a list of them, one alone, or a whole result. */
export function errorsResult(payload: Uint8Array): Uint8Array {
  const members = membersOf(payload, ['errors', 'message']);
  if (members?.has('errors') && !members.has('message')) {
    return payload;
  }
  const [open, close] = payload[0] === OPEN_LIST ? ['{"errors":', '}'] : ['{"errors":[', ']}'];
  return concat([encoder.encode(open), payload, encoder.encode(close)]);
}

/**
 * Whether `text` takes more than `bytes` in UTF-8, where one of its characters takes at most three.
 */
export function isLarger(text: string, bytes: number): boolean {
  return text.length * 3 > bytes && encoder.encode(text).length > bytes;
}

/** Whether a result says that more parts of it follow. */
export function hasNext(result: Uint8Array): boolean {
  const value = membersOf(result, ['hasNext'])?.get('hasNext');
  return value !== undefined && decoder.decode(value) === 'true';
}
