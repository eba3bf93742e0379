import type { RequestContext } from '../gateway/request.ts';
import type { Caller, RequestSource } from '../identity/caller.ts';
import type { Abortable } from '../upstream/upstream.ts';

/**
 * This is a class because an object literal with a getter is slow to create. The getter lets the
 * signal be created only when it is read.
 */
export class TransportContext implements RequestContext {
  readonly id: string;
  readonly caller: Caller;
  readonly readOnly: boolean;
  readonly #source: RequestSource;
  readonly #abortable: Abortable;

  constructor(
    id: string,
    caller: Caller,
    readOnly: boolean,
    source: RequestSource,
    abortable: Abortable,
  ) {
    this.id = id;
    this.caller = caller;
    this.readOnly = readOnly;
    this.#source = source;
    this.#abortable = abortable;
  }

  get signal(): AbortSignal {
    return this.#abortable.signal;
  }

  header(name: string): string | undefined {
    return this.#source.header(name);
  }

  address(): string | undefined {
    return this.#source.address();
  }
}
