/** Writes the client's parts, in the format that it reads. */
import { type JsonObject, RawJson, stringifyJson } from '../../text/json.ts';
import type { IncrementalFormat } from '../../upstream/incremental-formats.ts';
import type { Path } from '../errors/paths.ts';
import { isPath } from '../errors/tree.ts';
import type { Addition } from './sent.ts';

/** A deferred fragment or a streamed list, as the client knows it. */
export interface Announced {
  readonly id: string;
  readonly label: string | undefined;
  readonly clientPath: Path;
}

type Errors = readonly object[];

/** Collects the entries of the next payload. Each is written at once, since its data may grow. */
export class PayloadWriter {
  /** The length of the entries that wait. */
  size = 0;
  readonly #hasIds: boolean;
  #entries: Record<'pending' | 'incremental' | 'completed', string[]> = noEntries();

  constructor(format: IncrementalFormat) {
    this.#hasIds = format === 'ids';
  }

  announce({ id, clientPath, label }: Announced): void {
    if (this.#hasIds) {
      this.#add('pending', { id, path: clientPath, label });
    }
  }

  /** The older format has all of a fragment's `data`, and the current one only the `additions`. */
  fragment(
    fragment: Announced,
    data: JsonObject,
    additions: readonly Addition[],
    errors: readonly JsonObject[],
  ): void {
    const { id, clientPath, label } = fragment;
    if (!this.#hasIds) {
      this.#add('incremental', { data, path: clientPath, label, errors: ifAny(errors) });
      return;
    }
    const errorsOf = errorsByAddition(additions, errors, clientPath.length);
    for (const addition of additions) {
      const subPath = ifAny(addition.subPath);
      this.#add('incremental', {
        id,
        subPath,
        data: addition.data,
        errors: errorsOf.get(addition),
      });
    }
    this.complete(fragment);
  }

  /** `index` is that of the first of them. */
  items(
    { id, clientPath, label }: Announced,
    index: number,
    items: unknown[],
    errors: Errors,
  ): void {
    const place = this.#hasIds ? { id } : { path: [...clientPath, index], label };
    this.#add('incremental', { items, ...place, errors: ifAny(errors) });
  }

  complete({ id }: Announced): void {
    if (this.#hasIds) {
      this.#add('completed', { id });
    }
  }

  /** For a list, `index` is that of the item that does not come. */
  fail({ id, clientPath, label }: Announced, errors: Errors, index?: number): void {
    if (this.#hasIds) {
      this.#add('completed', { id, errors });
    } else if (index === undefined) {
      this.#add('incremental', { data: null, path: clientPath, label, errors });
    } else {
      this.#add('incremental', { items: null, path: [...clientPath, index], label, errors });
    }
  }

  /** The payload, with `members` beside its entries. The next one starts empty. */
  take(members: JsonObject, hasNext: boolean): string {
    const lists = Object.entries(this.#entries)
      .filter(([, entries]) => entries.length > 0)
      .map(([name, entries]) => [name, new RawJson(`[${entries.join()}]`)]);
    this.#entries = noEntries();
    this.size = 0;
    return stringifyJson({ ...members, ...Object.fromEntries(lists), hasNext });
  }

  #add(list: 'pending' | 'incremental' | 'completed', entry: JsonObject): void {
    const text = stringifyJson(entry);
    this.#entries[list].push(text);
    this.size += text.length;
  }
}

export function ifAny<Item>(items: readonly Item[]): readonly Item[] | undefined {
  return items.length > 0 ? items : undefined;
}

function noEntries(): Record<'pending' | 'incremental' | 'completed', string[]> {
  return { pending: [], incremental: [], completed: [] };
}

/** An error goes with the nearest addition above it, or else with the first. */
function errorsByAddition(
  additions: readonly Addition[],
  errors: readonly JsonObject[],
  depth: number,
): Map<Addition | undefined, JsonObject[]> {
  const byPath = new Map(additions.map((addition) => [addition.subPath.join(), addition]));
  const grouped = new Map<Addition | undefined, JsonObject[]>();
  for (const error of errors) {
    const path = isPath(error.path) ? error.path.slice(depth) : [];
    const above = path.map((_, end) => byPath.get(path.slice(0, end).join()));
    const addition = above.findLast(Boolean) ?? additions[0];
    const group = grouped.get(addition) ?? [];
    group.push(error);
    grouped.set(addition, group);
  }
  return grouped;
}
