import { AsyncLocalStorage } from 'node:async_hooks';
import {
  type Attributes,
  type Context,
  defaultTextMapSetter,
  ROOT_CONTEXT,
  type Span,
  SpanKind,
  SpanStatusCode,
  type TextMapGetter,
  type Tracer,
  trace,
} from '@opentelemetry/api';
import { W3CTraceContextPropagator } from '@opentelemetry/core';
import { OTLPTraceExporter } from '@opentelemetry/exporter-trace-otlp-http';
import {
  defaultResource,
  detectResources,
  envDetector,
  resourceFromAttributes,
} from '@opentelemetry/resources';
import {
  BasicTracerProvider,
  BatchSpanProcessor,
  type SpanExporter,
} from '@opentelemetry/sdk-trace-base';
import type { Pipeline } from '../../gateway/request.ts';
import type { RequestSource } from '../../identity/caller.ts';
import type { Log } from '../../log.ts';
import { messageOf } from '../../text/problem.ts';
import type { UpstreamSettings } from '../../upstream/settings.ts';
import { subscriptionUrl } from '../../upstream/subscribe.ts';
import type { Upstream, UpstreamRequest } from '../../upstream/upstream.ts';
import { type Outcome, observePipeline, outcomeOf } from './observe.ts';
import type { OperationLabels } from './operation-labels.ts';

const EXPORT_TIMEOUT_MS = 3000;

/** The outcomes that are no fault of the client's. */
const FAULTS: ReadonlySet<Outcome> = new Set([
  'INTERNAL_SERVER_ERROR',
  'UPSTREAM_FAILED',
  'UNAVAILABLE',
  'UPSTREAM_TIMEOUT',
]);

const HEADERS: TextMapGetter<RequestSource> = {
  keys: () => [],
  get: (source, name) => source.header(name),
};

/**
 * One span for an operation, and one below it for each call to the upstream. Nothing global is
 * registered.
 */
export class Tracing {
  readonly #provider: BasicTracerProvider;
  readonly #tracer: Tracer;
  readonly #propagator = new W3CTraceContextPropagator();
  readonly #operation = new AsyncLocalStorage<Context>();

  constructor(endpoint: string, log: Log) {
    this.#provider = new BasicTracerProvider({
      resource: defaultResource()
        .merge(resourceFromAttributes({ 'service.name': 'scrim' }))
        .merge(detectResources({ detectors: [envDetector] })),
      spanProcessors: [new BatchSpanProcessor(createExporter(endpoint, log))],
    });
    this.#tracer = this.#provider.getTracer('scrim');
  }

  tracePipeline(inner: Pipeline, labels: OperationLabels): Pipeline {
    return observePipeline(inner, ({ kind, requests, context }) => {
      const parent = this.#propagator.extract(ROOT_CONTEXT, context, HEADERS);
      const attributes = {
        'scrim.request_id': context.id,
        'scrim.kind': kind,
      };
      const span = this.#tracer.startSpan(
        'GraphQL Operation',
        { kind: SpanKind.SERVER, attributes },
        parent,
      );
      return {
        within: (run) => this.#operation.run(trace.setSpan(parent, span), run),
        end(outcomes) {
          if (kind !== 'batch' && span.isRecording()) {
            const { name, type } = labels.of(requests[0]);
            span.setAttributes({ 'graphql.operation.name': name, 'graphql.operation.type': type });
          }
          span.setAttribute('scrim.outcome', [...new Set(outcomes)].join());
          const fault = outcomes.find((outcome) => FAULTS.has(outcome));
          if (fault) {
            markFailed(span, fault);
          }
          span.end();
        },
      };
    });
  }

  traceUpstream(inner: Upstream, settings: UpstreamSettings): Upstream {
    const attributes = { 'http.request.method': 'POST', ...addressAttributes(settings.upstream) };
    const subscriptionAddress = addressAttributes(subscriptionUrl(settings));
    return {
      subscribe: (request, signal) => this.#subscribe(inner, request, signal, subscriptionAddress),
      send: async (request, requester) => {
        const parent = this.#operation.getStore();
        if (!parent) {
          return inner.send(request, requester);
        }
        const span = this.#tracer.startSpan('POST', { kind: SpanKind.CLIENT, attributes }, parent);
        try {
          const response = await inner.send(
            this.#withTraceHeaders(request, trace.setSpan(parent, span)),
            requester,
          );
          span.setAttribute('http.response.status_code', response.status);
          if (response.status >= 400) {
            markFailed(span, String(response.status));
          }
          return response;
        } catch (error) {
          markFailed(span, outcomeOf(error));
          throw error;
        } finally {
          span.end();
        }
      },
    };
  }

  /** Sends the spans that are left. The exporter has logged it if that fails. */
  async close(): Promise<void> {
    await this.#provider.shutdown().catch(() => undefined);
    this.#operation.disable();
  }

  async *#subscribe(
    inner: Upstream,
    request: UpstreamRequest,
    signal: AbortSignal,
    attributes: Attributes,
  ): ReturnType<Upstream['subscribe']> {
    const parent = this.#operation.getStore() ?? ROOT_CONTEXT;
    const span = this.#tracer.startSpan('subscribe', { kind: SpanKind.CLIENT, attributes }, parent);
    try {
      yield* inner.subscribe(this.#withTraceHeaders(request, trace.setSpan(parent, span)), signal);
    } catch (error) {
      markFailed(span, outcomeOf(error));
      throw error;
    } finally {
      span.end();
    }
  }

  #withTraceHeaders(request: UpstreamRequest, context: Context): UpstreamRequest {
    const { tracestate: _ofAnotherTrace, ...headers } = request.headers;
    this.#propagator.inject(context, headers, defaultTextMapSetter);
    return { ...request, headers };
  }
}

function markFailed(span: Span, errorType: string): void {
  span.setAttribute('error.type', errorType);
  span.setStatus({ code: SpanStatusCode.ERROR });
}

/** The address, as the semantic conventions name it. The query is left out: it may hold a key. */
function addressAttributes(url: string): Attributes {
  const { protocol, hostname, port, origin, pathname } = new URL(url);
  const defaultPort = protocol === 'https:' || protocol === 'wss:' ? 443 : 80;
  return {
    'server.address': hostname.replace(/^\[|\]$/g, ''),
    'server.port': port === '' ? defaultPort : Number(port),
    'url.full': origin + pathname,
  };
}

/** The SDK drops spans in silence, so an outage of the collector is logged here, once. */
function createExporter(endpoint: string, log: Log): SpanExporter {
  const url = new URL(endpoint);
  url.pathname = url.pathname.replace(/(\/v1\/traces)?\/?$/, '/v1/traces');
  const exporter = new OTLPTraceExporter({ url: url.href, timeoutMillis: EXPORT_TIMEOUT_MS });
  let isFailing = false;
  return {
    shutdown: () => exporter.shutdown(),
    export(spans, done) {
      exporter.export(spans, (result) => {
        if (result.error && !isFailing) {
          log.warn({ reason: messageOf(result.error) }, 'trace export failed');
        }
        isFailing = result.error !== undefined;
        done(result);
      });
    },
  };
}
