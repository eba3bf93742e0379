import type { Log } from '../../log.ts';

const MAX_REPORTS = 1000;
const NAME = /^\w{1,200}$/;

/** Tells the operator, once for each, of values that the schema in force does not have. */
export class DriftLog {
  readonly #reported = new Set<string>();

  /**
   * `coordinate` is the interface, union or enum that lacks `name`, or the field that is misshapen.
   */
  report(log: Log, id: string, coordinate: string, name: string | undefined): void {
    // A value that is not a GraphQL name may be user data, so it is not logged.
    const found = name !== undefined && NAME.test(name) ? name : '?';
    const key = `${coordinate} ${found}`;
    if (this.#reported.has(key) || this.#reported.size >= MAX_REPORTS) {
      return;
    }
    this.#reported.add(key);
    const cause = 'The upstream sent a value that the loaded schema does not have. It is withheld.';
    const mend = "Update the schema files, or wait for the next poll of the upstream's schema.";
    log.warn({ id, coordinate, found, cause, mend }, 'schema drift');
  }
}
