/** Filters a response's `data` in one pass, by the shape that the plan gives it. */
import type { LocalValues } from '../operation/introspection.ts';
import type { PrivateNames } from '../operation/names.ts';
import {
  type ObjectCheck,
  type ObjectShape,
  type ResponseField,
  UNCHECKED,
  type ValueShape,
} from '../operation/shape.ts';
import type { JsonReader } from '../text/json-reader.ts';
import { JSON_BYTES } from '../text/json-scan.ts';
import { AddedBytes } from './added-bytes.ts';
import { type Checked, type CheckOptions, Checks } from './checks.ts';
import type { Edits, Insert } from './edits.ts';
import { AddedErrors } from './errors/added.ts';
import { ErrorPaths } from './errors/paths.ts';
import type { ErrorTree } from './errors/tree.ts';
import { UndecidedErrors } from './errors/undecided.ts';
import { Items } from './items.ts';
import { Typenames } from './typenames.ts';

const { OPEN_LIST, OPEN_OBJECT, QUOTE } = JSON_BYTES;

export interface DataOptions extends CheckOptions {
  readonly local?: LocalValues;
  /**
   * Told of a value that does not fit the schema that scrim has loaded, and its name if it has one.
   */
  readonly onDrift?: (typeName: string, name: string | undefined) => void;
}

/**
 * A value is `withheld` when the caller may not have it, and `nulled` when a non-null field in it
 * became null and has its error. Either way its holder decides what takes its place. An object
 * that has `failed` its rule is withheld, and also leaves a list whose items may be null.
 */
type Verdict = 'kept' | 'withheld' | 'failed' | 'nulled';

type ShapeOf<Kind> = Extract<ValueShape, { kind: Kind }>;

export class DataFilter {
  readonly paths: ErrorPaths;
  readonly errors = new AddedErrors();
  readonly addedBytes: AddedBytes;
  /** Absent until an object needs one. */
  checks: Checks | undefined;
  /** Absent unless the response has errors, and its plan has checks. */
  readonly undecided: UndecidedErrors | undefined;
  #isRootWithheld = false;
  /** How many failed objects are still making their holders null. */
  #failures = 0;
  readonly #names: PrivateNames;
  readonly #upstreamErrors: ErrorTree | undefined;
  readonly #json: JsonReader;
  readonly #edits: Edits;
  /** By depth. Only one list or object is open at each. */
  readonly #items: Items[] = [];
  readonly #typenames: Typenames;
  readonly #options: DataOptions;

  /** `upstreamErrors` must be given if the response has errors, and its plan has checks. */
  constructor(
    json: JsonReader,
    edits: Edits,
    names: PrivateNames,
    options: DataOptions,
    upstreamErrors?: ErrorTree,
  ) {
    this.#names = names;
    this.#upstreamErrors = upstreamErrors;
    this.paths = new ErrorPaths();
    this.undecided = upstreamErrors && new UndecidedErrors(upstreamErrors, this, names);
    this.addedBytes = new AddedBytes(names);
    this.#json = json;
    this.#edits = edits;
    this.#typenames = new Typenames(json, names);
    this.#options = options;
  }

  get hasFailedChecks(): boolean {
    return Boolean(this.undecided?.fields.size || this.checks?.failures.size);
  }

  /** Whether a rule on objects has left a top-level field without a value. */
  get isRootWithheld(): boolean {
    return this.#isRootWithheld || this.undecided?.isRootWithheld === true;
  }

  /** Passes one value. A nullable one that must go becomes null, and counts as kept. */
  value(shape: ValueShape, field?: ResponseField, isItem = false): Verdict {
    const json = this.#json;
    if (shape.kind === 'unchecked' || (json.isNull() && !this.#upstreamErrors)) {
      json.skip();
      return 'kept';
    }
    const start = json.at;
    const editsBefore = this.#edits.count;
    const errorsBefore = this.errors.count;
    const failuresBefore = this.#failures;
    const verdict = this.#check(shape, field);
    if (verdict === 'kept') {
      return verdict;
    }
    this.#edits.rollBack(editsBefore);
    if (verdict !== 'nulled') {
      this.errors.rollBack(errorsBefore);
      this.paths.withhold();
    }
    if (verdict === 'failed' && isItem && !field?.keepsPositions) {
      return 'withheld';
    }
    this.#failures += verdict === 'failed' ? 1 : 0;
    this.#isRootWithheld ||= this.#failures > failuresBefore && this.paths.depth === 1;
    if (shape.isNonNull) {
      return verdict === 'failed' ? 'withheld' : verdict;
    }
    this.#failures = failuresBefore;
    this.#edits.replace(start, json.at, 'null');
    return 'kept';
  }

  #check(
    shape: Exclude<ValueShape, ShapeOf<'unchecked'>>,
    field: ResponseField | undefined,
  ): Verdict {
    const first = this.#json.peek();
    if (shape.kind === 'object' && first === OPEN_OBJECT) {
      return this.#object(shape.shape(), false);
    }
    if (shape.kind === 'abstract' && first === OPEN_OBJECT) {
      return this.#abstract(shape);
    }
    if (shape.kind === 'enum' && first === QUOTE) {
      return this.#enumValue(shape);
    }
    if (shape.kind === 'list' && first === OPEN_LIST) {
      return this.#list(shape.item, field);
    }
    const isNull = this.#json.isNull();
    this.#json.skip();
    if (isNull) {
      return this.undecided?.atNull(shape, field) ?? 'kept';
    }
    this.#options.onDrift?.(field?.coordinate ?? 'data', undefined);
    return 'withheld';
  }

  #enumValue(shape: ShapeOf<'enum'>): Verdict {
    const name = this.#json.name();
    return shape.isVisible(name) ? 'kept' : this.#withhold(shape, name);
  }

  #abstract(shape: ShapeOf<'abstract'>): Verdict {
    const name = this.#typenames.find();
    const object = name === undefined ? undefined : shape.shapeOf(name);
    if (object) {
      return this.#object(object, true);
    }
    this.#json.skip();
    return this.#withhold(shape, name);
  }

  #withhold(shape: ShapeOf<'enum' | 'abstract'>, name: string | undefined): Verdict {
    if (name === undefined || !shape.isKnown(name)) {
      this.#options.onDrift?.(shape.typeName, name);
    }
    return 'withheld';
  }

  #list(item: ValueShape, field: ResponseField | undefined): Verdict {
    const items = this.#openItems();
    let isNulled = false;
    for (let index = 0; items.next(); index++) {
      this.paths.enter(index);
      const verdict = this.value(item, field, true);
      if (verdict === 'withheld' && field?.keepsPositions) {
        this.errors.add(field, this.paths);
        isNulled = true;
      } else if (verdict === 'withheld') {
        this.paths.drop();
        items.drop();
      }
      isNulled ||= verdict === 'nulled';
      this.paths.leave();
    }
    return isNulled ? 'nulled' : 'kept';
  }

  /** It reads on after a null, since the errors beneath later withheld values must go too. */
  #object(shape: ObjectShape, isAbstract: boolean): Verdict {
    const json = this.#json;
    const { upstreamFields, ownFields, check } = shape;
    const checked = check && this.#checked(check);
    if (checked?.isWithheld) {
      json.skip();
      return 'failed';
    }
    const stretch = checked?.stretch;
    const denied = checked?.denied;
    const members = this.#openItems();
    let isNulled = shape.isAlwaysNull;
    let isOtherType = false;
    let inOrder = 0;
    let written = 0;
    if (shape.isAlwaysNull) {
      this.#addErrors(ownFields);
      written = ownFields.length;
    }

    while (members.next()) {
      if (isAbstract && this.#typenames.isAliasNext()) {
        this.#typenames.skipAlias();
        members.drop();
        continue;
      }
      if (stretch && json.at === stretch.start) {
        json.at = stretch.end;
        members.drop();
        continue;
      }
      // Most servers keep the order of the document, which saves looking up the key.
      let field = inOrder < upstreamFields.length ? upstreamFields[inOrder] : undefined;
      let key: string;
      if (field && json.skipKeyIfNext(field.upstreamKeyJson)) {
        key = field.upstreamKey;
        inOrder++;
      } else {
        key = json.key();
        field = shape.byUpstreamKey.get(key);
      }

      if (isAbstract && this.#typenames.isTypeKey(key)) {
        isOtherType ||= !json.isString(shape.typeName);
      }
      if (!field) {
        json.skip();
        members.drop();
        continue;
      }
      if (written < ownFields.length) {
        written = this.#insertOwnMembers(ownFields, written, field.position, members);
      }
      if (field.key !== field.upstreamKey) {
        this.#restoreKey(field, members);
      }
      const verdict = denied?.has(key) ? this.#deniedValue(field) : this.#member(field);
      isNulled ||= verdict !== 'kept';
      if (ownFields.length === 0) {
        inOrder = json.skipMembers(shape.plainKeys, inOrder);
      }
    }
    for (; written < ownFields.length; written++) {
      members.append(...this.#ownMember(ownFields[written] as ResponseField));
    }

    if (isOtherType) {
      return 'withheld';
    }
    return isNulled ? 'nulled' : 'kept';
  }

  #openItems(): Items {
    const { depth } = this.paths;
    if (depth === this.#items.length) {
      this.#items.push(new Items(this.#json, this.#edits));
    }
    return (this.#items[depth] as Items).open();
  }

  #checked(check: ObjectCheck): Checked {
    const { bytes, at } = this.#json;
    this.checks ??= new Checks(bytes, this.#names, this.#options, this.#upstreamErrors);
    return this.checks.check(check, at, this.paths);
  }

  /** Writes those of `fields[from]` and on that stand before `position`. Returns the next index. */
  #insertOwnMembers(
    fields: readonly ResponseField[],
    from: number,
    position: number,
    members: Items,
  ): number {
    let next = from;
    for (; next < fields.length; next++) {
      const field = fields[next] as ResponseField;
      if (field.position > position) {
        break;
      }
      members.insertBefore(...this.#ownMember(field));
    }
    return next;
  }

  #restoreKey({ key }: ResponseField, members: Items): void {
    this.addedBytes.spendOnName(key);
    members.renameKey(key);
  }

  #member(field: ResponseField): Verdict {
    if (field.value === UNCHECKED) {
      this.#json.skip();
      return 'kept';
    }
    this.paths.enter(field.upstreamKey);
    const verdict = this.value(field.value, field);
    if (verdict === 'withheld') {
      this.errors.add(field, this.paths);
    }
    this.paths.leave();
    return verdict;
  }

  /** The value of a field whose guard is false for this object. */
  #deniedValue(field: ResponseField): Verdict {
    const start = this.#json.at;
    this.#json.skip();
    this.#edits.replace(start, this.#json.at, 'null');
    this.paths.enter(field.upstreamKey);
    this.paths.withhold();
    this.errors.add(field, this.paths, 'denied');
    this.paths.leave();
    return field.isNonNull ? 'nulled' : 'kept';
  }

  /** The text of a member that the upstream was not asked for. */
  #ownMember(field: ResponseField): Insert[] {
    if (field.source === 'local') {
      return [`"${field.key}":`, ...(this.#options.local?.get(field.key) ?? ['null'])];
    }
    const member = `"${field.key}":null`;
    this.addedBytes.spend(member.length);
    this.#addErrors([field]);
    return [member];
  }

  #addErrors(ownFields: readonly ResponseField[]): void {
    for (const field of ownFields) {
      if (this.errors.hasOverflowed) {
        return;
      }
      if (field.source !== 'local') {
        this.paths.enter(field.key);
        this.errors.add(field, this.paths);
        this.paths.leave();
      }
    }
  }
}
