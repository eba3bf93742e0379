import type { RequestContext } from '../gateway/request.ts';
import type { Caller, RequestSource } from '../identity/caller.ts';
import type { Abortable } from '../upstream/upstream.ts';

/** A class, since an object literal with a getter is slow to make. The signal is made only if someone reads it. */
export class TransportContext implements RequestContext {
  readonly id: string;
  readonly caller: Caller;
  readonly readOnly: boolean;
  readonly #origin: RequestSource;
  readonly #abortable: Abortable;

  constructor(
    id: string,
    caller: Caller,
    readOnly: boolean,
    origin: RequestSource,
    abortable: Abortable,
  ) {
    this.id = id;
    this.caller = caller;
    this.readOnly = readOnly;
    this.#origin = origin;
    this.#abortable = abortable;
  }

  get signal(): AbortSignal {
    return this.#abortable.signal;
  }

  header(name: string): string | undefined {
    return this.#origin.header(name);
  }

  address(): string | undefined {
    return this.#origin.address();
  }
}
