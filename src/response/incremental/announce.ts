/** Finds the deferred fragments and the streamed lists in a piece that has passed the filter. */
import type { Deferral } from '../../operation/incremental.ts';
import { isJsonObject, type JsonObject } from '../../text/json.ts';
import type { Path } from '../errors/paths.ts';
import type { FilteredPiece, Source } from './part-filter.ts';
import type { Awaited } from './pieces.ts';
import type { Position } from './position.ts';
import type { DeferringObject, Projection, StreamedList } from './projection.ts';
import { valueAt } from './sent.ts';
import type { Announced } from './writer.ts';

export interface Waiting {
  /** What its last piece lacked. */
  awaited: Awaited[];
}

interface PendingPart extends Announced, Waiting {
  readonly position: Position;
}

export interface PendingFragment extends PendingPart {
  readonly kind: 'fragment';
  readonly source: Source;
  readonly upstreamLabel: string | undefined;
  /** The object as the client has it. */
  readonly sent: JsonObject;
}

export interface PendingList extends PendingPart, Pick<StreamedList, 'path' | 'list' | 'field'> {
  readonly kind: 'list';
  /** The list as the client has it. */
  readonly sent: unknown[];
  /** The upstream's index of the next item. */
  index: number;
}

export type Pending = PendingFragment | PendingList;

export class Announcer {
  readonly #root: Position;
  /** Fragments may select the same object, and spread the same fragment on it. */
  readonly #announced = new Map<Deferral, Set<JsonObject>>();
  #ids = 0;

  constructor(root: Position) {
    this.#root = root;
  }

  /** The client has the piece as `sent`, at `base`. */
  *within(
    projection: Projection,
    piece: FilteredPiece,
    base: Path,
    sent: unknown,
  ): Generator<Pending> {
    for (const found of [...projection.objects, ...projection.lists]) {
      const subPath = piece.follow(found.path);
      if (!subPath || !valueAt(piece.value, subPath)) {
        continue;
      }
      const value = valueAt(sent, subPath);
      const clientPath = base.concat(subPath);
      if ('list' in found && Array.isArray(value)) {
        yield this.#list(found, clientPath, value);
      } else if ('object' in found && isJsonObject(value)) {
        yield* this.#fragments(found, clientPath, value);
      }
    }
  }

  #list(found: StreamedList, clientPath: Path, sent: unknown[]): PendingList {
    const { path, list, field, streaming, taken } = found;
    return {
      kind: 'list',
      id: this.#newId(),
      label: streaming.label,
      path,
      clientPath,
      position: this.#root.at(path),
      list,
      field,
      index: taken,
      sent,
      awaited: [],
    };
  }

  *#fragments(found: DeferringObject, clientPath: Path, sent: JsonObject): Generator<Pending> {
    const { path, object } = found;
    for (const { deferral, shape } of found.shape.deferred) {
      const objects = this.#announced.get(deferral) ?? new Set();
      if (objects.has(sent)) {
        continue;
      }
      this.#announced.set(deferral, objects.add(sent));
      yield {
        kind: 'fragment',
        id: this.#newId(),
        label: deferral.label,
        upstreamLabel: deferral.upstreamLabel,
        clientPath,
        position: this.#root.at(path),
        source: { path, clientPath, shape, value: object },
        sent,
        awaited: [],
      };
    }
  }

  #newId(): string {
    return String(this.#ids++);
  }
}
