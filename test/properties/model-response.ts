/**
 * Runs a request on the caller's view directly, with no upstream between: what scrim's response
 * must come to.
 */
import {
  getNullableType,
  isAbstractType,
  isCompositeType,
  isEnumType,
  isListType,
  isNonNullType,
} from 'graphql';
import { Unfillable } from './model-presets.ts';
import { readRequest, UNAVAILABLE } from './model-request.ts';
import { dataOf } from './upstream.ts';

const HIDDEN = Symbol('hidden');
const FAILED = Symbol('failed');

/**
 * Gives `data`, with introspection left out, and every error and resolver call that may occur: a
 * server may stop early where a null is on its way up. `isUnfillable` tells whether some field that
 * could run has a preset that cannot be filled in, `isDenied` whether one has a guard that is
 * false, and `hasNullArgument` whether a variable that has a default brings null to where none may
 * be.
 */
export function modelResponse({ schema }, caller, request) {
  const { view, byCoordinate, hidden } = caller;
  const { operation, root, collect, argumentsOf } = readRequest(caller, request);
  const model = {
    errors: [],
    calls: [],
    withheld: 0,
    isDenied: false,
    isUnfillable: false,
    hasNullArgument: false,
  };

  /** Goes to each field that could run, whatever the data. */
  function fillPresets(type, nodes) {
    for (const [, all] of collect(type, nodes)) {
      const merged = all.filter(({ name }) => !name.value.startsWith('_'));
      const element = merged[0] && byCoordinate.get(`${type}.${merged[0].name.value}`);
      try {
        if (!element) {
          continue;
        }
        if (!caller.guardsHold(element, argumentsOf(type, merged[0]))) {
          model.isDenied = true;
          continue;
        }
      } catch (error) {
        if (error instanceof TypeError) {
          throw error;
        }
        model[error instanceof Unfillable ? 'isUnfillable' : 'hasNullArgument'] = true;
        continue;
      }
      const inner = view.getType(element.type);
      const types = isAbstractType(inner) ? view.getPossibleTypes(inner) : [inner];
      for (const object of types.filter(isCompositeType)) {
        fillPresets(object, merged);
      }
    }
  }
  fillPresets(root, [operation]);

  const fail = (path, code) => model.errors.push({ path, code }) && FAILED;

  function complete(value, declared, nodes, path) {
    const type = getNullableType(declared);
    let result = value;
    if (value instanceof Error) {
      result = fail(path, value.extensions.code);
    } else if (value === null) {
      result = isNonNullType(declared) ? fail(path) : null;
    } else if (isListType(type)) {
      result = [];
      for (const item of value) {
        const completed = complete(item, type.ofType, nodes, [...path, result.length]);
        if (completed !== HIDDEN) {
          result.push(completed);
        }
      }
      if (result.includes(FAILED)) {
        result = FAILED;
      }
    } else if (hidden.has(isEnumType(type) ? `${type}.${value}` : value.__typename)) {
      result = ++model.withheld && HIDDEN;
    } else if (isCompositeType(type)) {
      result = object(value, view.getType(value.__typename), nodes, path);
    }
    return typeof result === 'symbol' && !isNonNullType(declared) ? null : result;
  }

  function field(source, type, all, path) {
    const nodes = all.filter(({ name }) => name.value !== UNAVAILABLE);
    if (nodes.length === 0) {
      return fail(path, 'FIELD_UNAVAILABLE') && null;
    }
    const name = nodes[0].name.value;
    if (name.startsWith('_')) {
      return name === '__typename' ? type.name : null;
    }
    const element = byCoordinate.get(`${type}.${name}`);
    const args = argumentsOf(type, nodes[0]);
    const isAllowed = caller.guardsHold(element, args);
    if (isAllowed) {
      model.calls.push({ coordinate: element.coordinate, args });
    }
    const denial = Object.assign(new Error(), { extensions: { code: 'FORBIDDEN' } });
    const value = isAllowed ? dataOf(schema, element.holder, name, source) : denial;
    const result = complete(value, type.getFields()[name].type, nodes, path);
    return result === HIDDEN ? fail(path) : result;
  }

  function object(source, type, nodes, path) {
    const entries = collect(type, nodes).map(([key, merged]) => [
      key,
      field(source, type, merged, [...path, key]),
    ]);
    return entries.some(([, value]) => value === FAILED) ? FAILED : Object.fromEntries(entries);
  }

  if (model.isUnfillable || model.hasNullArgument) {
    return model;
  }
  const data = object(undefined, root, [operation], []);
  return { ...model, data: data === FAILED ? null : data };
}
