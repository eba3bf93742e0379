import type { Pipeline } from '../gateway/request.ts';
import { Refusal } from '../refusal.ts';
import { type ContentCoding, compressResponse, WEB_GZIP } from './compression.ts';
import { type Connections, unavailable } from './connections.ts';
import { addCorsHeaders, METHODS, optionsResponse } from './cors.ts';
import { EventStream } from './event-stream.ts';
import type { HttpRequest, HttpResponse } from './http.ts';
import {
  EVENT_STREAM,
  GRAPHQL_TYPE,
  JSON_TYPE,
  negotiator,
  type ResponseMediaType,
} from './media.ts';
import { badRequest } from './parameters.ts';
import { readRequest } from './read-request.ts';
import { TransportContext } from './request-context.ts';
import { batchResponse, refusalResponse, resultResponse } from './responses.ts';
import type { TransportSettings } from './settings.ts';
import { taggedResponse } from './tagged-response.ts';

export interface TransportOptions {
  readonly pipeline: Pipeline;
  readonly settings: TransportSettings;
  /** What the runtime can compress with, the best first. */
  readonly codings?: readonly ContentCoding[];
}

/** Handles a request to the GraphQL path. It never rejects. */
export type Endpoint = (request: HttpRequest) => Promise<HttpResponse>;

export function requireReady(pipeline: Pipeline): void {
  if (!pipeline.isReady()) {
    throw unavailable('The server is not ready yet.');
  }
}

/** GraphQL over HTTP, for every runtime. */
export function createEndpoint(
  { pipeline, settings, codings = [WEB_GZIP] }: TransportOptions,
  connections: Connections,
): Endpoint {
  const { cors, streams, compression } = settings;
  // Introspection gets gzip even without `compression`.
  const offered = codings.filter(({ name }) => compression || name === 'gzip');
  const negotiate = negotiator(
    streams.sse ? [JSON_TYPE, GRAPHQL_TYPE, EVENT_STREAM] : [JSON_TYPE, GRAPHQL_TYPE],
  );
  const hasCors = cors.origins.length > 0;
  const varyOn = [
    'accept',
    'accept-encoding',
    ...pipeline.credentialHeaders,
    ...(hasCors ? ['origin'] : []),
  ];
  const vary = [...new Set(varyOn)].join(', ');

  async function run(
    request: HttpRequest,
    id: string,
    type: ResponseMediaType,
  ): Promise<HttpResponse> {
    requireReady(pipeline);
    const identified = pipeline.identify(request);
    let caller = identified instanceof Promise ? await identified : identified;
    const operation = await readRequest(request, pipeline.bodyLimit(caller), settings);
    if (pipeline.identifiesByExtensions) {
      caller = await pipeline.identify(request, [operation].flat());
    }
    const facts = {
      id,
      caller,
      readOnly: request.method === 'GET',
      prefersJson: type === JSON_TYPE,
    };
    const context = new TransportContext(facts, request, request);

    if (Array.isArray(operation)) {
      if (type === EVENT_STREAM) {
        throw badRequest('A batch cannot be answered as an event stream.');
      }
      return batchResponse(await pipeline.executeBatch(operation, context), type);
    }
    if (type === EVENT_STREAM) {
      return new EventStream(pipeline, connections, streams.keepAliveSeconds).open(
        operation,
        context,
      );
    }
    const response = await pipeline.execute(operation, context);
    return response.etag
      ? taggedResponse(response, response.etag, type, request, offered)
      : resultResponse(response, type);
  }

  return async (request) => {
    // Not a counter, which would tell callers how busy the server is.
    const id = crypto.randomUUID();
    let type: ResponseMediaType = JSON_TYPE;
    let response: HttpResponse;
    try {
      if (request.method === 'POST' || request.method === 'GET') {
        type = negotiate(request.header('accept'));
        response = await run(request, id, type);
        if (compression) {
          response = await compressResponse(response, offered, request);
        }
      } else if (request.method === 'OPTIONS') {
        response = optionsResponse(request, cors);
      } else {
        throw new Refusal('BAD_REQUEST', 'Use GET or POST.', {
          status: 405,
          headers: [['allow', METHODS]],
        });
      }
    } catch (error) {
      response = refusalResponse(pipeline.report(error, id), type);
    }
    response.headers.push('x-request-id', id, 'vary', vary);
    if (hasCors) {
      addCorsHeaders(response.headers, cors, request.header('origin'));
    }
    return response;
  };
}
