/**
 * The filter judges an error beneath a null by what is selected there, since the objects are lost.
 * A piece selects less than the operation does, so it could take another fragment's error for
 * harmless.
 */
import type { PrivateNames } from '../../operation/names.ts';
import type { ValueShape } from '../../operation/shape.ts';
import type { ResponsePlan } from '../../operation/variants.ts';
import { isJsonObject, type JsonObject } from '../../text/json.ts';
import { MASKED_MESSAGE } from '../errors/added.ts';
import type { Path } from '../errors/paths.ts';
import type { ErrorNode } from '../errors/tree.ts';
import { isUndecided } from '../errors/undecided.ts';
import { memberOf, type Received } from './received.ts';

/**
 * The `errors` of the null at `path`, for a piece that has this `shape` there. In place of those that
 * it would misjudge, it gets one in a private field, which is never shown and counts as undecided.
 */
export function errorsOfNull(
  errors: readonly JsonObject[],
  path: Path,
  shape: ValueShape,
  plan: ResponsePlan,
  received: Received,
): readonly JsonObject[] {
  if (!plan.hasChecks) {
    return errors;
  }
  const { names } = plan;
  const whole = shapeAt(path, plan.shape, received);
  const judged = errors.filter((error) => {
    const beneath = (error.path as Path).slice(path.length);
    const isHarmless = whole !== undefined && !needsCondition(whole, beneath, names);
    return isHarmless || needsCondition(shape, beneath, names);
  });
  const standIn = { message: MASKED_MESSAGE, path: [...path, `${names.prefix}r`] };
  return judged.length < errors.length ? [...judged, standIn] : errors;
}

function needsCondition(shape: ValueShape, [step, ...rest]: Path, names: PrivateNames): boolean {
  const beneath = rest.reduceRight<ErrorNode>(
    (inner, next) => new Map([[String(next), inner]]),
    new Map(),
  );
  return step !== undefined && isUndecided(shape, String(step), beneath, names);
}

function shapeAt(path: Path, root: ValueShape, received: Received): ValueShape | undefined {
  let shape: ValueShape | undefined = root;
  let value: unknown = received.data;
  for (const step of path) {
    shape = shape && memberShape(shape, isJsonObject(value) && received.typeOf(value), step);
    value = memberOf(value, step);
  }
  return shape;
}

function memberShape(
  shape: ValueShape,
  type: unknown,
  step: string | number,
): ValueShape | undefined {
  if (shape.kind === 'list') {
    return shape.item;
  }
  if (shape.kind === 'abstract') {
    return shape.shapeOf(String(type))?.byUpstreamKey.get(String(step))?.value;
  }
  return shape.kind === 'object' ? shape.shape().byUpstreamKey.get(String(step))?.value : undefined;
}
