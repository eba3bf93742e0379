/** What callers were seen to use. */
import { parse } from 'graphql';
import { fragmentsOf } from '../../operation/parse.ts';
import { usesOf } from '../../operation/uses.ts';
import { isJsonObject } from '../../text/json.ts';
import type { Index } from '../../view/elements.ts';
import type { RoleNames } from '../callers.ts';
import type { ClientOperation } from '../operations.ts';

export interface Usage {
  readonly roles: RoleNames;
  readonly coordinates: Set<string>;
  /** The operations that were read from files. A log holds no documents. */
  readonly operations: ClientOperation[];
  count: number;
}

/** One entry for each role set, so that a long log takes little memory. */
export class UsageTable {
  readonly #byRoles = new Map<string, Usage>();

  get all(): Usage[] {
    return [...this.#byRoles.values()];
  }

  /**
   * Reads audit lines only. Text before the JSON is skipped, since `docker compose logs`
   * and `kubectl logs` add a prefix.
   */
  addLogLine(line: string): void {
    if (!line.includes('"audit"')) {
      return;
    }
    let entry: unknown;
    try {
      entry = JSON.parse(line.slice(line.indexOf('{')));
    } catch {
      return;
    }
    if (!isJsonObject(entry) || (entry.msg ?? entry.message) !== 'audit') {
      return;
    }
    if (isTexts(entry.roles) && isTexts(entry.uses)) {
      this.#add(entry.roles, entry.uses);
    }
  }

  addOperation(roles: RoleNames, operation: ClientOperation, { schema }: Index): void {
    const document = parse(operation.text);
    const [definition] = document.definitions;
    if (definition?.kind !== 'OperationDefinition') {
      return;
    }
    const { elements } = usesOf(
      { document, definition, fragments: fragmentsOf(document) },
      {},
      schema,
    );
    const coordinates = elements.map(({ coordinate }) => coordinate);
    const usage = this.#add(roles, coordinates);
    usage.operations.push(operation);
  }

  #add(given: RoleNames, coordinates: readonly string[]): Usage {
    const roles = given.toSorted();
    const key = JSON.stringify(roles);
    const usage = this.#byRoles.get(key) ?? {
      roles,
      coordinates: new Set(),
      operations: [],
      count: 0,
    };
    this.#byRoles.set(key, usage);
    for (const coordinate of coordinates) {
      usage.coordinates.add(coordinate);
    }
    usage.count++;
    return usage;
  }
}

function isTexts(value: unknown): value is string[] {
  return Array.isArray(value) && value.every((item) => typeof item === 'string');
}
