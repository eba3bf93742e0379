/** Rules on objects, guards on `self` and guards that fetch. */
import { getNamedType, isAbstractType, isCompositeType, isLeafType, isUnionType } from 'graphql';
import { drawCondition, printCondition, readsOf } from './conditions.ts';
import { ROLES } from './policies.ts';
import { COMMON_FIELDS } from './ruled-schemas.ts';

/** Holders of this role are exempt from every rule that has an `unless`. */
export const EXEMPT = 'auditor';
const ROOT_NAMES = ['Query', 'Mutation', 'Subscription'];

function printSelections(reads, type) {
  const fields = Object.entries(reads).map(([name, inner]) => {
    const named = getNamedType(type.getFields()[name].type);
    return isLeafType(named) ? name : `${name} ${printSelections(inner, named)}`;
  });
  return `{ ${fields.join(' ') || '__typename'} }`;
}

/**
 * Gives `{ objects, guards }`, two lists of `{ pattern, tree, unless, fetch }`. A fetch looks up the
 * object whose id is at the path `from` in the arguments, or else "u1". No guard has a pattern of
 * `taken`.
 */
export function drawRules(dice, { schema, elements }, { taken, isLenient }) {
  const { pick, chance, times } = dice;
  const exemptShare = pick([0.3, 0.3, 1]);
  const exemption = () =>
    chance(exemptShare) ? [EXEMPT, ...dice.some([pick(ROLES)], 0.4)] : undefined;
  const isOrRoots = (type) =>
    ROOT_NAMES.includes(type.name) || schema.getQueryType().getInterfaces().includes(type);
  const isRulable = (type) => isCompositeType(type) && !isOrRoots(type) && type.name[0] !== '_';
  const hasObjects = (type) => !isAbstractType(type) || schema.getPossibleTypes(type).length > 0;
  const types = Object.values(schema.getTypeMap()).filter(isRulable).filter(hasObjects);
  const book = schema.getType('Book');
  const found = schema.getQueryType().getFields().lookup.type;
  const takesId = ({ definition }) => definition.args.some(({ name }) => name === 'id');

  const onSelf = (type, hasId) =>
    drawCondition(dice, schema, {
      root: 'self',
      hasId,
      ...(isUnionType(type) ? { type: book, first: COMMON_FIELDS } : { type }),
    });

  function objectRule() {
    if (chance(0.08)) {
      const tree = drawCondition(dice, schema, { root: 'self', type: book, first: COMMON_FIELDS });
      return { pattern: 'Sh*p', tree };
    }
    const nodes = types.flatMap((type) => getNamedType(type.getFields?.().node?.type) ?? []);
    const type =
      pick(
        pick([
          types,
          types,
          nodes.filter(isRulable).filter(hasObjects),
          [book, schema.getType('User')],
        ]),
      ) ?? book;
    return { pattern: type.name, tree: chance(0.05) ? { test: 'isSenior' } : onSelf(type) };
  }

  const fields = elements.filter(
    ({ kind, definition }) => kind === 'field' && definition.name[0] !== '_',
  );
  const inner = fields.filter(({ holder }) => isRulable(holder));
  function selfGuard() {
    if (chance(0.1)) {
      const { coordinate, holder } = pick(inner.filter(takesId));
      return {
        pattern: coordinate,
        tree: { [pick(['and', 'or'])]: [onSelf(holder), { test: 'namesMe' }] },
      };
    }
    const field = pick(inner);
    const tree = chance(0.1) ? { test: 'isSenior' } : onSelf(field.holder, takesId(field));
    return { pattern: field.coordinate, tree };
  }

  const mutations = fields.filter(({ coordinate }) => /^Mutation\.(change|edit)$/.test(coordinate));
  function fetchingGuard() {
    const field = pick(pick([mutations, mutations, fields.filter(takesId), fields]));
    const hasId = takesId(field);
    const from = field.coordinate === 'Mutation.edit' ? ['input', 'id'] : hasId && ['id'];
    const fetched = drawCondition(dice, schema, { root: 'fetched', type: found, hasId });
    const readsSelf = isRulable(field.holder) && chance(0.3);
    const tree = readsSelf ? { [pick(['and', 'or'])]: [fetched, onSelf(field.holder)] } : fetched;
    const selections = printSelections(readsOf(tree, 'fetched').found, found);
    const query = `{ found: lookup(id: ${from ? '$id' : '"u1"'}) ${selections} }`;
    return { pattern: field.coordinate, tree, fetch: { query, from } };
  }

  const distinct = (rules) => {
    const finish = ({ tree, ...rule }) => ({
      ...rule,
      tree: isLenient ? { or: [tree, { test: 'isAnyone' }] } : tree,
      unless: exemption(),
    });
    const byPattern = new Map(rules.map((rule) => [rule.pattern, finish(rule)]));
    return [...byPattern.values()].filter(({ pattern }) => !taken.includes(pattern));
  };
  return {
    objects: distinct(times(1, 4, objectRule)),
    guards: distinct([...times(5, 12, selfGuard), ...times(2, 5, fetchingGuard)]),
  };
}

/** A list of rules as a table of the policy file. */
export function tableOf(rules) {
  const entry = ({ tree, unless, fetch }) => {
    const when = printCondition(tree);
    const variables = fetch?.from.length > 1 ? { id: fetch.from.join('.') } : undefined;
    return unless || fetch ? { when, unless, fetch: fetch?.query, variables } : when;
  };
  return Object.fromEntries(rules.map((rule) => [rule.pattern, entry(rule)]));
}
