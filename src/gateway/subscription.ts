/**
 * Relays a subscription's events through the filter, while the credential and the rules allow it.
 */
import { Refusal, UpstreamRefusal } from '../refusal.ts';
import { NO_EVENT } from '../response/filter.ts';
import { bodyWithoutUpstream, clientBody, type ResponseOptions } from '../response/response.ts';
import { SerialQueue } from '../serial-queue.ts';
import { stringifyJson } from '../text/json.ts';
import { atTime } from '../timer.ts';
import { SubscriptionRefused } from '../upstream/failure.ts';
import type { UpstreamRequest, UpstreamResponse } from '../upstream/upstream.ts';
import { authorize, planInSlices } from './authorize.ts';
import type { Dependencies } from './dependencies.ts';
import { fetchForGuards } from './fetch.ts';
import { filterOptions, upstreamRequest } from './forward.ts';
import type { RequestContext } from './request.ts';
import type { AuthorizedRequest } from './stages.ts';

/**
 *     connecting -> open         the upstream is asked
 *     open -> connecting         a reload has changed what the upstream must be asked
 *     either -> failed           the credential has expired, or a reload refuses the operation
 *     either -> closed           the upstream has completed, or the client has left
 */
type State =
  | { readonly name: 'connecting' }
  | Open
  | { readonly name: 'failed'; readonly error: unknown }
  | { readonly name: 'closed' };

interface Open {
  readonly name: 'open';
  readonly connection: AbortController;
}

const EVENT_COPIES = 4;

const decoder = new TextDecoder();

export class Subscription implements AsyncIterable<string> {
  readonly #context: RequestContext;
  readonly #dependencies: Dependencies;
  /** The checks after reloads. No event passes while one is under way. */
  readonly #rechecks = new SerialQueue();
  #authorized: AuthorizedRequest;
  #state: State = { name: 'connecting' };

  constructor(authorized: AuthorizedRequest, context: RequestContext, dependencies: Dependencies) {
    this.#authorized = authorized;
    this.#context = context;
    this.#dependencies = dependencies;
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<string> {
    const stopWatching = this.#watch();
    try {
      await this.#rechecks.idle();
      while (this.#state.name === 'connecting') {
        yield* this.#relay();
        await this.#rechecks.idle();
      }
      if (this.#state.name === 'failed') {
        throw this.#state.error;
      }
    } finally {
      this.#moveTo({ name: 'closed' });
      stopWatching();
    }
  }

  /** `failed` and `closed` are final. Leaving `open` closes the connection to the upstream. */
  #moveTo(next: State): void {
    const state = this.#state;
    if (state.name === 'failed' || state.name === 'closed') {
      return;
    }
    this.#state = next;
    if (state.name === 'open') {
      state.connection.abort();
    }
  }

  /** Listens for all that can change the state. Returns a function that stops listening. */
  #watch(): () => void {
    const { signal, caller } = this.#context;
    const { snapshots } = this.#dependencies;
    const close = (): void => this.#moveTo({ name: 'closed' });
    const fail = (error: unknown): void => this.#moveTo({ name: 'failed', error });
    const recheck = (): void => void this.#rechecks.run(() => this.#recheck().catch(fail));

    const cancelExpiry = atTime(caller.expiresAt ?? Number.POSITIVE_INFINITY, () =>
      fail(expired()),
    );
    const stopRechecks = snapshots.onReplace(recheck);
    signal.addEventListener('abort', close);
    if (signal.aborted) {
      close();
    } else if (snapshots.current() !== this.#authorized.snapshot) {
      recheck();
    }
    return () => {
      cancelExpiry();
      stopRechecks();
      signal.removeEventListener('abort', close);
    };
  }

  /** Yields the events of one connection to the upstream. */
  async *#relay(): AsyncGenerator<string> {
    const request = this.#upstreamRequest();
    if (!request) {
      // Its one field is denied, or skipped.
      this.#moveTo({ name: 'closed' });
      yield decoder.decode(bodyWithoutUpstream(this.#authorized.operation, this.#filterOptions()));
      return;
    }
    const open: Open = { name: 'open', connection: new AbortController() };
    this.#moveTo(open);
    try {
      yield* this.#eventsOn(open, request);
    } catch (error) {
      if (!(error instanceof SubscriptionRefused)) {
        throw error;
      }
      await this.#rechecks.idle();
      if (this.#state === open) {
        yield this.#lastEvent(error.response);
      }
    }
    if (this.#state === open) {
      this.#moveTo({ name: 'closed' });
    }
  }

  async *#eventsOn(open: Open, request: UpstreamRequest): AsyncGenerator<string> {
    const events = this.#dependencies.upstream.subscribe(request, open.connection.signal);
    for await (const body of events) {
      if (this.#context.caller.fromSession) {
        await this.#checkSession();
      }
      await this.#rechecks.idle();
      if (this.#state !== open) {
        return;
      }
      // Until the client takes it, an event is held as bytes and as text, and the next may wait.
      const bytes = EVENT_COPIES * body.length;
      this.#context.memory.growForResponse(bytes);
      yield* this.#eventsOf(body);
      this.#context.memory.shrink(bytes);
    }
  }

  /** The upstream's own login tells no expiry, so it is asked again as often as its cache allows. */
  async #checkSession(): Promise<void> {
    const { caller } = this.#context;
    const now = await this.#dependencies.identify(this.#context, [this.#authorized.request]);
    if (now !== caller && stringifyJson(now.claims) !== stringifyJson(caller.claims)) {
      throw expired();
    }
  }

  /** One, or none when its root is withheld. An event without data ends nothing. */
  #eventsOf(body: Uint8Array): string[] {
    const options = { ...this.#filterOptions(), isEvent: true };
    try {
      const response = { status: 200, headers: [], body };
      const filtered = clientBody(response, this.#authorized.operation, [], options);
      return filtered === NO_EVENT ? [] : [decoder.decode(filtered)];
    } catch (error) {
      if (error instanceof UpstreamRefusal) {
        return [error.body];
      }
      throw error;
    }
  }

  /** Throws the upstream's errors, unless they come with data. */
  #lastEvent(response: UpstreamResponse): string {
    const options = { ...this.#filterOptions(), endsSubscription: true };
    return decoder.decode(clientBody(response, this.#authorized.operation, [], options));
  }

  #filterOptions(): ResponseOptions {
    return filterOptions(this.#authorized, this.#context, this.#dependencies);
  }

  /** Authorizes the request under the rules in force. It is not counted or logged again. */
  async #recheck(): Promise<void> {
    const { snapshots, documents } = this.#dependencies;
    const { request, document: earlier } = this.#authorized;
    const snapshot = snapshots.current();
    const access = snapshot.access.of(this.#context.caller);
    // A manifest may have lost the document. A persisted query goes on, even if it was evicted.
    const document = earlier.trusted ? await documents(request) : earlier;
    const view = await snapshot.views.of(access.profile);
    const before = stringifyJson([this.#upstreamRequest()]);
    const planned = await planInSlices({ snapshot, access, document, request }, view);
    let authorized = authorize(planned);
    if (authorized.operation.fetches.length > 0) {
      const fetched = await fetchForGuards([authorized], this.#context, this.#dependencies);
      authorized = authorize(authorized, fetched);
    }
    this.#authorized = authorized;
    if (stringifyJson([this.#upstreamRequest()]) !== before) {
      this.#moveTo({ name: 'connecting' });
    }
  }

  #upstreamRequest(): UpstreamRequest | undefined {
    return upstreamRequest(this.#authorized, this.#context, this.#dependencies);
  }
}

function expired(): Refusal {
  return new Refusal('UNAUTHENTICATED', 'The credential has expired.', {
    headers: [['www-authenticate', 'Bearer']],
  });
}
