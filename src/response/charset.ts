import { withoutByteOrderMark } from '../text/bytes.ts';

const CHARSET = /;\s*charset\s*=\s*"?([^\s";]+)/i;
const UTF_8 = /^utf-?8$/i;

/**
 * The body in UTF-8 without a byte-order mark, whatever charset its `Content-Type` declares.
 * Returns undefined when the charset is unknown, or the body is not in it.
 */
export function asUtf8(body: Uint8Array, contentType: string): Uint8Array | undefined {
  const charset = CHARSET.exec(contentType)?.[1];
  if (charset === undefined || UTF_8.test(charset)) {
    return withoutByteOrderMark(body);
  }
  // Java writes "UTF-16" with the high byte first, and TextDecoder takes that name for the reverse.
  const isBigEndian = /^utf-16$/i.test(charset) && (body[0] === 0xfe || body[0] === 0);
  try {
    const decoder = new TextDecoder(isBigEndian ? 'utf-16be' : charset, { fatal: true });
    return new TextEncoder().encode(decoder.decode(body));
  } catch {
    return undefined;
  }
}
