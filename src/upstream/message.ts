import { membersOf } from '../text/json-reader.ts';

const encoder = new TextEncoder();
const decoder = new TextDecoder();

/** A socket's message. Its payload stays as it was written, for the response filter. */
export function readMessage(text: string): { type?: unknown; payload?: Uint8Array } {
  const members = membersOf(encoder.encode(text), ['type', 'payload']);
  const type = members?.get('type');
  return { type: type && JSON.parse(decoder.decode(type)), payload: members?.get('payload') };
}

/**
 * Whether `text` takes more than `bytes` in UTF-8, where one of its characters takes at most three.
 */
export function isLarger(text: string, bytes: number): boolean {
  return text.length * 3 > bytes && encoder.encode(text).length > bytes;
}
