import type { Log } from '../../log.ts';
import type { LoggableError } from '../../response/loggable.ts';
import { hashOf } from '../../text/hash.ts';

const MAX_REPORTS = 1000;
const NAME = /^\w{1,200}$/;
const MEND = "Update the schema files, or wait for the next poll of the upstream's schema.";

/** Tells the operator, once for each, of signs that the upstream has another schema. */
export class DriftLog {
  /** Hashes, since a message can take kilobytes. A collision costs one line of the log. */
  readonly #reported = new Set<number>();

  /**
   * `coordinate` is the interface, union or enum that lacks `name`, or the field that is misshapen.
   */
  reportValue(log: Log, id: string, coordinate: string, name: string | undefined): void {
    // A value that is not a GraphQL name may be user data, so it is not logged.
    const found = name !== undefined && NAME.test(name) ? name : '?';
    const cause = 'The upstream sent a value that the loaded schema does not have. It is withheld.';
    this.#report(log, `${coordinate} ${found}`, { id, coordinate, found, cause });
  }

  reportMisfit(log: Log, id: string, upstreamError: LoggableError): void {
    const cause = 'The upstream rejected a request that fits the loaded schema.';
    this.#report(log, JSON.stringify(upstreamError), { id, upstreamError, cause });
  }

  #report(log: Log, key: string, fields: object): void {
    const hash = hashOf(key);
    if (this.#reported.has(hash) || this.#reported.size >= MAX_REPORTS) {
      return;
    }
    this.#reported.add(hash);
    log.warn({ ...fields, mend: MEND }, 'schema drift');
  }
}
