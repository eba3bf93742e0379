/** Makes the pieces of the client's response from what has been received: projected and filtered. */
import type { IncrementalOperation } from '../../operation/authorize.ts';
import type { ResponseField, ValueShape } from '../../operation/shape.ts';
import type { ResponsePlan } from '../../operation/variants.ts';
import type { JsonObject } from '../../text/json.ts';
import { MASKED_MESSAGE } from '../errors/added.ts';
import type { Path } from '../errors/paths.ts';
import type { ResponseOptions } from '../response.ts';
import { type FilteredPiece, PartFilter, type Place, type Source } from './part-filter.ts';
import type { Position } from './position.ts';
import { type Gap, isGap, Projection, type ProjectionOptions } from './projection.ts';
import type { Received } from './received.ts';

/** What a piece lacks and may yet get: a field, or the items that an `initialCount` asks for. */
export interface Awaited {
  readonly position: Position;
  isMissing(): boolean;
}

export interface Projected {
  readonly projection: Projection;
  readonly value: unknown;
  readonly awaited: Awaited[];
}

/** How many items of a streamed list have been judged, and how many of those the caller gets. */
interface Tally {
  judged: number;
  kept: number;
}

/** Past this many items in one response, a list with an `initialCount` comes whole. */
const MAX_JUDGED = 10_000;

export class Pieces {
  readonly #received: Received;
  readonly #values: Readonly<JsonObject>;
  readonly #filter: PartFilter;
  readonly #plan: ResponsePlan;
  /**
   * In the older format, a field with an error and no value was beneath a null in a later run of
   * its object. In the current one, it is of a fragment that has failed, and another may bring it.
   */
  readonly #needsValues: boolean;
  readonly #tallies = new Map<readonly unknown[], Tally>();
  #judged = 0;

  constructor(
    received: Received,
    { variant, values }: IncrementalOperation,
    options: ResponseOptions,
  ) {
    this.#received = received;
    this.#values = values;
    this.#needsValues = received.format === 'ids';
    this.#filter = new PartFilter(variant.response, received, options);
    this.#plan = variant.response;
  }

  project(source: Source): Projected {
    const awaited: Awaited[] = [];
    const cut: ProjectionOptions['cut'] = (path, list, field) => {
      const taken = this.#initialItems(path, list, field);
      const isMissing = (): boolean =>
        this.#initialItems(path, list, field) === undefined && this.mayGrow(path, list, field);
      if (isMissing()) {
        awaited.push({ position: this.#received.root.at(path), isMissing });
      }
      return taken;
    };
    const projected = this.#project(source, { cut, needsValues: this.#needsValues });
    for (const gap of this.#received.isComplete ? [] : projected.projection.gaps) {
      awaited.push(this.#awaitedField(gap));
    }
    return { projection: projected.projection, value: projected.value, awaited };
  }

  /** `unplaced` are errors without a path, which came with it. */
  filter(source: Source, { projection, value }: Projected, unplaced: JsonObject[]): FilteredPiece {
    const errors = [...projection.errors, ...unplaced, ...this.#received.unplaced.splice(0)];
    return this.#filter.filter(source, value, errors);
  }

  /**
   * The errors with which a piece has failed. They are judged beside what is known of its data, so
   * that those of a withheld object go, and the others get the client's indexes.
   */
  failure(source: Source, unplaced: JsonObject[]): JsonObject[] {
    const projected = this.#project(source, { cut: () => 0, keepsNulls: true });
    const { errors } = this.filter(source, { ...projected, awaited: [] }, unplaced);
    return errors.length > 0 ? errors : [{ message: MASKED_MESSAGE }];
  }

  /** The upstream's `extensions` that have come since the last call, if they may pass. */
  takeExtensions(): unknown {
    const { extensions } = this.#received;
    this.#received.extensions = undefined;
    return extensions && this.#filter.extensions(extensions);
  }

  /** The older format does not tell when a list has ended, before the whole response has. */
  mayGrow(path: Path, list: readonly unknown[], field: ResponseField): boolean {
    const status = this.#received.root.at(path).listStatus();
    const isStreamed = list.length >= this.#initialCount(field);
    return !this.#received.isComplete && status === 'pending' && isStreamed;
  }

  /**
   * Servers differ in which part brings a field that several fragments select. graphql 17 defers a
   * named fragment for all its spreads if the first is deferred, and that may hold a private field.
   */
  #awaitedField({ path, object, key }: Gap): Awaited {
    const received = this.#received;
    const position = received.root.at(path);
    const isMissing = (): boolean =>
      !received.isComplete && isGap(object, key, position, this.#needsValues);
    return { position, isMissing };
  }

  /**
   * How many of the upstream's items give the caller `initialCount` of them. A shorter list would
   * show that some were withheld. Undefined while there are too few.
   */
  #initialItems(path: Path, list: readonly unknown[], field: ResponseField): number | undefined {
    const wanted = this.#initialCount(field);
    const tally = this.#tallies.get(list) ?? { judged: 0, kept: 0 };
    this.#tallies.set(list, tally);
    while (tally.kept < wanted && tally.judged < list.length && this.#judged < MAX_JUDGED) {
      this.#judged++;
      const source = itemSource({ path, clientPath: path }, list, field, tally.judged);
      const { projection, value } = this.#project(source, { cut: () => 0 });
      const { verdict } = this.#filter.filter(source, value, projection.errors);
      tally.judged++;
      tally.kept += verdict === 'dropped' ? 0 : 1;
    }
    return tally.kept >= wanted ? tally.judged : undefined;
  }

  #initialCount({ streaming }: ResponseField): number {
    return streaming?.initialCount(this.#values) ?? 0;
  }

  #project({ path, shape, value }: Source, options: ProjectionOptions): Omit<Projected, 'awaited'> {
    const projection = new Projection(path, this.#received, this.#plan, options);
    const position = path.reduce<Position | undefined>(
      (at, step) => at?.child(step),
      this.#received.root,
    );
    return { projection, value: projection.of(shape, value, position) ?? null };
  }
}

/** The item with this `index` of the upstream's, which would get `clientIndex`. */
export function itemSource(
  { path, clientPath }: Place,
  list: readonly unknown[],
  field: ResponseField,
  index: number,
  clientIndex = index,
): Source {
  return {
    path: [...path, index],
    clientPath: [...clientPath, clientIndex],
    shape: (field.value as Extract<ValueShape, { kind: 'list' }>).item,
    value: list[index],
    itemOf: field,
  };
}
