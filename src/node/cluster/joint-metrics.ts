import { AggregatorRegistry, type Registry } from 'prom-client';
import { SerialQueue } from '../../serial-queue.ts';
import type { MetricsReport } from '../telemetry/metrics.ts';

/**
 * Joins the metrics of workers. A worker that is silent or dead keeps the counts that it last reported, since
 * Prometheus would take a falling sum for a restart, and all that is left of it for new.
 */
export class JointMetrics {
  readonly #latest = new Map<number, MetricsReport>();
  #departed: MetricsReport = [];
  readonly #queue = new SerialQueue();

  /** Takes a way to ask each living worker, by its id. Scrapes take turns, so that none reports an older count. */
  scrape(workers: () => ReadonlyMap<number, () => Promise<MetricsReport>>): Promise<string> {
    return this.#queue.run(() => this.#gather(workers()));
  }

  async #gather(workers: ReadonlyMap<number, () => Promise<MetricsReport>>): Promise<string> {
    await Promise.allSettled(
      [...workers].map(async ([id, report]) => this.#latest.set(id, await report())),
    );
    for (const [id, report] of this.#latest) {
      if (workers.has(id)) {
        continue;
      }
      this.#latest.delete(id);
      const counts = report.filter(({ type }) => String(type) !== 'gauge');
      this.#departed = await join([this.#departed, counts]).getMetricsAsJSON();
    }
    return join([...this.#latest.values(), this.#departed]).metrics();
  }
}

function join(reports: MetricsReport[]): Registry {
  return AggregatorRegistry.aggregate(reports);
}
