import { type Context, Hono } from 'hono';
import { collect, untilCutShort } from './bytes.ts';
import { Connections } from './connections.ts';
import { createEndpoint, type TransportOptions } from './endpoint.ts';
import type { HttpRequest, HttpResponse } from './http.ts';

export interface AppOptions extends TransportOptions {
  /** The address of the peer. Each runtime provides it in its own way: see Hono's `getConnInfo`. */
  readonly peerAddress?: (context: Context) => string | undefined;
}

/** Serves GraphQL at any path, for any runtime that has `Request` and `Response`. */
export function createApp(options: AppOptions): Hono {
  const endpoint = createEndpoint(
    options,
    new Connections(options.settings.streams.maxConnections),
  );
  return new Hono().all('*', async (context) => {
    const request = fromWeb(context.req.raw, () => options.peerAddress?.(context));
    return toWeb(await endpoint(request));
  });
}

function fromWeb(request: Request, address: () => string | undefined): HttpRequest {
  const chunks = (): AsyncIterable<Uint8Array> =>
    untilCutShort(request.body?.values({ preventCancel: true }) ?? []);
  return {
    method: request.method,
    url: request.url,
    header: (name) => request.headers.get(name) ?? undefined,
    headerNames: () => request.headers.keys(),
    ownUrl: () => new URL(request.url),
    address,
    chunks,
    bytes: (limit) => collect(chunks(), limit),
    get signal(): AbortSignal {
      return request.signal;
    },
  };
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
