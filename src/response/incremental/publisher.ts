/**
 * Decides what the client gets, and when. The upstream's parts are never passed on: they only tell
 * when a fragment or an item is there. scrim announces what it finds in the data that has passed the
 * filter, under ids of its own, so a withheld object leaves no part, no label and no gap.
 */
import type { IncrementalOperation } from '../../operation/authorize.ts';
import { limitExceeded } from '../../refusal.ts';
import { isJsonObject, type JsonObject, stringifyJson } from '../../text/json.ts';
import { MASKED_MESSAGE } from '../errors/added.ts';
import type { Path } from '../errors/paths.ts';
import type { ResponseOptions } from '../response.ts';
import {
  Announcer,
  type Pending,
  type PendingFragment,
  type PendingList,
  type Waiting,
} from './announce.ts';
import type { FilteredPiece, Source } from './part-filter.ts';
import type { Payload } from './payloads.ts';
import { itemSource, Pieces, type Projected } from './pieces.ts';
import { errorText, type Received } from './received.ts';
import { Schedule } from './schedule.ts';
import { addTo, fits, type Leeway, valueAt } from './sent.ts';
import { ifAny, PayloadWriter } from './writer.ts';

export interface FirstPart {
  readonly text: string;
  /** When false, it is an ordinary response. */
  readonly hasNext: boolean;
}

/** A payload ends at about this length, so that a slow client holds the work up. */
const PAYLOAD_LENGTH = 256 * 1024;
const MAX_PENDING = 100_000;
/** What it takes to keep track of one. */
const PENDING_BYTES = 1000;

export class Publisher {
  readonly #received: Received;
  readonly #pieces: Pieces;
  readonly #writer: PayloadWriter;
  readonly #maxBytes: number;
  readonly #reserve: (bytes: number) => void;
  readonly #leeway: Leeway;
  readonly #root: Source;
  readonly #announcer: Announcer;
  readonly #first: Waiting = { awaited: [] };
  readonly #pending = new Set<Pending>();
  readonly #schedule = new Schedule<Pending>();
  /** Fragments may select the same field, whose error is sent once. */
  readonly #sentErrors = new Set<string>();
  /** The objects and lists that the client had, and that a later fragment has made null. */
  readonly #lost = new Set<unknown>();
  #bytes = 0;

  /**
   * `maxBytes` limits the client's data, in which fragments may repeat what came only once.
   * `reserve` is told of the memory that pending parts take, and may throw.
   */
  constructor(
    received: Received,
    operation: IncrementalOperation,
    options: ResponseOptions,
    maxBytes: number,
    reserve: (bytes: number) => void,
  ) {
    this.#received = received;
    this.#pieces = new Pieces(received, operation, options);
    this.#writer = new PayloadWriter(received.format);
    this.#maxBytes = maxBytes;
    this.#reserve = reserve;
    const isOlder = received.format === 'paths';
    this.#leeway = { nulls: isOlder, lengths: isOlder && !operation.variant.response.hasChecks };
    const shape = operation.variant.initial;
    this.#root = { path: [], clientPath: [], shape, value: received.data };
    this.#announcer = new Announcer(received.root);
  }

  /** Whether the client has all that it was promised. */
  get isComplete(): boolean {
    return this.#pending.size === 0;
  }

  add(payload: Payload): void {
    for (const position of this.#received.add(payload)) {
      this.#schedule.wake(position);
    }
    if (this.#received.isComplete) {
      this.#schedule.wakeAll();
    }
  }

  /** Undefined while it needs more of the upstream's parts. It yields as `payloads` does. */
  *first(): Generator<undefined, FirstPart | undefined> {
    const projected = yield* this.#project(this.#first, this.#root);
    if (!projected) {
      return undefined;
    }
    const piece = this.#pieces.filter(this.#root, projected, []);
    this.#announceWithin(projected, piece, this.#root.clientPath, piece.value);
    const errors = ifAny(this.#newErrors(piece));
    const members = { errors, data: piece.value, extensions: this.#pieces.takeExtensions() };
    const hasNext = !this.isComplete;
    return { text: hasNext ? this.#writer.take(members, true) : stringifyJson(members), hasNext };
  }

  /**
   * The payloads for what has been received. What one announces comes in a later one. After each
   * piece of work it yields undefined, so that other requests can have their turn.
   */
  *payloads(): Generator<string | undefined> {
    while (this.#schedule.hasDue) {
      for (const pending of this.#schedule.takeDue()) {
        yield* this.#advance(pending);
        if (this.#writer.size > PAYLOAD_LENGTH && !this.isComplete) {
          yield this.#writer.take({}, true);
        }
      }
      if (this.#writer.size > 0 || this.isComplete) {
        yield this.#writer.take({ extensions: this.#pieces.takeExtensions() }, !this.isComplete);
      }
    }
  }

  /** The last payload of a response that cannot go on. All that is pending ends with `errors`. */
  failure(errors: readonly object[]): string {
    for (const pending of this.#pending) {
      this.#writeFailure(pending, errors);
    }
    return this.#writer.take({}, false);
  }

  *#advance(pending: Pending): Generator<undefined> {
    if (this.#lost.has(pending.sent)) {
      this.#pending.delete(pending);
      return;
    }
    if (this.#isReplaced(pending)) {
      this.#fail(pending, [{ message: MASKED_MESSAGE }]);
      return;
    }
    const isDone =
      pending.kind === 'fragment' ? yield* this.#fragment(pending) : yield* this.#list(pending);
    if (!isDone) {
      const awaited = pending.awaited.slice(-1).map(({ position }) => position);
      this.#schedule.wait(pending, [pending.position, ...awaited]);
    }
    yield;
  }

  /** Whether a later run of a field above it has lost its object or its list. */
  #isReplaced(pending: Pending): boolean {
    const { path, value } =
      pending.kind === 'list' ? { ...pending, value: pending.list } : pending.source;
    return valueAt(this.#received.data, path) !== value;
  }

  /** Returns false if it has to wait. */
  *#fragment(fragment: PendingFragment): Generator<undefined, boolean> {
    const { format, isComplete } = this.#received;
    const { source, sent, position } = fragment;
    const status = position.fragmentStatus(fragment.upstreamLabel);
    // In the current format, a fragment that is not announced may have come with its object.
    const mayBeThere = isComplete || (status ? status === 'completed' : format === 'ids');
    const projected =
      mayBeThere && status !== 'failed' ? yield* this.#project(fragment, source) : undefined;
    if (!projected && status !== 'failed') {
      return false;
    }
    if (!projected?.value || projected.projection.gaps.length > 0) {
      this.#fail(fragment, this.#pieces.failure(source, position.takeUnplaced()));
      return true;
    }

    const piece = this.#pieces.filter(source, projected, position.takeUnplaced());
    this.#spend(piece.size);
    if (!isJsonObject(piece.value) || !fits(sent, piece.value, this.#leeway)) {
      this.#fail(fragment, ifAny(piece.errors) ?? this.#pieces.failure(source, []));
      return true;
    }
    const additions = addTo(sent, piece.value, this.#lost);
    this.#writer.fragment(fragment, piece.value, additions, this.#newErrors(piece));
    this.#pending.delete(fragment);
    this.#announceWithin(projected, piece, source.clientPath, sent);
    return true;
  }

  /**
   * Returns false if it has to wait. The end never shares a payload with items, or the caller could
   * tell whether withheld ones came between.
   */
  *#list(stream: PendingList): Generator<undefined, boolean> {
    const { path, list, position, index } = stream;
    if (index < list.length) {
      const isWaiting = yield* this.#items(stream);
      if (!isWaiting && this.#pending.has(stream)) {
        this.#schedule.add(stream);
      }
      return !isWaiting;
    }
    if (this.#pieces.mayGrow(path, list)) {
      return false;
    }
    if (position.listStatus() === 'failed') {
      this.#failList(stream);
    } else {
      this.#writer.complete(stream);
      this.#pending.delete(stream);
    }
    return true;
  }

  /** Writes the items that are there. Returns true if the next one has to wait. */
  *#items(stream: PendingList): Generator<undefined, boolean> {
    const { list, field, position, sent } = stream;
    const start = sent.length;
    const errors: JsonObject[] = [];
    const limit = this.#bytes + PAYLOAD_LENGTH;
    let failure: readonly JsonObject[] | undefined;
    while (stream.index < list.length && this.#bytes < limit) {
      const source = itemSource(stream, list, field, stream.index, sent.length);
      const projected = yield* this.#project(stream, source);
      if (!projected) {
        break;
      }
      const piece = this.#pieces.filter(source, projected, position.takeUnplaced());
      if (piece.verdict === 'nulled' || (piece.value === null && source.shape.isNonNull)) {
        failure = ifAny(piece.errors) ?? this.#pieces.failure(source, []);
        break;
      }
      stream.index++;
      if (piece.verdict === 'kept') {
        this.#spend(piece.size);
        sent.push(piece.value);
        errors.push(...this.#newErrors(piece));
        this.#announceWithin(projected, piece, source.clientPath, piece.value);
      }
      yield;
    }
    if (sent.length > start) {
      this.#writer.items(stream, start, sent.slice(start), errors);
    }
    if (failure) {
      this.#fail(stream, failure);
    }
    return stream.awaited.length > 0;
  }

  /** A list fails in an item, or by itself when its source breaks. */
  #failList(stream: PendingList): void {
    const { path, clientPath, list, field, position, sent } = stream;
    const index = position.failedItem(list.length);
    const source =
      index === undefined
        ? { path, clientPath, shape: field.value, value: [] }
        : itemSource(stream, list, field, index, sent.length);
    this.#fail(stream, this.#pieces.failure(source, position.takeUnplaced()));
  }

  #fail(pending: Pending, errors: readonly object[]): void {
    this.#spend(stringifyJson(errors).length);
    this.#writeFailure(pending, errors);
  }

  #writeFailure(pending: Pending, errors: readonly object[]): void {
    this.#writer.fail(pending, errors, pending.kind === 'list' ? pending.sent.length : undefined);
    this.#pending.delete(pending);
  }

  /** Undefined while it lacks something. It is projected again only once all of that has come. */
  *#project(waiting: Waiting, source: Source): Generator<undefined, Projected | undefined> {
    for (;;) {
      const last = waiting.awaited.at(-1);
      if (!last) {
        const projected = this.#pieces.project(source);
        waiting.awaited = projected.awaited;
        if (projected.awaited.length === 0) {
          return projected;
        }
      } else if (last.items?.hasUnjudged) {
        last.items.judgeNext();
        yield;
      } else if (last.isMissing()) {
        return undefined;
      } else {
        waiting.awaited.pop();
      }
    }
  }

  /** Announces what is deferred in a piece, which the client has as `sent` at `base`. */
  #announceWithin(
    { projection }: Projected,
    piece: FilteredPiece,
    base: Path,
    sent: unknown,
  ): void {
    for (const pending of this.#announcer.within(projection, piece, base, sent)) {
      if (this.#pending.size >= MAX_PENDING) {
        throw limitExceeded('pendingParts', MAX_PENDING);
      }
      this.#spend(pending.clientPath.join().length + (pending.label?.length ?? 0));
      this.#reserve(PENDING_BYTES);
      this.#pending.add(pending);
      this.#schedule.add(pending);
      this.#writer.announce(pending);
    }
  }

  #newErrors({ errors }: FilteredPiece): JsonObject[] {
    const texts = errors.map(errorText);
    const fresh = errors.filter((_, at) => !this.#sentErrors.has(texts[at] as string));
    for (const text of texts) {
      this.#sentErrors.add(text);
    }
    return fresh;
  }

  #spend(bytes: number): void {
    this.#bytes += bytes;
    if (this.#bytes > this.#maxBytes) {
      throw limitExceeded('partBytes', this.#maxBytes);
    }
  }
}
