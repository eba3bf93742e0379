/** All that the upstream has sent of one response in parts, put together and not yet filtered. */
import type { PrivateNames } from '../../operation/names.ts';
import type { ResponsePlan } from '../../operation/variants.ts';
import type { Refusal } from '../../refusal.ts';
import { isJsonObject, type JsonObject, own, setOwn, stringifyJson } from '../../text/json.ts';
import { upstreamFailed } from '../../upstream/failure.ts';
import type { IncrementalFormat } from '../../upstream/incremental-formats.ts';
import type { Path } from '../errors/paths.ts';
import { isPath } from '../errors/tree.ts';
import type { Entry, Payload } from './payloads.ts';
import { Position, type Status } from './position.ts';

/** An entry of `incremental`, with its id looked up. */
interface LocatedEntry {
  readonly entry: Entry;
  /** Of its object, or of its list. */
  readonly path: Path;
  /** Where its items start. Undefined when they go at the end. */
  readonly index: number | undefined;
}

type Holder = JsonObject | unknown[];

export class Received {
  readonly data: JsonObject;
  readonly format: IncrementalFormat;
  readonly root = new Position();
  /** In the order in which they came. */
  readonly errors: JsonObject[] = [];
  /** The errors that neither have a path nor came with one. Whoever sends them takes them. */
  readonly unplaced: JsonObject[] = [];
  /** Those that have not been sent yet. */
  extensions: JsonObject | undefined;
  hasErrorWithoutPath = false;
  hasLaterParts = false;
  isComplete: boolean;
  readonly #names: PrivateNames;
  readonly #hasChecks: boolean;
  readonly #pending = new Map<string, Pick<Entry, 'path' | 'label'>>();
  /** gqlgen may send a part before the one that holds its object. It waits for that position. */
  readonly #early = new Map<Position, LocatedEntry[]>();
  readonly #lost = new Map<Holder, Set<string | number>>();
  #ready: LocatedEntry[] = [];
  #changed = new Set<Position>();

  constructor(first: Payload, data: JsonObject, { names, hasChecks }: ResponsePlan) {
    this.data = data;
    this.format = first.pending.length > 0 ? 'ids' : 'paths';
    this.isComplete = first.hasNext !== true;
    this.#names = names;
    this.#hasChecks = hasChecks;
    this.#read(first);
  }

  /** Returns the positions of the objects and lists about which there is news. */
  add(payload: Payload): ReadonlySet<Position> {
    this.hasLaterParts = true;
    this.isComplete ||= payload.hasNext === false;
    this.#changed = new Set();
    this.#read(payload);
    if (this.isComplete) {
      this.#failListsWithGaps();
    }
    return this.#changed;
  }

  typeOf(object: JsonObject): unknown {
    return own(object, this.#names.typename) ?? own(object, '__typename');
  }

  #read({ errors, pending, incremental, completed, extensions }: Payload): void {
    this.#addErrors(errors);
    if (extensions) {
      this.extensions = { ...this.extensions, ...extensions };
    }
    for (const entry of pending) {
      this.#pending.set(entry.id ?? '', { path: entry.path, label: entry.label });
      this.#setStatus(entry.path, entry.label, 'pending');
    }
    this.#ready = incremental.map((entry) => this.#locate(entry));
    // An entry adds those that waited for it to this list.
    for (const located of this.#ready) {
      this.#place(located);
    }
    // graphql 17 also fails nested fragments that it has not announced, with their parent's errors.
    for (const { id, errors } of completed.filter(({ id = '' }) => this.#pending.has(id))) {
      const { path, label } = this.#announced(id);
      this.#addErrors(errors, this.root.at(path));
      this.#setStatus(path, label, errors.length > 0 ? 'failed' : 'completed');
    }
  }

  /** Items that still wait follow one that never came. */
  #failListsWithGaps(): void {
    for (const { path, index, entry } of [...this.#early.values()].flat()) {
      if (index !== undefined) {
        this.#setStatus(path, entry.label, 'failed');
      }
    }
  }

  #announced(id: string | undefined): Pick<Entry, 'path' | 'label'> {
    const entry = this.#pending.get(id ?? '');
    if (!entry) {
      throw upstreamFailed('A part of the response has an id that was not announced.');
    }
    return entry;
  }

  #locate(entry: Entry): LocatedEntry {
    const { id, path, subPath, hasItems } = entry;
    if (id !== undefined) {
      return { entry, path: [...this.#announced(id).path, ...subPath], index: undefined };
    }
    const index = path.at(-1);
    return hasItems && typeof index === 'number'
      ? { entry, path: path.slice(0, -1), index }
      : { entry, path, index: undefined };
  }

  #place(located: LocatedEntry): void {
    const { entry, path, index } = located;
    let value: unknown = this.data;
    for (const [depth, step] of path.entries()) {
      value = memberOf(value, step);
      if (value === undefined || value === null) {
        this.#putOff(located, path.slice(0, depth + 1));
        return;
      }
    }
    if (Array.isArray(value) && entry.items && index !== undefined && index > value.length) {
      this.#putOff(located, [...path, index - 1]);
      return;
    }

    const position = this.root.at(path);
    if (Array.isArray(value) && entry.hasItems) {
      this.#mergeItems(value, entry.items ?? [], index ?? value.length, position);
    } else if (isJsonObject(value) && !entry.hasItems) {
      this.#mergeObject(value, entry.data ?? this.#lostMembers(entry, value), position);
    } else {
      throw upstreamFailed('A part of the response does not fit the value at its path.');
    }
    // Errors count only now, since a null that has one is final.
    const owner = entry.id === undefined ? path : this.#announced(entry.id).path;
    this.#addErrors(entry.errors, this.root.at(owner));
    this.#changed.add(position);
    if (entry.id === undefined && !entry.items) {
      this.#setStatus(path, entry.label, entry.data ? 'completed' : 'failed');
    }
  }

  /**
   * The errors of a fragment that has failed are about the objects of its own run, which are lost. So
   * no condition may judge them by the objects of an earlier run.
   */
  #lostMembers({ path, errors }: Entry, object: JsonObject): JsonObject {
    const keys = (this.#hasChecks ? errors : [])
      .flatMap((error) =>
        isPath(error.path) && error.path.length > path.length + 1 ? error.path[path.length] : [],
      )
      .filter((key) => own(object, String(key)) !== undefined);
    return Object.fromEntries(keys.map((key) => [key, null]));
  }

  #putOff(located: LocatedEntry, missing: Path): void {
    const position = this.root.at(missing);
    const waiting = this.#early.get(position) ?? [];
    waiting.push(located);
    this.#early.set(position, waiting);
  }

  #mergeItems(list: unknown[], items: readonly unknown[], from: number, at?: Position): void {
    for (const [offset, item] of items.entries()) {
      this.#mergeMember(list, from + offset, item, at?.child(from + offset));
    }
  }

  /**
   * In the older format, a field that two fragments select runs twice, and may give two objects.
   * What a condition has read of one must never decide about the other.
   */
  #mergeObject(object: JsonObject, added: JsonObject, at?: Position): void {
    checkSame(this.typeOf(object), this.typeOf(added));
    if (at) {
      this.#changed.add(at);
    }
    for (const [key, value] of Object.entries(added)) {
      if (this.#names.isRead(key)) {
        checkSame(own(object, key), value);
      }
      this.#mergeMember(object, key, value, at?.child(key));
    }
  }

  /**
   * A later run of a field wins, except that a null with an error is final. A null with no error
   * may be a placeholder, as gqlgen writes for a field that it defers.
   */
  #mergeMember(holder: Holder, step: string | number, value: unknown, at?: Position): void {
    const known = memberOf(holder, step);
    if (Array.isArray(known) && Array.isArray(value)) {
      for (let index = value.length; index < known.length; index++) {
        this.#lose(known, index);
      }
      known.splice(value.length);
      this.#mergeItems(known, value, 0, at);
    } else if (isJsonObject(known) && isJsonObject(value)) {
      this.#mergeObject(known, value, at);
    } else if (known !== null || !at?.hasErrors()) {
      if (value !== null && this.#lost.get(holder)?.has(step)) {
        throw differentObjects();
      }
      this.#lose(holder, step);
      setOwn(holder as JsonObject, String(step), value);
      this.#release(at);
    }
  }

  /** Parts for a lost object may still come, and must find no other in its place. */
  #lose(holder: Holder, step: string | number): void {
    const value = memberOf(holder, step);
    if (this.#hasChecks && (Array.isArray(value) || isJsonObject(value))) {
      const steps = this.#lost.get(holder) ?? new Set();
      this.#lost.set(holder, steps.add(step));
    }
  }

  #release(position: Position | undefined): void {
    for (const located of (position && this.#early.get(position)) ?? []) {
      this.#ready.push(located);
    }
    this.#early.delete(position as Position);
  }

  #setStatus(path: Path, label: string | undefined, status: Status): void {
    const position = this.root.at(path);
    position.setStatus(label, status);
    this.#changed.add(position);
  }

  /** `owner` is the position of the fragment or the list that they came with. */
  #addErrors(errors: readonly JsonObject[], owner?: Position): void {
    for (const error of errors) {
      if (!isPath(error.path)) {
        this.#addUnplaced(error, owner);
        continue;
      }
      const isNew = this.root.at(error.path).addError(errorText(error), error);
      if (isNew) {
        this.errors.push(error);
      }
    }
  }

  #addUnplaced(error: JsonObject, owner: Position | undefined): void {
    this.hasErrorWithoutPath = true;
    this.errors.push(error);
    if (owner) {
      owner.addUnplaced(error);
    } else {
      this.unplaced.push(error);
    }
  }
}

/** Equal for the errors of a field that two fragments select. */
export function errorText(error: JsonObject): string {
  return stringifyJson({ ...error, locations: undefined });
}

export function memberOf(holder: unknown, step: string | number): unknown {
  if (typeof step === 'number') {
    return Array.isArray(holder) ? holder[step] : undefined;
  }
  return isJsonObject(holder) ? own(holder, step) : undefined;
}

function checkSame(known: unknown, added: unknown): void {
  if (known !== undefined && added !== undefined && stringifyJson(known) !== stringifyJson(added)) {
    throw differentObjects();
  }
}

function differentObjects(): Refusal {
  return upstreamFailed('Two parts of the response have different objects at one path.');
}
