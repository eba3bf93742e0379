import { clientLeft, SubscriptionRefused, upstreamFailed, upstreamTimedOut } from './failure.ts';
import type { Abortable, Upstream, UpstreamRequest, UpstreamResponse } from './upstream.ts';

/**
 * A POST has no place for connection parameters, which may choose a tenant. So a query or a mutation
 * that has some goes over a socket of its own, as a subscription does.
 */
export function keepingConnectionParameters(inner: Upstream, timeoutSeconds: number): Upstream {
  async function sendOverSocket(
    request: UpstreamRequest,
    { signal }: Abortable,
  ): Promise<UpstreamResponse> {
    const timeout = AbortSignal.timeout(Math.ceil(timeoutSeconds * 1000));
    try {
      for await (const body of inner.subscribe(request, AbortSignal.any([signal, timeout]))) {
        return { status: 200, headers: [], body };
      }
    } catch (error) {
      if (error instanceof SubscriptionRefused) {
        return error.response;
      }
      throw error;
    }
    if (signal.aborted) {
      throw clientLeft();
    }
    throw timeout.aborted
      ? upstreamTimedOut(timeoutSeconds)
      : upstreamFailed('The operation was completed without a result.');
  }

  return {
    send: (request, abortable) =>
      request.connectionParameters
        ? sendOverSocket(request, abortable)
        : inner.send(request, abortable),
    subscribe: (request, signal) => inner.subscribe(request, signal),
  };
}
