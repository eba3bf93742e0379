/**
 * Cuts from what has been received all that one shape selects, with the errors in it. The result is
 * an ordinary response for the filter, with each object's type and private fields in their places.
 */
import type { Streaming } from '../../operation/incremental.ts';
import type { ObjectShape, ResponseField, ValueShape } from '../../operation/shape.ts';
import type { ResponsePlan } from '../../operation/variants.ts';
import { isJsonObject, type JsonObject, own } from '../../text/json.ts';
import type { Path } from '../errors/paths.ts';
import { errorsOfNull } from './lost-errors.ts';
import type { Position } from './position.ts';
import type { Received } from './received.ts';

/** An object that has deferred fragments. All paths here are the upstream's, from the root. */
export interface DeferringObject {
  readonly path: Path;
  readonly object: JsonObject;
  readonly shape: ObjectShape;
}

/** A list under `@stream`, of which the first `taken` items are in the projection. */
export interface StreamedList {
  readonly path: Path;
  readonly list: readonly unknown[];
  readonly field: ResponseField;
  readonly streaming: Streaming;
  readonly taken: number;
}

/** A selected field that has not come. */
export interface Gap {
  /** Of the object. */
  readonly path: Path;
  readonly object: JsonObject;
  readonly key: string;
}

export interface ProjectionOptions {
  /** How many items of a streamed list to take. Undefined for all, with no stream to follow. */
  cut?(path: Path, list: readonly unknown[], field: ResponseField): number | undefined;
  /** Whether a null stays where its error is, so that the filter can judge the errors in place. */
  readonly keepsNulls?: boolean;
  /** Whether a field that has an error and no value is a gap. Otherwise it is null. */
  readonly needsValues?: boolean;
  /** Whether a missing field becomes null, as if it had an error. Otherwise it is left out. */
  readonly fillsGaps?: boolean;
}

/** Stands for a null that an error has caused, which makes the holder of a non-null value null. */
const FAILED = Symbol('failed');

export class Projection {
  readonly errors: JsonObject[] = [];
  readonly objects: DeferringObject[] = [];
  readonly lists: StreamedList[] = [];
  readonly gaps: Gap[] = [];
  readonly #received: Received;
  readonly #plan: ResponsePlan;
  readonly #options: ProjectionOptions;
  readonly #path: (string | number)[];

  /** `path` is that of the value that is to be projected, and `plan` of the whole operation. */
  constructor(path: Path, received: Received, plan: ResponsePlan, options: ProjectionOptions) {
    this.#received = received;
    this.#plan = plan;
    this.#path = [...path];
    this.#options = options;
  }

  /** Null when an error in a non-null field has propagated to it. */
  of(shape: ValueShape, value: unknown, at: Position | undefined): unknown {
    const projected = this.#value(shape, value, at, undefined);
    return projected === FAILED ? null : projected;
  }

  #value(shape: ValueShape, value: unknown, at?: Position, field?: ResponseField): unknown {
    if (value === undefined || value === null) {
      return this.#absent(shape, value, at);
    }
    const objectsBefore = this.objects.length;
    const listsBefore = this.lists.length;
    const gapsBefore = this.gaps.length;
    const projected = this.#present(shape, value, at, field);
    if (projected === FAILED) {
      this.objects.length = objectsBefore;
      this.lists.length = listsBefore;
      // A gap that is filled may be the cause.
      const mayBeOfGap = this.#options.fillsGaps && !at?.hasErrors();
      if (!mayBeOfGap) {
        this.gaps.length = gapsBefore;
      }
    }
    return projected;
  }

  #absent(shape: ValueShape, value: undefined | null, at: Position | undefined): unknown {
    if (value === undefined && this.#options.needsValues) {
      return undefined;
    }
    const errors = at?.allErrors() ?? [];
    if (errors.length > 0) {
      this.#addErrors(errorsOfNull(errors, this.#path, shape, this.#plan, this.#received));
      return FAILED;
    }
    return value === undefined && this.#options.fillsGaps ? FAILED : value;
  }

  #present(shape: ValueShape, value: unknown, at?: Position, field?: ResponseField): unknown {
    const isComposite = shape.kind === 'object' || shape.kind === 'abstract';
    if (shape.kind === 'list' && Array.isArray(value)) {
      this.#addErrors(at?.ownErrors());
      return this.#list(shape.item, value, at, field);
    }
    if (!isComposite || !isJsonObject(value)) {
      this.#addErrors(at?.allErrors());
      return value;
    }
    this.#addErrors(at?.ownErrors());
    if (shape.kind === 'object') {
      return this.#object(shape.shape(), value, at, {});
    }
    const type = this.#received.typeOf(value);
    const typed = { [this.#plan.names.typename]: type };
    const object = typeof type === 'string' ? shape.shapeOf(type) : undefined;
    return object ? this.#object(object, value, at, typed) : typed;
  }

  #list(item: ValueShape, list: unknown[], at?: Position, field?: ResponseField): unknown {
    const path = field?.streaming && [...this.#path];
    const taken = path && this.#options.cut?.(path, list, field);
    if (field?.streaming && path && taken !== undefined) {
      this.lists.push({ path, list, field, streaming: field.streaming, taken });
    }
    const items: unknown[] = [];
    let isNull = taken === undefined && at?.listStatus() === 'failed';
    const failed = isNull ? at?.failedItem(list.length) : undefined;
    if (failed !== undefined) {
      this.#member(failed, item, undefined, at);
    }
    for (let index = 0; index < (taken ?? list.length); index++) {
      const projected = this.#member(index, item, list[index], at);
      isNull ||= projected === FAILED && item.isNonNull;
      items.push(projected === FAILED ? null : projected);
    }
    return isNull && !this.#options.keepsNulls ? FAILED : items;
  }

  #object(
    shape: ObjectShape,
    object: JsonObject,
    at: Position | undefined,
    into: JsonObject,
  ): unknown {
    if (shape.deferred.length > 0) {
      this.objects.push({ path: [...this.#path], object, shape });
    }
    for (const { key } of shape.check?.fields ?? []) {
      into[key] = this.#valueOf(object, key, at);
      this.#addErrors(at?.child(key)?.allErrors());
    }
    let isNull = false;
    for (const field of shape.upstreamFields) {
      const key = field.upstreamKey;
      const projected = this.#member(key, field.value, this.#valueOf(object, key, at), at, field);
      isNull ||= projected === FAILED && field.isNonNull;
      into[key] = projected === FAILED ? null : projected;
    }
    return isNull && !this.#options.keepsNulls ? FAILED : into;
  }

  #valueOf(object: JsonObject, key: string, at: Position | undefined): unknown {
    if (isGap(object, key, at, this.#options.needsValues)) {
      this.gaps.push({ path: [...this.#path], object, key });
    }
    return own(object, key);
  }

  #member(
    step: string | number,
    shape: ValueShape,
    value: unknown,
    holder: Position | undefined,
    field?: ResponseField,
  ): unknown {
    this.#path.push(step);
    const projected = this.#value(shape, value, holder?.child(step), field);
    this.#path.pop();
    return projected;
  }

  #addErrors(errors: Iterable<JsonObject> | undefined): void {
    for (const error of errors ?? []) {
      this.errors.push(error);
    }
  }
}

export function isGap(object: JsonObject, key: string, at?: Position, needsValue = false): boolean {
  return own(object, key) === undefined && (needsValue || !at?.child(key)?.hasErrors());
}
