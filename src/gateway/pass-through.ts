/** Tells, without parsing it, that an answer is plain data. Anything else takes the slow way, which is always right. */
import type { UpstreamResponse } from '../upstream/upstream.ts';
import { headerOf } from './headers.ts';

const encoder = new TextEncoder();
const OPENING = encoder.encode('{"data":{');
const CLOSING = encoder.encode('}');
const ERRORS = encoder.encode('"errors":[');
const EXTENSIONS = encoder.encode('"extensions":{');

export function isPlainData(
  { status, headers, body }: UpstreamResponse,
  mayHaveExtensions: boolean,
): boolean {
  if (status !== 200 || !headerOf(headers, 'content-type')?.includes('json')) {
    return false;
  }
  if (!startsWith(body, OPENING) || !endsAt(body, body.length - 1, CLOSING)) {
    return false;
  }
  return !holds(body, ERRORS) && (mayHaveExtensions || !holds(body, EXTENSIONS));
}

/** Looks only behind each bracket: the search for one byte is native, and far quicker than any loop. */
function holds(body: Uint8Array, text: Uint8Array): boolean {
  const bracket = text[text.length - 1] ?? 0;
  for (let at = body.indexOf(bracket); at >= 0; at = body.indexOf(bracket, at + 1)) {
    if (endsAt(body, at, text)) {
      return true;
    }
  }
  return false;
}

function startsWith(body: Uint8Array, text: Uint8Array): boolean {
  for (let at = 0, next = 0; next < text.length; at++) {
    if (!isSpace(body[at]) && body[at] !== text[next++]) {
      return false;
    }
  }
  return true;
}

function endsAt(body: Uint8Array, end: number, text: Uint8Array): boolean {
  for (let at = end, next = text.length - 1; next >= 0; at--) {
    if (!isSpace(body[at]) && body[at] !== text[next--]) {
      return false;
    }
  }
  return true;
}

function isSpace(byte: number | undefined): boolean {
  return byte !== undefined && byte <= 0x20;
}
