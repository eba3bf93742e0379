import type { Reservation } from '../memory-budget.ts';
import { type Payload, readPayload } from '../response/incremental/payloads.ts';
import { type Weights, weightOfJson } from '../text/json-weight.ts';
import { upstreamFailed } from '../upstream/failure.ts';
import type { LaterParts } from '../upstream/upstream.ts';

/** A part's objects are held up to three times: as they came, while filtered, and as sent. */
const PART_WEIGHTS: Weights = { character: 3, value: 24, key: 0, container: 200 };

/** Parses the upstream's parts, and counts them first. They are kept until the response ends. */
export class PayloadReader {
  readonly later: LaterParts;
  readonly #memory: Reservation;

  constructor(later: LaterParts, memory: Reservation) {
    this.later = later;
    this.#memory = memory;
  }

  first(part: Uint8Array): Payload {
    this.reserve(weightOfJson(part, PART_WEIGHTS));
    return readPayload(part, true);
  }

  async next(): Promise<Payload> {
    const part = await this.later.next();
    if (!part) {
      throw upstreamFailed('The response ended before its last part.');
    }
    this.reserve(weightOfJson(part, PART_WEIGHTS));
    return readPayload(part, false);
  }

  /** A request that is alone may hold more than the budget, but parsed parts must fit the heap. */
  reserve(bytes: number): void {
    const memory = this.#memory;
    if (memory.bytes + bytes > memory.maxBytes) {
      throw upstreamFailed(
        `The parts need more than the ${memory.maxBytes} bytes that all requests share. Give scrim a larger heap.`,
      );
    }
    memory.growForResponse(bytes);
  }
}
