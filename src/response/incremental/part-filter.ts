/** Passes a piece of a response through the one filter, as if it were a response of its own. */
import {
  asValue,
  type ResponseField,
  shapeOfFields,
  UNCHECKED,
  type ValueShape,
} from '../../operation/shape.ts';
import type { ResponsePlan } from '../../operation/variants.ts';
import { Budget } from '../../policy/cel/budget.ts';
import { isJsonObject, type JsonObject, parseJson, stringifyJson } from '../../text/json.ts';
import { jsonKey } from '../../text/json-reader.ts';
import { clientPath } from '../errors/added.ts';
import type { Path } from '../errors/paths.ts';
import { isPath } from '../errors/tree.ts';
import { type Filtered, filterResponse } from '../filter.ts';
import { loggableError } from '../loggable.ts';
import type { ResponseOptions } from '../response.ts';
import type { Received } from './received.ts';

/** Where a value stands in the upstream's response, and where in the client's. */
export interface Place {
  readonly path: Path;
  readonly clientPath: Path;
}

/** The first part, a deferred fragment or a streamed item, as the upstream has sent it so far. */
export interface Source extends Place {
  readonly shape: ValueShape;
  readonly value: unknown;
  /** Set for an item of this field's list. */
  readonly itemOf?: ResponseField;
}

export interface FilteredPiece {
  /** An item may be `dropped`. Any piece is `nulled` when a null must propagate out of it. */
  readonly verdict: 'kept' | 'dropped' | 'nulled';
  readonly value: unknown;
  /** With the client's paths. */
  readonly errors: JsonObject[];
  readonly size: number;
  /** The client's path, from the piece on, for an upstream's path. Undefined if it is withheld. */
  follow(path: Path): Path | undefined;
}

/** The piece is the value of one field. No name of a client's or of scrim's looks like its key. */
const KEY = '-';
const WRAPPER = {
  key: KEY,
  upstreamKey: KEY,
  upstreamKeyJson: jsonKey(KEY),
  coordinate: 'data',
  position: 0,
  source: 'upstream',
  isNonNull: false,
  keepsPositions: false,
  holdsChecks: false,
  loc: undefined,
  streaming: undefined,
} as const;

const encoder = new TextEncoder();
const decoder = new TextDecoder();

export class PartFilter {
  readonly #plan: ResponsePlan;
  readonly #received: Received;
  readonly #options: ResponseOptions;
  readonly #laterOptions: ResponseOptions;
  readonly #plans = new Map<ValueShape, ResponsePlan>();
  #hasWithheld = false;

  constructor(plan: ResponsePlan, received: Received, options: ResponseOptions) {
    this.#plan = plan;
    this.#received = received;
    this.#options = { ...options, budget: new Budget() };
    this.#laterOptions = { ...this.#options, otherParts: received };
  }

  /** `value` and `errors` are the projection of `source`. */
  filter(source: Source, value: unknown, errors: readonly JsonObject[]): FilteredPiece {
    const { itemOf } = source;
    const prefix: Path = itemOf ? [KEY, 0] : [KEY];
    const inward = (path: Path): Path => prefix.concat(path.slice(source.path.length));
    const outward = (path: Path): Path => source.clientPath.concat(path.slice(prefix.length));

    const response = {
      data: { [KEY]: itemOf ? [value] : value },
      errors: errors.length > 0 ? errors.map((error) => moved(error, inward)) : undefined,
    };
    const { body, paths } = this.#run(response, this.#planFor(source));
    const json = parseJson(decoder.decode(body)) as { data: JsonObject; errors?: JsonObject[] };
    const outcome = outcomeOf(json.data[KEY], itemOf !== undefined);
    const { names } = this.#plan;

    return {
      verdict: outcome.verdict,
      value: outcome.value,
      errors: (json.errors ?? []).map((error) => moved(error, outward)),
      size: body.length,
      follow(path) {
        const followed = paths.follow(inward(path));
        return followed.isWithheld
          ? undefined
          : clientPath(followed.path.slice(prefix.length), names);
      },
    };
  }

  /** They may describe what was withheld, as a trace does. */
  extensions(extensions: JsonObject): unknown {
    if (this.#hasWithheld) {
      return undefined;
    }
    const { body } = this.#run({ data: {}, extensions }, { ...this.#plan, shape: UNCHECKED });
    return (parseJson(decoder.decode(body)) as JsonObject).extensions;
  }

  #planFor({ shape, itemOf }: Source): ResponsePlan {
    let plan = this.#plans.get(shape);
    if (!plan) {
      const value: ValueShape = itemOf
        ? { kind: 'list', item: shape, isNonNull: false }
        : { ...shape, isNonNull: false };
      const root = shapeOfFields('', [{ ...WRAPPER, ...identityOf(itemOf), value }]);
      plan = { ...this.#plan, shape: asValue(() => root) };
      this.#plans.set(shape, plan);
    }
    return plan;
  }

  #run(response: JsonObject, plan: ResponsePlan): Filtered {
    const options = this.#received.hasLaterParts ? this.#laterOptions : this.#options;
    const body = encoder.encode(stringifyJson(response));
    const filtered = filterResponse(body, plan, options) as Filtered;
    this.#hasWithheld ||= filtered.paths.hasWithheld;
    const drift = filtered.misfits.find(({ kind }) => kind === 'drift');
    if (drift) {
      options.onMisfit?.(loggableError(drift.error, true));
    }
    return filtered;
  }
}

/** What the filter needs to know of a list's field to judge its items. */
function identityOf(field: ResponseField | undefined): Partial<ResponseField> | undefined {
  return field && { coordinate: field.coordinate, keepsPositions: field.keepsPositions };
}

function outcomeOf(value: unknown, isItem: boolean): Pick<FilteredPiece, 'verdict' | 'value'> {
  if (Array.isArray(value) && isItem) {
    return { verdict: value.length > 0 ? 'kept' : 'dropped', value: value[0] };
  }
  return { verdict: isJsonObject(value) ? 'kept' : 'nulled', value };
}

function moved(error: JsonObject, move: (path: Path) => Path): JsonObject {
  if (!isPath(error.path)) {
    return error;
  }
  const path = move(error.path);
  return { ...error, path: path.length > 0 ? path : undefined };
}
