/** Parses the JSON that a client sends. `what` names it in a refusal, as "The body" does. */
import type { JobQueue } from '../gateway/job-queue.ts';
import type { Reservation } from '../memory-budget.ts';
import { Refusal } from '../refusal.ts';
import { finishInSlices } from '../steps.ts';
import { withoutByteOrderMark } from '../text/bytes.ts';
import { parseJson } from '../text/json.ts';
import { MalformedJson } from '../text/json-scan.ts';
import { readJsonValue } from '../text/json-values.ts';
import { weightOfJson } from '../text/json-weight.ts';

/** JSON of this weight has at most some 70,000 values, which parse within 20 ms. */
const MAX_WEIGHT_AT_ONCE = 5 * 1024 * 1024;

const decoder = new TextDecoder('utf-8', { fatal: true });

/** For JSON that is known to be small. */
export function readJson(content: Uint8Array | string, what: string): unknown {
  if (content.length === 0) {
    throw new Refusal('BAD_REQUEST', `${what} is empty, and must be JSON.`);
  }
  try {
    return parseJson(typeof content === 'string' ? content : decoder.decode(content));
  } catch (error) {
    throw notValid(what, error);
  }
}

/**
 * Counts the value in `memory` before it is built. Large JSON waits its turn in `queue`, and gives
 * a promise.
 */
export function readCountedJson(
  bytes: Uint8Array,
  what: string,
  memory: Pick<Reservation, 'grow'>,
  queue: JobQueue,
): unknown {
  const weight = weightOfJson(bytes);
  if (weight <= MAX_WEIGHT_AT_ONCE) {
    memory.grow(weight);
    return readJson(bytes, what);
  }
  return queue((pause) => {
    memory.grow(weight);
    return readInSlices(bytes, what, pause);
  });
}

async function readInSlices(
  bytes: Uint8Array,
  what: string,
  pause: () => Promise<void>,
): Promise<unknown> {
  try {
    // This only checks the encoding.
    decoder.decode(bytes);
    return await finishInSlices(readJsonValue(withoutByteOrderMark(bytes)), pause);
  } catch (error) {
    throw notValid(what, error);
  }
}

/** The parser's own message quotes the text, which would put the values of variables in the log. */
function notValid(what: string, error: unknown): Refusal {
  const isUtf8 = error instanceof SyntaxError || error instanceof MalformedJson;
  return new Refusal('BAD_REQUEST', `${what} is not valid ${isUtf8 ? 'JSON' : 'UTF-8'}.`);
}
