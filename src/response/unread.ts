/** Tells, without reading all of it, that a response is plain data. */

/** A smaller response is always read, which costs next to nothing, and shows whether it is JSON. */
const MIN_UNREAD_BYTES = 8 * 1024;

const encoder = new TextEncoder();
const OPENING = encoder.encode('{"data":{');
const CLOSING = encoder.encode('}');
const ERRORS = encoder.encode('"errors":[');
const EXTENSIONS = encoder.encode('"extensions":{');

/**
 * False is always safe: the filter returns a plain response as it is. Where the request had
 * presets, `extensions` may quote them.
 */
export function isLargePlainData(body: Uint8Array, hasPresets = false): boolean {
  return (
    body.length >= MIN_UNREAD_BYTES &&
    startsWith(body, OPENING) &&
    endsAt(body, body.length - 1, CLOSING) &&
    !includes(body, ERRORS) &&
    !(hasPresets && includes(body, EXTENSIONS))
  );
}

/**
 * Looks only behind each bracket: the search for one byte is native, and far faster than a loop.
 */
function includes(body: Uint8Array, text: Uint8Array): boolean {
  const bracket = text[text.length - 1] ?? 0;
  for (let at = body.indexOf(bracket); at >= 0; at = body.indexOf(bracket, at + 1)) {
    if (endsAt(body, at, text)) {
      return true;
    }
  }
  return false;
}

function startsWith(body: Uint8Array, text: Uint8Array): boolean {
  return matches(body, 0, text, 1);
}

function endsAt(body: Uint8Array, end: number, text: Uint8Array): boolean {
  return matches(body, end, text, -1);
}

/** Compares from `start` in one direction, and passes over white space in the body. */
function matches(body: Uint8Array, start: number, text: Uint8Array, direction: 1 | -1): boolean {
  let next = direction === 1 ? 0 : text.length - 1;
  for (let at = start; next >= 0 && next < text.length; at += direction) {
    const byte = body[at];
    if (byte === text[next]) {
      next += direction;
    } else if (byte === undefined || byte > 0x20) {
      return false;
    }
  }
  return true;
}
