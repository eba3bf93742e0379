import { AggregatorRegistry, type Registry } from 'prom-client';
import { SerialQueue } from '../../serial-queue.ts';
import type { MetricsReport } from '../telemetry/metrics.ts';

/**
 * Sums the metrics of all workers. A worker that is silent or dead keeps the counts that it last
 * reported. Otherwise the sum would fall, and Prometheus would read that as a restart and count the
 * remainder again.
 */
export class JointMetrics {
  readonly #latest = new Map<number, MetricsReport>();
  #departed: MetricsReport = [];
  readonly #queue = new SerialQueue();

  /**
   * `workers` returns, by id, a function that fetches each living worker's report. Scrapes run one
   * at a time, so that no scrape reports a lower count than an earlier one.
   */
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
