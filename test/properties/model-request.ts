/** A request as the caller's view reads it. */
import {
  doTypesOverlap,
  getArgumentValues,
  getVariableValues,
  isCompositeType,
  parse,
  TypeInfo,
  visit,
  visitWithTypeInfo,
} from 'graphql';
import { collectFields } from 'graphql/execution/collectFields.js';
import { upstreamArguments } from './model-presets.ts';

export const UNAVAILABLE = '__unavailable';

/** Marks the fields that the view lacks, and drops the fragments that cannot apply in it. */
function nullified(document, view) {
  const info = new TypeInfo(view);
  const fragment = (node) => {
    const { typeCondition } =
      document.definitions.find((it) => it.typeCondition && it.name.value === node.name?.value) ??
      node;
    const [type, parent] = [view.getType(typeCondition?.name.value), info.getParentType()];
    return typeCondition && !(isCompositeType(type) && parent && doTypesOverlap(view, type, parent))
      ? null
      : undefined;
  };
  const Field = (node) => {
    if (info.getFieldDef() || node.name.value === UNAVAILABLE) {
      return undefined;
    }
    const name = { ...node.name, value: UNAVAILABLE };
    return {
      ...node,
      alias: node.alias ?? node.name,
      name,
      arguments: [],
      selectionSet: undefined,
    };
  };
  return visit(
    document,
    visitWithTypeInfo(info, { Field, InlineFragment: fragment, FragmentSpread: fragment }),
  );
}

/**
 * `collect(type, nodes)` gives the keys that `nodes` select on an object type, each with its nodes.
 * `argumentsOf(type, node)` gives a field's arguments as the upstream must get them.
 */
export function readRequest(caller, { query, variables }) {
  const { view, byCoordinate } = caller;
  const document = nullified(parse(query), view);
  const [operation, ...rest] = document.definitions;
  const fragments = Object.fromEntries(rest.map((node) => [node.name.value, node]));
  const coerce = (node) => getVariableValues(view, [node], variables).coerced;
  const values = Object.assign(Object.create(null), ...operation.variableDefinitions.map(coerce));

  function argumentsOf(type, node) {
    const given = getArgumentValues(type.getFields()[node.name.value], node, values);
    return upstreamArguments(byCoordinate.get(`${type}.${node.name.value}`), given, caller);
  }
  function collect(type, nodes) {
    const selections = nodes.flatMap(({ selectionSet }) => selectionSet.selections);
    const set = { ...nodes[0].selectionSet, selections };
    return type ? [...collectFields(view, fragments, values, type, set)] : [];
  }

  const root = view.getRootType(operation.operation) ?? view.getQueryType();
  return { operation, root, collect, argumentsOf };
}
