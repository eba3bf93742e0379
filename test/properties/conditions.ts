/** Conditions that fit a schema, as trees and as CEL. `model-conditions.ts` says what they mean. */
import {
  getNamedType,
  isCompositeType,
  isEnumType,
  isInterfaceType,
  isLeafType,
  isNonNullType,
  isRequiredArgument,
} from 'graphql';

const listDepth = (type) => String(type).split('[').length - 1;

/**
 * A tree's leaves test the value at `path` under `root`, which is `self`, `fetched` or a macro's
 * variable. `first` names the only fields with which a path may start.
 */
export function drawCondition(dice, schema, { root, type, first, hasId }) {
  const { pick, chance } = dice;

  function readable(holder) {
    const implementers = isInterfaceType(holder) ? schema.getPossibleTypes(holder) : [];
    const needsArgument = (name) =>
      [holder, ...implementers].some((it) => it.getFields()[name].args.some(isRequiredArgument));
    return Object.values(holder.getFields?.() ?? {}).filter(
      ({ name, type }) =>
        !needsArgument(name) &&
        listDepth(type) < 2 &&
        !['Query', 'String', 'Json', 'Float'].includes(getNamedType(type).name),
    );
  }

  function leafTest(at, declared) {
    const named = getNamedType(declared);
    if (chance(0.1)) {
      return { ...at, test: isNonNullType(declared) || chance(0.6) ? 'has' : 'isNotNull' };
    }
    if (isEnumType(named)) {
      return { ...at, test: 'isNot', value: pick(named.getValues()).name };
    }
    if (named.name === 'ID') {
      return { ...at, test: pick(['isMine', 'isMine', 'isMineOrAbsent', 'isNot']), value: 'u2' };
    }
    return { ...at, test: named.name === 'Int' ? pick(['isPositive', 'isWithinLevel']) : 'isTrue' };
  }

  function test(root, holder, path, depth) {
    const fields = readable(holder).filter(
      ({ name }) => depth > 0 || !first || first.includes(name),
    );
    const field = pick(fields.filter(({ type }) => depth < 2 || isLeafType(getNamedType(type))));
    if (!field) {
      return path.length > 0 ? { root, path, test: 'has' } : { test: 'isStaff' };
    }
    const at = { root, path: [...path, field.name] };
    const named = getNamedType(field.type);
    if (listDepth(field.type) === 0) {
      if (isLeafType(named)) {
        return leafTest(at, field.type);
      }
      return chance(0.1) ? { ...at, test: 'has' } : test(root, named, at.path, depth + 1);
    }
    if (isCompositeType(named) && readable(named).length > 0 && chance(0.85)) {
      const variable = `it${depth}`;
      const body = test(variable, named, [], depth + 1);
      return { ...at, macro: pick(['exists', 'exists', 'all']), variable, body };
    }
    return { ...at, test: named.name === 'ID' ? 'holdsMe' : 'isFilled' };
  }

  const read = () => test(root, type, root === 'fetched' ? ['found'] : [], 0);
  const other = () =>
    chance(0.6) ? read() : { test: pick(['isStaff', 'isSenior', ...(hasId ? ['namesMe'] : [])]) };
  if (chance(0.55)) {
    return read();
  }
  if (chance(0.15)) {
    return { not: read() };
  }
  const parts = [read(), other()];
  return { [pick(['or', 'or', 'and'])]: chance(0.5) ? parts : parts.reverse() };
}

export function printCondition(tree) {
  const { root, path = [], value, macro, variable, body } = tree;
  const at = [root, ...path].join('.');
  if (tree.not) {
    return `!(${printCondition(tree.not)})`;
  }
  if (tree.and || tree.or) {
    return `(${(tree.and ?? tree.or).map(printCondition).join(tree.and ? ' && ' : ' || ')})`;
  }
  if (macro) {
    return `${at}.${macro}(${variable}, ${printCondition(body)})`;
  }
  return {
    isAnyone: '"everyone" in roles',
    isStaff: '"staff" in roles',
    isSenior: 'claims.org.level > 1',
    namesMe: 'args.id == claims.sub',
    has: `has(${at})`,
    isNotNull: `${at} != null`,
    isNot: `${at} != "${value}"`,
    isMine: `${at} == claims.sub`,
    isMineOrAbsent: `${[root, ...path].join('.?')}.orValue(claims.sub) == claims.sub`,
    isPositive: `${at} > 0`,
    isWithinLevel: `${at} <= claims.org.level`,
    isTrue: at,
    holdsMe: `claims.sub in ${at}`,
    isFilled: `size(${at}) > 0`,
  }[tree.test];
}

/** What a tree reads under `self` or `fetched`, as a nest of field names. */
export function readsOf(tree, name) {
  const reads = {};
  function walk({ not, and, or, root, path, variable, body }, scope) {
    for (const part of and ?? or ?? (not ? [not] : [])) {
      walk(part, scope);
    }
    let holder = scope[root];
    for (const step of holder ? path : []) {
      holder[step] ??= {};
      holder = holder[step];
    }
    if (body) {
      walk(body, { ...scope, [variable]: holder });
    }
  }
  walk(tree, { [name]: reads });
  return reads;
}
