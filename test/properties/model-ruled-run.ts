/**
 * What the upstream makes of a request under rules, before scrim takes anything out. It is the
 * first half of the model, and `model-ruled-response.ts` is the second.
 */
import {
  getNamedType,
  getNullableType,
  isAbstractType,
  isCompositeType,
  isListType,
  isNonNullType,
} from 'graphql';
import { readsSelf } from './model-conditions.ts';
import { Unfillable } from './model-presets.ts';
import { readRequest, UNAVAILABLE } from './model-request.ts';

/**
 * Gives `fieldsOf(type, nodes)`, which lists what is selected on an object type, as `{ key, nodes,
 * name, element, args, guards, isDenied, onSelf }`. `isDenied` is what can be said before the
 * operation runs, and `onSelf` holds the guards that wait for the response.
 */
export function selectionOf(caller, request) {
  const { view, byCoordinate, conditions } = caller;
  const { operation, root, collect, argumentsOf } = readRequest(caller, request);

  function fieldOf(type, key, all) {
    const nodes = all.filter(({ name }) => name.value !== UNAVAILABLE);
    const name = nodes[0]?.name.value;
    const element = byCoordinate.get(`${type}.${name}`);
    if (!element || name === '_service') {
      return { key, name };
    }
    const args = argumentsOf(type, nodes[0]);
    const guards = conditions.guardsOn(element);
    const isTrue = (guard) => readsSelf(guard) || conditions.isTrue(guard, undefined, args);
    const isDeniedAtOnce =
      !caller.guardsHold(element, args) || !guards.filter(({ fetch }) => !fetch).every(isTrue);
    const isDenied = isDeniedAtOnce || !guards.every(isTrue);
    const onSelf = guards.filter(readsSelf);
    return { key, nodes, name, element, args, guards, isDeniedAtOnce, isDenied, onSelf };
  }

  const known = new Map();
  function fieldsOf(type, nodes) {
    const id = `${type} ${nodes.map(({ loc }) => loc.start)}`;
    if (!known.has(id)) {
      known.set(
        id,
        collect(type, nodes).map(([key, all]) => fieldOf(type, key, all)),
      );
    }
    return known.get(id);
  }

  /** The visible object types that a field may give. */
  function typesOf({ element }) {
    const type = view.getType(element.type);
    return isAbstractType(type) ? view.getPossibleTypes(type) : [type].filter(isCompositeType);
  }

  /** Each field that could be reached whatever the data, but for those beneath one that `stops`. */
  function* reachable(stops, type = root, nodes = [operation]) {
    for (const field of fieldsOf(type, nodes).filter(({ element }) => element)) {
      yield field;
      for (const inner of stops(field) ? [] : typesOf(field)) {
        yield* reachable(stops, inner, field.nodes);
      }
    }
  }

  const hasSwitches = /@(skip|include)/.test(request.query);
  return { operation, root, fieldsOf, typesOf, reachable, hasSwitches };
}

/** Whether every field that may be reached has arguments that the model can work out. */
export function isModelled(selection) {
  try {
    Array.from(selection.reachable(({ isDeniedAtOnce }) => isDeniedAtOnce));
    return true;
  } catch (error) {
    if (error instanceof Unfillable || error.name === 'GraphQLError') {
      return false;
    }
    throw error;
  }
}

/**
 * Gives a tree of `{ value, declared, isNulled, isHidden, error, items, type, fields }`. `isNulled` is
 * set where the upstream has no value, through an `error` there or one that came up from beneath.
 */
export function runUpstream({ schema, fieldValue }, caller, selection, rootValue) {
  const { view, hidden, conditions } = caller;
  const goesUp = (node) => node?.isNulled && isNonNullType(node.declared);

  function complete(value, declared, nodes) {
    const type = getNullableType(declared);
    const node = { value, declared };
    if (value instanceof Error) {
      return { ...node, isNulled: true, error: { code: 'DOWN', message: value.message } };
    }
    if (value === null) {
      return isNonNullType(declared) ? { ...node, isNulled: true, error: {} } : node;
    }
    if (isListType(type)) {
      const items = value.map((item) => complete(item, type.ofType, nodes));
      return { ...node, items, isNulled: items.some(goesUp) };
    }
    if (!value.__typename || hidden.has(value.__typename)) {
      const coordinate = value.__typename ?? `${getNamedType(type)}.${value}`;
      return { ...node, isHidden: hidden.has(coordinate) };
    }
    const object = run(value, view.getType(value.__typename), nodes);
    const isNulledByRead =
      conditions.isNulledByRules(value) ||
      object.fields.some(({ result, onSelf }) => result && conditions.readsNull(onSelf, value));
    return { ...node, ...object, isNulled: object.isNulled || isNulledByRead };
  }

  function run(source, type, nodes) {
    const fields = selection.fieldsOf(type, nodes).map((field) => {
      const { element, name, args, isDenied } = field;
      if (!element || isDenied) {
        return field;
      }
      const value = fieldValue(schema, element.holder, name, source, args);
      return { ...field, result: complete(value, element.definition.type, field.nodes) };
    });
    return { type, fields, isNulled: fields.some(({ result }) => goesUp(result)) };
  }

  return { value: rootValue, ...run(rootValue, selection.root, [selection.operation]) };
}
