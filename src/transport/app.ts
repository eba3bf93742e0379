import { type Context, Hono } from 'hono';
import { REQUEST_BYTES, type Reservation } from '../memory-budget.ts';
import { weightOfValue } from '../text/json-weight.ts';
import type { UpstreamSettings } from '../upstream/settings.ts';
import { collect, untilCutShort } from './bytes.ts';
import { Connections } from './connections.ts';
import { createEndpoint, type TransportOptions } from './endpoint.ts';
import type { HttpRequest, HttpResponse } from './http.ts';
import type { TransportSettings } from './settings.ts';
import { WebReservations } from './web-reservations.ts';

export interface AppOptions extends TransportOptions {
  readonly settings: TransportSettings & Pick<UpstreamSettings, 'upstreamTimeoutSeconds'>;
  /** The address of the peer. Each runtime provides it in its own way: see Hono's `getConnInfo`. */
  readonly peerAddress?: (context: Context) => string | undefined;
}

/** Serves GraphQL at any path, for any runtime that has `Request` and `Response`. */
export function createApp(options: AppOptions): Hono {
  const endpoint = createEndpoint(
    options,
    new Connections(options.settings.streams.maxConnections),
  );
  // The client has one timeout to send an upload, and the upstream has another to respond.
  const maxAgeMs = 2 * options.settings.upstreamTimeoutSeconds * 1000;
  const reservations = new WebReservations(options.pipeline.memory, maxAgeMs);
  return new Hono().all('*', async (context) => {
    const { raw } = context.req;
    const memory = reservations.open(weightOfValue([raw.url, ...raw.headers]) + REQUEST_BYTES);
    const response = await endpoint(fromWeb(raw, memory, () => options.peerAddress?.(context)));
    return toWeb(releasing(response, () => reservations.release(memory)));
  });
}

function fromWeb(
  request: Request,
  memory: Reservation,
  address: () => string | undefined,
): HttpRequest {
  const chunks = (): AsyncIterable<Uint8Array> =>
    untilCutShort(request.body?.values({ preventCancel: true }) ?? []);
  return {
    method: request.method,
    memory,
    url: request.url,
    header: (name) => request.headers.get(name) ?? undefined,
    headerNames: () => request.headers.keys(),
    ownUrl: () => new URL(request.url),
    address,
    chunks,
    bytes: (limit) => collect(chunks(), limit, memory),
    get signal(): AbortSignal {
      return request.signal;
    },
  };
}

/** A whole body is the runtime's from here on. A stream counts until its end. */
function releasing(response: HttpResponse, release: () => void): HttpResponse {
  if (response.ended) {
    void response.ended.then(release);
  } else {
    release();
  }
  return response;
}

function toWeb({ status, headers: list, body }: HttpResponse): Response {
  const headers = new Headers();
  for (let index = 0; index < list.length; index += 2) {
    headers.append(list[index] ?? '', list[index + 1] ?? '');
  }
  // Without `encodeBody`, workerd compresses a body that is already compressed.
  const init = {
    status,
    headers,
    encodeBody: headers.has('content-encoding') ? 'manual' : 'automatic',
  };
  return new Response(body, init);
}
