const SLOTS = 256;
/** A longer span is rarely seen twice. */
const MAX_LENGTH = 1024;
/** Once misses outnumber hits by this many, remembering costs more than it saves. */
const MAX_EXCESS_MISSES = 64;

interface Entry<Owner, Value> {
  readonly owner: Owner;
  readonly start: number;
  readonly length: number;
  readonly value: Value;
}

/** Remembers a value by the content of a span of bytes. A slot holds the last one with its hash. */
export class RecentSpans<Owner, Value> {
  readonly #bytes: Uint8Array;
  readonly #slots = new Array<Entry<Owner, Value> | undefined>(SLOTS).fill(undefined);
  #excessMisses = 0;

  constructor(bytes: Uint8Array) {
    this.#bytes = bytes;
  }

  get(owner: Owner, start: number, end: number): Value | undefined {
    if (this.#excessMisses > MAX_EXCESS_MISSES) {
      return undefined;
    }
    const value = this.#find(owner, start, end);
    this.#excessMisses += value === undefined ? 1 : -1;
    return value;
  }

  #find(owner: Owner, start: number, end: number): Value | undefined {
    const entry = this.#slots[this.#slotOf(start, end)];
    if (entry?.owner !== owner || entry.length !== end - start) {
      return undefined;
    }
    const bytes = this.#bytes;
    const shift = entry.start - start;
    for (let at = start; at < end; at++) {
      if (bytes[at] !== bytes[at + shift]) {
        return undefined;
      }
    }
    return entry.value;
  }

  set(owner: Owner, start: number, end: number, value: Value): void {
    if (end - start <= MAX_LENGTH && this.#excessMisses <= MAX_EXCESS_MISSES) {
      this.#slots[this.#slotOf(start, end)] = { owner, start, length: end - start, value };
    }
  }

  #slotOf(start: number, end: number): number {
    const bytes = this.#bytes;
    let hash = 0;
    for (let at = Math.max(start, end - MAX_LENGTH); at < end; at++) {
      hash = (hash * 31 + (bytes[at] as number)) | 0;
    }
    return (hash ^ (hash >>> 8)) & (SLOTS - 1);
  }
}
