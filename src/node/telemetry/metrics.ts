import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client';
import type { Gateway } from '../../gateway/gateway.ts';
import type { Pipeline } from '../../gateway/request.ts';
import { Refusal } from '../../refusal.ts';
import type { Upstream } from '../../upstream/upstream.ts';
import type { ReloadResult } from '../reload/reloader.ts';
import { observePipeline, outcomeOf } from './observe.ts';

const SECONDS = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30];
const RELOAD_RESULTS: readonly ReloadResult[] = ['loaded', 'unchanged', 'failed', 'unreachable'];

export type MetricsReport = Awaited<ReturnType<Registry['getMetricsAsJSON']>>;

/** What is read at the moment of a scrape. */
export interface Readings {
  readonly gateway: Gateway;
  running(): number;
  readonly isRedisUp: (() => boolean) | undefined;
}

/** Every label takes its values from a short list of scrim's own, never from a request. */
export class Metrics {
  readonly registry = new Registry();
  readonly #reloads = this.#counter(
    'scrim_reloads_total',
    'Reloads and failed schema polls.',
    'result',
  );
  readonly #stale = this.#gauge(
    'scrim_reload_failing',
    '1 while newer inputs are refused as bad.',
    'max',
  );

  constructor() {
    collectDefaultMetrics({ register: this.registry });
    // Each series starts at 0, since Prometheus sees no increase in one that first appears at 1.
    for (const result of RELOAD_RESULTS) {
      this.#reloads.inc({ result }, 0);
    }
  }

  countReload(result: ReloadResult): void {
    this.#reloads.inc({ result });
    if (result !== 'unreachable') {
      this.#stale.set(result === 'failed' ? 1 : 0);
    }
  }

  measurePipeline(inner: Pipeline): Pipeline {
    const operations = this.#counter(
      'scrim_operations_total',
      'Operations that have ended.',
      'outcome',
    );
    const refusals = this.#counter(
      'scrim_refusals_total',
      'Refusals, also those before an operation starts.',
      'code',
    );
    const duration = this.#histogram(
      'scrim_operation_duration_seconds',
      'The time to answer an operation or a batch.',
    );
    const streams = this.#gauge(
      'scrim_open_streams',
      'Operations open over WebSocket, SSE or multipart.',
      'sum',
    );
    operations.inc({ outcome: 'OK' }, 0);
    const observed = observePipeline(inner, ({ kind }) => {
      let isStream = false;
      const onStream = (): void => {
        isStream = true;
        streams.inc();
      };
      if (kind === 'stream') {
        onStream();
      }
      return {
        onStream,
        end(outcomes, seconds) {
          for (const outcome of outcomes) {
            operations.inc({ outcome });
          }
          if (isStream) {
            streams.dec();
          } else {
            duration.observe(seconds);
          }
        },
      };
    });
    return {
      ...observed,
      async executeBatch(requests, context) {
        const responses = await observed.executeBatch(requests, context);
        for (const response of responses) {
          if (response instanceof Refusal) {
            refusals.inc({ code: response.code });
          }
        }
        return responses;
      },
      report(error, id) {
        const refusal = inner.report(error, id);
        refusals.inc({ code: refusal.code });
        return refusal;
      },
    };
  }

  measureUpstream(inner: Upstream): Upstream {
    const calls = this.#counter('scrim_upstream_calls_total', 'Calls to the upstream.', 'result');
    const duration = this.#histogram(
      'scrim_upstream_duration_seconds',
      'The time that the upstream takes.',
    );
    return {
      subscribe: (request, signal) => inner.subscribe(request, signal),
      async send(request, requester) {
        const started = performance.now();
        try {
          const response = await inner.send(request, requester);
          calls.inc({ result: `${Math.floor(response.status / 100)}xx` });
          return response;
        } catch (error) {
          calls.inc({ result: requester.signal.aborted ? 'abandoned' : outcomeOf(error) });
          throw error;
        } finally {
          duration.observe((performance.now() - started) / 1000);
        }
      },
    };
  }

  read({ gateway, running, isRedisUp }: Readings): void {
    this.#gauge('scrim_ready', '1 once a schema and a policy are loaded.', 'min', () =>
      Number(gateway.isReady()),
    );
    this.#gauge(
      'scrim_running_operations',
      'Operations that count towards overload.',
      'sum',
      running,
    );
    this.#gauge(
      'scrim_in_flight_bytes',
      'Memory that the requests and responses under way are taken to hold.',
      'sum',
      () => gateway.memory.bytes,
    );
    this.#gauge(
      'scrim_max_in_flight_bytes',
      'The bytes past which requests are shed.',
      'sum',
      () => gateway.memory.maxBytes,
    );
    if (isRedisUp) {
      this.#gauge('scrim_redis_up', '1 while Redis answers.', 'min', () => Number(isRedisUp()));
    }
    new Gauge({
      name: 'scrim_cache_entries',
      help: 'Entries in each cache.',
      labelNames: ['cache'],
      registers: [this.registry],
      collect() {
        for (const [cache, size] of Object.entries(gateway.cacheSizes())) {
          this.set({ cache }, size);
        }
      },
    });
  }

  #counter(name: string, help: string, label: string): Counter {
    return new Counter({ name, help, labelNames: [label], registers: [this.registry] });
  }

  #histogram(name: string, help: string): Histogram {
    return new Histogram({ name, help, buckets: SECONDS, registers: [this.registry] });
  }

  /** `aggregator` joins the values of several workers. */
  #gauge(
    name: string,
    help: string,
    aggregator: 'sum' | 'min' | 'max',
    read?: () => number,
  ): Gauge {
    const collect = read && (() => gauge.set(read()));
    const gauge: Gauge = new Gauge({ name, help, aggregator, collect, registers: [this.registry] });
    return gauge;
  }
}
