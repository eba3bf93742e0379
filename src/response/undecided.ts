/**
 * An error in a non-null field makes the upstream drop the whole object, and with it all that a
 * condition would have read. That object may be another caller's, and so may the error's words.
 */
import type { PrivateNames } from '../operation/names.ts';
import type { ObjectShape, ValueShape } from '../operation/shape.ts';
import type { ErrorNode } from './error-tree.ts';

/** Whether the null stands for an object under a rule. `errors` are those beneath it. */
export function wasRuledObject(shape: ValueShape, errors: ErrorNode, names: PrivateNames): boolean {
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
