import { SubscriptionRefused } from './failure.ts';
import { CallInParts, type CallLimits } from './in-parts.ts';
import { hasNext } from './message.ts';
import type { Requester, Upstream, UpstreamRequest, UpstreamResponse } from './upstream.ts';

/**
 * A POST has no place for connection parameters, which may choose a tenant. So a query or a mutation
 * that has some goes over a socket of its own, as a subscription does.
 */
export function keepingConnectionParameters(inner: Upstream, limits: CallLimits): Upstream {
  async function sendOverSocket(
    request: UpstreamRequest,
    { signal, memory }: Requester,
  ): Promise<UpstreamResponse> {
    const call = new CallInParts(limits, signal);
    let body: Uint8Array;
    try {
      body = await call.first(inner.subscribe(request, call.signal));
    } catch (error) {
      if (error instanceof SubscriptionRefused) {
        return error.response;
      }
      throw error;
    }
    if (request.formats && hasNext(body)) {
      return call.response(200, [], body);
    }
    call.close();
    memory?.growForResponse(body.length);
    return { status: 200, headers: [], body };
  }

  return {
    send: (request, requester) =>
      request.connectionParameters
        ? sendOverSocket(request, requester)
        : inner.send(request, requester),
    subscribe: (request, signal) => inner.subscribe(request, signal),
  };
}
