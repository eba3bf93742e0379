/** Filters a response's `data` in one pass, by the shape that the plan gives it. */
import type { CallerFacts } from '../operation/apply-rules.ts';
import type { LocalValues } from '../operation/introspection.ts';
import type { PrivateNames } from '../operation/names.ts';
import {
  type ObjectShape,
  type ResponseField,
  UNCHECKED,
  type ValueShape,
} from '../operation/shape.ts';
import { type JsonObject, parseJson } from '../text/json.ts';
import { JsonReader } from '../text/json-reader.ts';
import { JSON_BYTES } from '../text/json-scan.ts';
import { AddedBytes } from './added-bytes.ts';
import { AddedErrors } from './added-errors.ts';
import type { Edits, Insert } from './edits.ts';
import { ErrorPaths, type Path } from './error-paths.ts';
import { Items } from './items.ts';
import { Typenames } from './typenames.ts';

const { OPEN_LIST, OPEN_OBJECT, QUOTE } = JSON_BYTES;

export interface DataOptions {
  readonly caller: CallerFacts;
  /** Where the data stands in the whole response. By default, at its root. */
  readonly path?: Path;
  readonly local?: LocalValues;
  /**
   * Told of a value that does not fit the schema that scrim has loaded, and its name if it has one.
   */
  readonly onDrift?: (typeName: string, name: string | undefined) => void;
}

/**
 * A value is `withheld` when the caller may not have it, and `nulled` when a non-null field in it
 * became null and has its error. Either way its holder decides what takes its place.
 */
type Verdict = 'kept' | 'withheld' | 'nulled';

type ShapeOf<Kind> = Extract<ValueShape, { kind: Kind }>;

export class DataFilter {
  readonly paths: ErrorPaths;
  readonly errors = new AddedErrors();
  readonly addedBytes: AddedBytes;
  readonly #json: JsonReader;
  readonly #edits: Edits;
  readonly #typenames: Typenames;
  readonly #options: DataOptions;

  constructor(json: JsonReader, edits: Edits, names: PrivateNames, options: DataOptions) {
    this.paths = new ErrorPaths(options.path ?? []);
    this.addedBytes = new AddedBytes(names);
    this.#json = json;
    this.#edits = edits;
    this.#typenames = new Typenames(json, names);
    this.#options = options;
  }

  /** Passes one value. A nullable one that must go becomes null, and counts as kept. */
  value(shape: ValueShape, field?: ResponseField): Verdict {
    const json = this.#json;
    if (shape.kind === 'unchecked' || json.isNull()) {
      json.skip();
      return 'kept';
    }
    const start = json.at;
    const editsBefore = this.#edits.count;
    const errorsBefore = this.errors.count;
    const verdict = this.#check(shape, field);
    if (verdict === 'kept') {
      return verdict;
    }
    this.#edits.rollBack(editsBefore);
    if (verdict === 'withheld') {
      this.errors.rollBack(errorsBefore);
      this.paths.withhold();
    }
    if (shape.isNonNull) {
      return verdict;
    }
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
    this.#json.skip();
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
    const items = new Items(this.#json, this.#edits);
    let isNulled = false;
    for (let index = 0; items.next(); index++) {
      this.paths.enter(index);
      const verdict = this.value(item, field);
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
    const members = new Items(json, this.#edits);
    const read: JsonObject | undefined = check && Object.create(null);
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
      if (read && check?.keys.has(key)) {
        read[key] = parseJson(new JsonReader(json.bytes, json.at).text());
      }
      if (!field) {
        json.skip();
        members.drop();
        continue;
      }
      if (written < ownFields.length) {
        written = this.#insertOwnMembers(ownFields, written, field.position, members);
      }
      const verdict = this.#member(field, members);
      isNulled ||= verdict !== 'kept';
      if (ownFields.length === 0 && !check) {
        inOrder = json.skipMembers(shape.plainKeys, inOrder);
      }
    }
    for (; written < ownFields.length; written++) {
      members.append(...this.#ownMember(ownFields[written] as ResponseField));
    }

    if (isOtherType || (read && !check?.holds(read, this.#options.caller))) {
      return 'withheld';
    }
    return isNulled ? 'nulled' : 'kept';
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

  #member(field: ResponseField, members: Items): Verdict {
    if (field.key !== field.upstreamKey) {
      this.addedBytes.spendOnName(field.key);
      members.renameKey(field.key);
    }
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

  /** The text of a member that the upstream was not asked for. */
  #ownMember(field: ResponseField): Insert[] {
    if (field.source === 'local') {
      return [`"${field.key}":`, this.#options.local?.get(field.key) ?? 'null'];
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
