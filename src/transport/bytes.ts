import { counted, type Reservation } from '../memory-budget.ts';
import { Refusal } from '../refusal.ts';
import { readAtMost } from '../text/bytes.ts';
import { bodyTooLarge } from './http.ts';

export const encoder = new TextEncoder();

export function bytesOf(content: Uint8Array | string): Uint8Array {
  return typeof content === 'string' ? encoder.encode(content) : content;
}

/** Reads a body, or a part of one, and stops as soon as it is larger than `limit`. */
export function collect(
  source: AsyncIterable<Uint8Array>,
  limit: number,
  memory: Reservation,
): Promise<Uint8Array> {
  const chunks = counted(source, (bytes) => memory.grow(bytes));
  return readAtMost(chunks, limit, bodyTooLarge);
}

export function bodyCutShort(): Refusal {
  return new Refusal('BAD_REQUEST', 'The connection closed before the body was complete.');
}

/**
 * Turns a failure to read the body into a 400. The client has disconnected, which is no fault of
 * scrim's.
 */
export async function* untilCutShort(
  body: AsyncIterable<Uint8Array> | [],
): AsyncGenerator<Uint8Array> {
  try {
    yield* body;
  } catch {
    throw bodyCutShort();
  }
}
