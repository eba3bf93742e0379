import { Refusal } from '../refusal.ts';
import { resultText } from '../response/filter.ts';
import { stringifyJson } from '../text/json.ts';
import type { UpstreamRequest } from '../upstream/upstream.ts';
import { type Route, upstreamRequest } from './answer.ts';
import type { AuthorizedRequest } from './authorize.ts';
import type { RequestContext } from './request.ts';
import { readEvent } from './upstream-result.ts';

export interface Reloads {
  /** Calls `listener` after each reload, and at once if `cleared` is from before the last. Gives the way to stop. */
  watch(cleared: AuthorizedRequest, listener: () => void): () => void;
  /** The same request under the rules of now. */
  recheck(cleared: AuthorizedRequest, call: RequestContext): Promise<AuthorizedRequest>;
}

const MAX_TIMER = 2 ** 31 - 1;

/** Relays a subscription's events, each through the filter, for as long as the credential and the rules allow it. */
export async function* relay(
  first: AuthorizedRequest,
  call: RequestContext,
  route: Route,
  reloads: Reloads,
): AsyncGenerator<string> {
  let cleared = first;
  let link = new AbortController();
  let failure: unknown;
  let rechecked: Promise<void> = Promise.resolve();

  const requestOf = (current: AuthorizedRequest): UpstreamRequest | undefined =>
    current.admitted.forward && upstreamRequest(current, current.admitted.forward, call, route);
  const hangUp = (): void => link.abort();
  const fail = (error: unknown): void => {
    failure ??= error;
    hangUp();
  };
  const unwatch = reloads.watch(first, () => {
    rechecked = rechecked
      .then(async () => {
        const next = await reloads.recheck(cleared, call);
        if (stringifyJson([requestOf(next)]) !== stringifyJson([requestOf(cleared)])) {
          hangUp();
        }
        cleared = next;
      })
      .catch(fail);
  });
  /** Another reload may come while one is being checked. */
  const settled = async (): Promise<void> => {
    for (let awaited: unknown; awaited !== rechecked; ) {
      awaited = rechecked;
      await awaited;
    }
  };
  const cancelExpiry = atTime(call.caller.expiresAt, () =>
    fail(
      new Refusal('UNAUTHENTICATED', 'The credential has expired.', {
        headers: [['www-authenticate', 'Bearer']],
      }),
    ),
  );
  call.signal.addEventListener('abort', hangUp);

  try {
    do {
      await settled();
      if (failure) {
        throw failure;
      }
      if (call.signal.aborted) {
        return;
      }
      link = new AbortController();
      const request = requestOf(cleared);
      // Its one field is denied, or skipped.
      if (!request) {
        return yield resultText({ data: {} }, cleared.admitted.filter);
      }
      for await (const event of route.upstream.subscribe(request, link.signal)) {
        await settled();
        if (link.signal.aborted) {
          break;
        }
        yield resultText(readEvent(event, cleared, route.maskErrors), cleared.admitted.filter);
      }
    } while (link.signal.aborted);
  } finally {
    hangUp();
    unwatch();
    cancelExpiry();
    call.signal.removeEventListener('abort', hangUp);
  }
}

function atTime(time: number | undefined, listener: () => void): () => void {
  let timer: ReturnType<typeof setTimeout> | undefined;
  const wait = (): void => {
    const left = (time ?? Number.POSITIVE_INFINITY) - Date.now();
    if (left <= 0) {
      listener();
    } else {
      timer = setTimeout(wait, Math.min(left, MAX_TIMER));
    }
  };
  wait();
  return () => clearTimeout(timer);
}
