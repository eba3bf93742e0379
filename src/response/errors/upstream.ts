/** Edits the upstream's list of errors. Each keeps every member but its `locations`. */
import { MAX_ERRORS } from '../../operation/errors.ts';
import type { PrivateNames } from '../../operation/names.ts';
import type { Steps } from '../../steps.ts';
import type { JsonReader } from '../../text/json-reader.ts';
import { JSON_BYTES } from '../../text/json-scan.ts';
import type { AddedBytes } from '../added-bytes.ts';
import type { Edits } from '../edits.ts';
import { Items } from '../items.ts';
import { clientPath, MASKED_MESSAGE } from './added.ts';
import type { Additions } from './additions.ts';
import type { Explained } from './explain.ts';
import { type Misfit, misfitOf, REJECTED } from './misfits.ts';
import type { ErrorPaths, Path } from './paths.ts';
import { Redactor } from './redact.ts';
import { ERRORS_PER_STEP, isPath } from './tree.ts';

const { OPEN_LIST, OPEN_OBJECT, QUOTE } = JSON_BYTES;

const MASKED = JSON.stringify(MASKED_MESSAGE);
const encoder = new TextEncoder();

/** What the pass over `data` has left for the errors. */
interface FilteredData {
  readonly paths: ErrorPaths;
  readonly addedBytes: AddedBytes;
}

export interface ErrorRules {
  readonly names: PrivateNames;
  readonly additions: Additions;
  readonly isMasked: boolean;
  /** Whether `data` is an object. */
  readonly hasData: boolean;
  /** Whether an error without a path may be about an object that a condition keeps back. */
  readonly masksPathless: boolean;
  readonly explain: (misfit: Misfit) => Explained;
}

type Place = 'none' | 'shown' | 'withheld';

export class UpstreamErrors {
  /** How many errors the upstream sent. */
  count = 0;
  /** The first of those that say that the request does not fit the upstream's schema. */
  readonly misfits: Explained[] = [];
  readonly #json: JsonReader;
  readonly #edits: Edits;
  readonly #paths: ErrorPaths;
  readonly #addedBytes: AddedBytes;
  readonly #redactor: Redactor;
  readonly #rules: ErrorRules;
  /** Whether an error without a path was dropped, so that a masked one must stand for it. */
  #needsMasked = false;

  constructor(json: JsonReader, edits: Edits, data: FilteredData, rules: ErrorRules) {
    this.#json = json;
    this.#edits = edits;
    this.#paths = data.paths;
    this.#addedBytes = data.addedBytes;
    this.#redactor = new Redactor(json, edits, rules.additions, data.addedBytes);
    this.#rules = rules;
  }

  /** Passes the list, and puts scrim's own errors at its end. Returns whether it was emptied. */
  *edit(added: string): Steps<boolean> {
    const items = new Items(this.#json, this.#edits);
    let hasDropped = false;
    for (let count = 1; items.next(); count++) {
      if (count % ERRORS_PER_STEP === 0) {
        yield;
      }
      const isKept = this.#editError();
      if (!isKept) {
        items.drop();
        hasDropped = true;
      }
    }
    if (added) {
      items.append(added);
    }
    // A response without data must have an error.
    if (this.#needsMasked || (!items.hasKept && !this.#rules.hasData)) {
      items.append(`{"message":${MASKED}}`);
    }
    return hasDropped && !items.hasKept;
  }

  /** Returns false if the item is not an object, or its path leads into a withheld value. */
  #editError(): boolean {
    const json = this.#json;
    if (json.peek() !== OPEN_OBJECT) {
      json.skip();
      return false;
    }
    this.count++;
    const start = json.at;
    const text = json.text();
    json.at = start;

    const { names, additions, isMasked, hasData, masksPathless } = this.#rules;
    const misfit = misfitOf(JSON.parse(text), hasData);
    const quotesRead = names.mentionsRead(text) && additions.hasPrivateName(text);
    const place = misfit ? this.#replace(misfit) : this.#editMembers(isMasked || quotesRead);
    if (place === 'none' && masksPathless) {
      this.#needsMasked = true;
      return false;
    }
    return place !== 'withheld';
  }

  #editMembers(isMasked: boolean): Place {
    const json = this.#json;
    const members = new Items(json, this.#edits);
    let hasMessage = false;
    let place: Place = 'none';
    while (members.next()) {
      const key = json.key();
      if (key === 'message' && json.peek() === QUOTE) {
        this.#editMessage(isMasked);
        hasMessage = true;
      } else if (key === 'path' && json.peek() === OPEN_LIST && place === 'none') {
        place = this.#editPath(members);
      } else {
        this.#editOther(key, members, isMasked);
      }
    }
    if (!hasMessage) {
      this.#addedBytes.spend(MASKED.length);
      members.append(`"message":${MASKED}`);
    }
    return place;
  }

  #editMessage(isMasked: boolean): void {
    const json = this.#json;
    const start = json.at;
    if (isMasked) {
      json.skip();
    }
    const isKept = !isMasked && this.#redactor.value();
    if (!isKept) {
      this.#edits.replace(start, json.at, MASKED);
    }
  }

  #editOther(key: string, members: Items, isMasked: boolean): void {
    const json = this.#json;
    // `locations` are in a document that the client never saw. A path that is no list cannot be
    // followed.
    const isUnusable = key === 'locations' || key === 'message' || key === 'path';
    const isEmpty = key !== 'message' && key !== 'locations' && json.isNull();
    if (isMasked || (isUnusable && !isEmpty)) {
      json.skip();
      members.drop();
      return;
    }
    const isKept = this.#redactor.value();
    if (!isKept) {
      members.drop();
    }
  }

  /** Only its path stays. A gateway passes on such errors of its subgraphs beside other data. */
  #replace(misfit: Misfit): Place {
    const json = this.#json;
    const members = new Items(json, this.#edits);
    let place: Place = 'none';
    while (members.next()) {
      const key = json.key();
      if (key === 'path' && json.peek() === OPEN_LIST && place === 'none') {
        place = this.#editPath(members);
      } else {
        json.skip();
        members.drop();
      }
    }
    const explained = this.misfits.length < MAX_ERRORS ? this.#rules.explain(misfit) : undefined;
    if (explained) {
      this.misfits.push(explained);
    }
    const text = JSON.stringify(explained?.told ?? REJECTED).slice(1, -1);
    this.#addedBytes.spend(text.length);
    members.append(encoder.encode(text));
    return place;
  }

  #editPath(members: Items): Place {
    const json = this.#json;
    const { names } = this.#rules;
    const start = json.at;
    const given: unknown = JSON.parse(json.text());
    if (!isPath(given)) {
      const isEmpty = Array.isArray(given) && given.length === 0;
      if (!isEmpty || this.#rules.isMasked) {
        members.drop();
      }
      return 'none';
    }
    const followed = this.#paths.follow(given);
    if (followed.isWithheld || given.some((step) => names.isRead(step))) {
      return 'withheld';
    }
    this.#replaceSteps(start, given, this.#untilAddition(clientPath(followed.path, names)));
    return 'shown';
  }

  /** gqlgen's paths go on into an argument, which a preset may have added. */
  #untilAddition(path: Path): Path {
    const { additions } = this.#rules;
    const isAdded = (step: string | number): boolean =>
      typeof step === 'string' &&
      (additions.hasPrivateName(step) ||
        (additions.hasPresets && /^[A-Za-z_]\w*$/.test(step) && !additions.isCallers(step)));
    const end = path.findIndex(isAdded);
    return end < 0 ? path : path.slice(0, end);
  }

  /** Step by step, so that the spaces between them stay. */
  #replaceSteps(start: number, given: Path, path: Path): void {
    const json = this.#json;
    if (given.every((step, at) => step === path[at])) {
      return;
    }
    json.at = start;
    const steps = new Items(json, this.#edits);
    for (let at = 0; steps.next(); at++) {
      const from = json.at;
      json.skip();
      if (at >= path.length) {
        steps.drop();
      } else if (path[at] !== given[at]) {
        this.#addedBytes.spendOnName(path[at] as string | number);
        this.#edits.replace(from, json.at, JSON.stringify(path[at]));
      }
    }
  }
}
