/**
 * An error in a non-null field makes the upstream drop the whole object, and with it all that a
 * condition would have read. That object may be another caller's, and so may the error's words.
 */
import type { PrivateNames } from '../../operation/names.ts';
import type { ObjectShape, ResponseField, ValueShape } from '../../operation/shape.ts';
import type { AddedErrors } from './added.ts';
import type { ErrorPaths } from './paths.ts';
import type { ErrorNode, ErrorTree } from './tree.ts';

/** Where the filter stands, and the errors that it adds. */
interface FilterState {
  readonly paths: ErrorPaths;
  readonly errors: AddedErrors;
}

export class UndecidedErrors {
  /** The coordinates of the fields whose nulls had such errors. */
  readonly fields = new Set<string>();
  /** Whether `data` is null for an error in a top-level object that has a rule. */
  isRootWithheld = false;
  readonly #tree: ErrorTree;
  readonly #paths: ErrorPaths;
  readonly #added: AddedErrors;
  readonly #names: PrivateNames;

  constructor(tree: ErrorTree, { paths, errors }: FilterState, names: PrivateNames) {
    this.#tree = tree;
    this.#paths = paths;
    this.#added = errors;
    this.#names = names;
  }

  /**
   * Judges a null from the upstream. One that stands for an object under a rule has `failed`, and
   * its errors go with it. For one further up, an error of scrim's takes their place.
   */
  atNull(shape: ValueShape, field: ResponseField | undefined): 'kept' | 'failed' {
    if (this.#tree.hasErrorWithoutPath && field?.holdsChecks) {
      this.fields.add(field.coordinate);
    }
    const path = this.#paths.current;
    const errors = this.#tree.at(path);
    // An error at a field itself is about the call. One at an item is about an object.
    const isItem = typeof path.at(-1) === 'number';
    if (!errors || (errors.size === 0 && !isItem)) {
      return 'kept';
    }
    if (field && wasRuledObject(shape, errors, this.#names)) {
      this.fields.add(field.coordinate);
      return 'failed';
    }
    const undecided = [...errors].filter(([step, beneath]) =>
      isUndecided(shape, step, beneath, this.#names),
    );
    if (field && undecided.length > 0) {
      this.#mask(field);
    } else if (shape.kind === 'object') {
      for (const [key, beneath] of undecided) {
        this.#maskAtRoot(shape.shape().byUpstreamKey.get(key), beneath);
      }
    }
    return 'kept';
  }

  #mask(field: ResponseField): void {
    this.fields.add(field.coordinate);
    this.#paths.withhold();
    this.#added.add(field, this.#paths, 'undecided');
  }

  /** All of `data` is null, and an error of execution needs a path. */
  #maskAtRoot(field: ResponseField | undefined, errors: ErrorNode): void {
    if (field) {
      this.#paths.enter(field.upstreamKey);
      this.#mask(field);
      this.#paths.leave();
      this.isRootWithheld ||= wasRuledObject(field.value, errors, this.#names);
    }
  }
}

/** Whether the null stands for an object under a rule. `errors` are those beneath it. */
function wasRuledObject(shape: ValueShape, errors: ErrorNode, names: PrivateNames): boolean {
  if (shape.kind === 'object') {
    return shape.shape().check?.rules !== undefined;
  }
  return (
    shape.kind === 'abstract' && [...errors.keys()].some((key) => isOfRuledType(shape, key, names))
  );
}

/** The object's type is lost with it, so this asks whether a type with a rule could have the key. */
function isOfRuledType(
  { ruledTypes, shapeOf }: Extract<ValueShape, { kind: 'abstract' }>,
  key: string,
  names: PrivateNames,
): boolean {
  return ruledTypes.some((type) => names.isRead(key) || shapeOf(type)?.byUpstreamKey.has(key));
}

/** Whether an error beneath this step of a lost value may have had to pass a condition. */
export function isUndecided(
  shape: ValueShape,
  step: string,
  errors: ErrorNode,
  names: PrivateNames,
): boolean {
  if (names.isRead(step)) {
    return true;
  }
  if (shape.kind === 'abstract') {
    return shape.holdsChecks(step) || isOfRuledType(shape, step, names);
  }
  let inner: ValueShape | undefined;
  if (shape.kind === 'object') {
    const object = shape.shape();
    if (isChecked(object, step)) {
      return true;
    }
    inner = object.byUpstreamKey.get(step)?.value;
  } else if (shape.kind === 'list') {
    inner = shape.item;
  }
  return [...errors].some(([next, beneath]) => inner && isUndecided(inner, next, beneath, names));
}

function isChecked({ check }: ObjectShape, key: string): boolean {
  return (
    check?.rules !== undefined || check?.guards.some((guarded) => guarded.key === key) === true
  );
}
