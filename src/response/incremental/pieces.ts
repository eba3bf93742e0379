/** Makes the pieces of the client's response from what has been received: projected and filtered. */
import type { IncrementalOperation } from '../../operation/authorize.ts';
import type { ResponseField, ValueShape } from '../../operation/shape.ts';
import type { ResponsePlan } from '../../operation/variants.ts';
import type { JsonObject } from '../../text/json.ts';
import { MASKED_MESSAGE } from '../errors/added.ts';
import type { Path } from '../errors/paths.ts';
import type { ResponseOptions } from '../response.ts';
import { InitialItems } from './initial-items.ts';
import { type FilteredPiece, PartFilter, type Place, type Source } from './part-filter.ts';
import type { Position } from './position.ts';
import { type Gap, isGap, Projection, type ProjectionOptions } from './projection.ts';
import type { Received } from './received.ts';

/** What a piece lacks and may yet get: a field, or the items that an `initialCount` asks for. */
export interface Awaited {
  readonly position: Position;
  /** Set for a list. */
  readonly items?: InitialItems;
  isMissing(): boolean;
}

export interface Projected {
  readonly projection: Projection;
  readonly value: unknown;
  readonly awaited: Awaited[];
}

export class Pieces {
  readonly #received: Received;
  readonly #values: Readonly<JsonObject>;
  readonly #filter: PartFilter;
  readonly #plan: ResponsePlan;
  /**
   * A field with an error and no value is of a fragment that has failed. The older format sends
   * nothing more for it. In the current one, another fragment may still bring it.
   */
  readonly #needsValues: boolean;
  readonly #initialItems = new Map<readonly unknown[], InitialItems>();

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
      const items = this.#initialItemsOf(path, list, field);
      const isMissing = (): boolean =>
        items.hasUnjudged || (items.count === undefined && this.mayGrow(path, list));
      if (!isMissing()) {
        return items.count;
      }
      awaited.push({ position: this.#received.root.at(path), items, isMissing });
      return 0;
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
  mayGrow(path: Path, list: readonly unknown[]): boolean {
    const status = this.#received.root.at(path).listStatus();
    const isStreamed = this.#initialItems.get(list)?.isStreamedUpstream === true;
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

  #initialItemsOf(path: Path, list: readonly unknown[], field: ResponseField): InitialItems {
    const isKept = (index: number): boolean => {
      const source = itemSource({ path, clientPath: path }, list, field, index);
      const { projection, value } = this.#project(source, { cut: () => 0 });
      return this.#filter.filter(source, value, projection.errors).verdict !== 'dropped';
    };
    const wanted = field.streaming?.initialCount(this.#values) ?? 0;
    const items =
      this.#initialItems.get(list) ?? new InitialItems(list, wanted, itemShapeOf(field), isKept);
    this.#initialItems.set(list, items);
    return items;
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
    shape: itemShapeOf(field),
    value: list[index],
    itemOf: field,
  };
}

function itemShapeOf({ value }: ResponseField): ValueShape {
  return (value as Extract<ValueShape, { kind: 'list' }>).item;
}
