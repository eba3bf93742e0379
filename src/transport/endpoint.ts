import type { GraphQLResponse, Pipeline, ResultStream } from '../gateway/request.ts';
import { MAX_SMALL_BYTES, type Reservation, SharedBytes } from '../memory-budget.ts';
import { Refusal } from '../refusal.ts';
import { MULTIPART_MIXED } from '../upstream/incremental-formats.ts';
import { type Accepted, negotiator, ONLY_JSON } from './accept.ts';
import { type ContentCoding, compressResponse, WEB_GZIP } from './compression.ts';
import { type Connections, unavailable } from './connections.ts';
import { addCorsHeaders, METHODS, optionsResponse } from './cors.ts';
import { EVENTS, type Framing, incrementalParts, SUBSCRIPTION_PARTS } from './framing.ts';
import type { HttpRequest, HttpResponse } from './http.ts';
import { EVENT_STREAM, JSON_TYPE } from './media.ts';
import { badRequest } from './parameters.ts';
import { readRequest } from './read-request.ts';
import { TransportContext } from './request-context.ts';
import { framedResponse, ResponseStream } from './response-stream.ts';
import { batchResponse, refusalResponse, resultResponse } from './responses.ts';
import type { TransportSettings } from './settings.ts';
import { Stopper } from './stopper.ts';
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
  const negotiate = negotiator(streams);
  const streamOptions = { pipeline, connections, keepAliveSeconds: streams.keepAliveSeconds };
  const hasCors = cors.origins.length > 0;
  const varyOn = [
    'accept',
    'accept-encoding',
    ...pipeline.credentialHeaders,
    ...(hasCors ? ['origin'] : []),
  ];
  const vary = [...new Set(varyOn)].join(', ');

  async function run(request: HttpRequest, id: string, accepted: Accepted): Promise<HttpResponse> {
    const { memory } = request;
    requireReady(pipeline);
    memory.requireRoom();
    const identified = pipeline.identify(request);
    let caller = identified instanceof Promise ? await identified : identified;
    const operation = await readRequest(
      request,
      pipeline.bodyLimit(caller),
      settings,
      pipeline.parseQueue,
    );
    if (pipeline.identifiesByExtensions) {
      caller = await pipeline.identify(request, [operation].flat());
    }
    const { type, formats } = accepted;
    const isBatch = Array.isArray(operation);
    const facts = {
      id,
      caller,
      memory,
      isInBatch: isBatch,
      readOnly: request.method === 'GET',
      prefersJson: type === JSON_TYPE,
      formats: isBatch ? undefined : formats,
      maySubscribe: accepted.subscription !== undefined,
    };

    if (isBatch) {
      if (type === EVENT_STREAM || type === MULTIPART_MIXED) {
        throw badRequest(
          `A batch cannot be answered as ${type === EVENT_STREAM ? 'an event stream' : type}.`,
        );
      }
      const context = new TransportContext(facts, request, request);
      return batchResponse(await pipeline.executeBatch(operation, context), type);
    }
    const stopper = new Stopper(request);
    const context = new TransportContext(facts, request, stopper);
    if (type === EVENT_STREAM) {
      return new ResponseStream(streamOptions, EVENTS, stopper, memory).open(operation, context);
    }
    const result = await pipeline.execute(operation, context);
    if ('results' in result) {
      return new ResponseStream(streamOptions, framingOf(result, accepted), stopper, memory).relay(
        result,
        id,
      );
    }
    if (type === MULTIPART_MIXED && result.status === 200) {
      return onePart(result);
    }
    return result.etag
      ? taggedResponse(result, result.etag, type, request, offered)
      : resultResponse(result, type);
  }

  return async (request) => {
    // Not a counter, which would tell callers how busy the server is.
    const id = crypto.randomUUID();
    let accepted = ONLY_JSON;
    let response: HttpResponse;
    try {
      if (request.method === 'POST' || request.method === 'GET') {
        accepted = negotiate(request.header('accept'));
        response = await run(request, id, accepted);
        if (compression) {
          response = await compressResponse(response, offered, request);
        }
        keepOnlyBody(response, request.memory);
      } else if (request.method === 'OPTIONS') {
        response = optionsResponse(request, cors);
      } else {
        throw new Refusal('BAD_REQUEST', 'Use GET or POST.', {
          status: 405,
          headers: [['allow', METHODS]],
        });
      }
    } catch (error) {
      response = refusalResponse(pipeline.report(error, id), accepted.type);
    }
    response.headers.push('x-request-id', id, 'vary', vary);
    if (hasCors) {
      addCorsHeaders(response.headers, cors, request.header('origin'));
    }
    return response;
  };
}

const sharedBodies = new WeakMap<Uint8Array, SharedBytes>();

/** A response waits in memory until its client has read it. A cached one counts once for all. */
function keepOnlyBody({ body }: HttpResponse, memory: Reservation): void {
  if (body instanceof Uint8Array && body.length > MAX_SMALL_BYTES) {
    memory.reset();
    const shared = sharedBodies.get(body) ?? new SharedBytes();
    sharedBodies.set(body, shared);
    memory.share(shared, body.buffer.byteLength);
  } else if (typeof body === 'string' || body instanceof Uint8Array) {
    memory.add(body.length);
  }
}

function framingOf({ incremental }: ResultStream, accepted: Accepted): Framing {
  const type = incremental ? accepted.incremental : accepted.subscription;
  if (type === EVENT_STREAM) {
    return EVENTS;
  }
  return incremental ? incrementalParts(incremental.format) : SUBSCRIPTION_PARTS;
}

/** For a client that accepts nothing but multipart. Clients read that only with a success. */
function onePart({ headers, body }: GraphQLResponse): HttpResponse {
  const framing = incrementalParts();
  const text = framing.opening + framing.result(new TextDecoder().decode(body)) + framing.closing;
  return framedResponse(framing, text, headers);
}
