/** What the rules on objects and the guards of `ruled-policies.ts` say about one caller. */
import {
  getNamedType,
  getNullableType,
  isAbstractType,
  isListType,
  isNonNullType,
  isObjectType,
} from 'graphql';
import { readsOf } from './conditions.ts';
import { holds, matches } from './model-policy.ts';
import { ROOTS } from './ruled-data.ts';

const ERROR = Symbol('error');

/** CEL's `||` when `decisive` is true, and its `&&` when false. A decisive value beats an error. */
function combine(values, decisive) {
  if (values.includes(decisive)) {
    return decisive;
  }
  return values.every((value) => value === !decisive) ? !decisive : ERROR;
}

/** Gives true, false, or anything else for an error. */
function evaluate(tree, scope) {
  if (tree.not) {
    const value = evaluate(tree.not, scope);
    return typeof value === 'boolean' ? !value : ERROR;
  }
  if (tree.and || tree.or) {
    const values = (tree.and ?? tree.or).map((part) => evaluate(part, scope));
    return combine(values, Boolean(tree.or));
  }
  const { claims, roles, args } = scope;
  const { root, path = [] } = tree;
  const at = (steps) => steps.reduce((holder, name) => holder?.[name], scope[root]);
  // A value is undefined when the path to it leads through a null.
  const value = at(path);
  const given = (needed, result) => (needed.includes(undefined) ? ERROR : result);
  const present = value ?? undefined;
  if (tree.macro) {
    const values = value?.map((item) => evaluate(tree.body, { ...scope, [tree.variable]: item }));
    return values ? combine(values, tree.macro === 'exists') : ERROR;
  }
  const level = claims.org?.level;
  const meanings = {
    isAnyone: () => true,
    isStaff: () => roles.has('staff'),
    isSenior: () => given([level], level > 1),
    namesMe: () => given([args.id, claims.sub], args.id === claims.sub),
    has: () => given([value], value !== null),
    isNotNull: () => given([value], value !== null),
    isNot: () => given([value], value !== tree.value),
    isMine: () => given([value, claims.sub], value === claims.sub),
    isMineOrAbsent: () => given([scope[root], claims.sub], (value ?? claims.sub) === claims.sub),
    isPositive: () => given([present], value > 0),
    isWithinLevel: () => given([present, level], value <= level),
    isTrue: () => given([present], value),
    holdsMe: () => given([present, claims.sub], value?.includes(claims.sub)),
    isFilled: () => given([present], value?.length > 0),
  };
  return meanings[tree.test]();
}

export const readsSelf = ({ tree }) => Object.keys(readsOf(tree, 'self')).length > 0;

/** `distrustsFetchedNull` is for fetches whose response has an error without a path. */
export function conditionsOf({ schema, rules, fieldValue }, caller, distrustsFetchedNull = false) {
  const { roles, byCoordinate, covers } = caller;
  const isBinding = ({ unless = [] }) => !holds(unless, roles);
  const objects = rules.objects.filter(isBinding);
  const guards = rules.guards.filter(isBinding);
  const abstractTypes = Object.values(schema.getTypeMap()).filter(isAbstractType);
  const typeOf = (source) => schema.getType(source.__typename);

  /**
   * The upstream's own values for `reads`. `nullsSource` tells that an error has gone up through
   * non-null fields to `source` itself.
   */
  function read(source, reads) {
    const seen = { hasError: false, hasNull: false };
    function complete(value, declared, inner) {
      const type = getNullableType(declared);
      let result = value;
      if (value instanceof Error || (value === null && isNonNullType(declared))) {
        result = ERROR;
      } else if (value !== null && isListType(type)) {
        const items = value.map((item) => complete(item, type.ofType, inner));
        result = items.includes(ERROR) ? ERROR : items;
      } else if (value?.__typename) {
        result = object(value, inner);
      }
      seen.hasError ||= result === ERROR;
      seen.hasNull ||= result === null;
      return result === ERROR && !isNonNullType(declared) ? null : result;
    }
    function object(holder, names) {
      const type = typeOf(holder);
      const entries = Object.entries(names).map(([name, inner]) => {
        const value = fieldValue(schema, type, name, holder, {});
        return [name, complete(value, type.getFields()[name].type, inner)];
      });
      return entries.some(([, value]) => value === ERROR) ? ERROR : Object.fromEntries(entries);
    }
    const value = object(source, reads);
    return { ...seen, value, nullsSource: value === ERROR };
  }

  /** The id that a guard looks up, or undefined when its variable has no value. */
  const lookupOf = ({ fetch: { from } }, args) =>
    from ? (from.reduce((holder, name) => holder?.[name], args) ?? undefined) : 'u1';

  function fetched(rule, args) {
    const id = lookupOf(rule, args);
    if (id === undefined) {
      return {};
    }
    const found = fieldValue(schema, schema.getQueryType(), 'lookup', ROOTS[0], { id });
    if (found === null || found instanceof Error) {
      return { value: { found: null }, hasError: found !== null || distrustsFetchedNull };
    }
    const { value, hasError, hasNull } = read(found, readsOf(rule.tree, 'fetched').found);
    return { value: { found: value }, hasError: hasError || (hasNull && distrustsFetchedNull) };
  }

  /** `distrustsNull` is for a response that has an error without a path. */
  function isTrue(rule, source, args = {}, distrustsNull = false) {
    const self = readsSelf(rule) ? read(source, readsOf(rule.tree, 'self')) : {};
    const answer = rule.fetch ? fetched(rule, args) : {};
    if (self.hasError || answer.hasError || (distrustsNull && self.hasNull)) {
      return false;
    }
    const scope = { claims: caller.claims ?? {}, roles, args, self: self.value };
    return evaluate(rule.tree, { ...scope, fetched: answer.value }) === true;
  }

  function ownRules(type) {
    const names = [type, ...abstractTypes.filter((above) => schema.isSubType(above, type))];
    return objects.filter(({ pattern }) =>
      names.some(({ name }) => matches(pattern, byCoordinate.get(name))),
    );
  }

  const possibleTypes = (type) => (isAbstractType(type) ? schema.getPossibleTypes(type) : [type]);
  const edgeNames = Object.values(schema.getTypeMap())
    .filter(isObjectType)
    .map((type) => getNamedType(type.getFields().edges?.type)?.name);

  /** Whether the type is an edge whose node may have rules, also as a type that the view lacks. */
  function followsNode(type) {
    const { node, cursor } = schema.getType(type.name).getFields();
    const isEdge = node && (cursor || type.name.endsWith('Edge') || edgeNames.includes(type.name));
    return (
      Boolean(isEdge) &&
      possibleTypes(getNamedType(node.type)).some((it) => ownRules(it).length > 0)
    );
  }

  /** Gives whether an edge's node lets it stay, and whether reading the node nulls the edge. */
  function nodeOf(edge, distrustsNull) {
    const type = typeOf(edge);
    const node = fieldValue(schema, type, 'node', edge, {});
    const isRequired = isNonNullType(type.getFields().node.type);
    if (node === null || node instanceof Error) {
      return { passes: node === null && !isRequired && !distrustsNull, nullsEdge: isRequired };
    }
    const nodeRules = ownRules(typeOf(node));
    return {
      passes: nodeRules.every((rule) => isTrue(rule, node, {}, distrustsNull)),
      nullsEdge: isRequired && readsNull(nodeRules, node),
    };
  }

  const readsNull = (some, source) =>
    some.some(({ tree }) => read(source, readsOf(tree, 'self')).nullsSource);

  return {
    isExempt: objects.length === 0 && guards.length === 0,
    isTrue,
    lookupOf,
    ownRules,
    followsNode,
    readsNull,
    isRuled: (type) => ownRules(type).length > 0 || followsNode(type),
    guardsOn: (element) => guards.filter(({ pattern }) => covers(pattern, element)),
    /** Whether the caller may have this object. */
    passes: (source, distrustsNull) =>
      ownRules(typeOf(source)).every((rule) => isTrue(rule, source, {}, distrustsNull)) &&
      (!followsNode(typeOf(source)) || nodeOf(source, distrustsNull).passes),
    /** Whether what the object's rules read makes the upstream give null for it. */
    isNulledByRules: (source) =>
      readsNull(ownRules(typeOf(source)), source) ||
      (followsNode(typeOf(source)) && nodeOf(source).nullsEdge),
  };
}
