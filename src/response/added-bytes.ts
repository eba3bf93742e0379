import type { PrivateNames } from '../operation/names.ts';
import { limitExceeded } from '../refusal.ts';

export const MAX_ADDED_BYTES = 8 * 1024 * 1024;

/**
 * Limits what scrim writes into one response. Denied fields under many aliases, in many rows, would
 * otherwise turn kilobytes into gigabytes. A caller can find where the limit is met, so nothing
 * that is hidden may count: not the size of the upstream's response, and not an alias for a preset.
 */
export class AddedBytes {
  readonly #names: PrivateNames;
  #spent = 0;

  constructor(names: PrivateNames) {
    this.#names = names;
  }

  spend(bytes: number): void {
    this.#spent += bytes;
    if (this.#spent > MAX_ADDED_BYTES) {
      throw limitExceeded('addedBytes', MAX_ADDED_BYTES);
    }
  }

  /** Counts a name of the client's that is put back. Any alias is longer than its name. */
  spendOnName(clientName: string | number): void {
    if (typeof clientName === 'string' && this.#names.isReplaced(clientName)) {
      this.spend(clientName.length);
    }
  }
}
