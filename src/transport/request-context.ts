import type { ClientSource, RequestContext } from '../gateway/request.ts';
import type { Caller } from '../identity/caller.ts';
import type { Abortable } from '../upstream/upstream.ts';

type Facts = Pick<
  RequestContext,
  'id' | 'caller' | 'memory' | 'isInBatch' | 'readOnly' | 'prefersJson' | 'formats' | 'maySubscribe'
>;

/**
 * This is a class because an object literal with a getter is slow to create. The getter lets the
 * signal be created only when it is read.
 */
export class TransportContext implements RequestContext {
  readonly id: string;
  readonly caller: Caller;
  readonly memory: RequestContext['memory'];
  readonly isInBatch: boolean | undefined;
  readonly readOnly: boolean;
  readonly prefersJson: boolean | undefined;
  readonly formats: RequestContext['formats'];
  readonly maySubscribe: boolean | undefined;
  readonly url: string;
  readonly connectionParameters: ClientSource['connectionParameters'];
  readonly #source: ClientSource;
  readonly #abortable: Abortable;

  constructor(facts: Facts, source: ClientSource, abortable: Abortable) {
    this.id = facts.id;
    this.caller = facts.caller;
    this.memory = facts.memory;
    this.isInBatch = facts.isInBatch;
    this.readOnly = facts.readOnly;
    this.prefersJson = facts.prefersJson;
    this.formats = facts.formats;
    this.maySubscribe = facts.maySubscribe;
    this.url = source.url;
    this.connectionParameters = source.connectionParameters;
    this.#source = source;
    this.#abortable = abortable;
  }

  get signal(): AbortSignal {
    return this.#abortable.signal;
  }

  header(name: string): string | undefined {
    return this.#source.header(name);
  }

  headerNames(): Iterable<string> {
    return this.#source.headerNames();
  }

  ownUrl(): URL | undefined {
    return this.#source.ownUrl?.();
  }

  address(): string | undefined {
    return this.#source.address();
  }
}
