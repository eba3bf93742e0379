/** Requests for a given schema. Most are valid there. */
import {
  doTypesOverlap,
  getNamedType,
  getNullableType,
  isAbstractType,
  isCompositeType,
  isNonNullType,
  isRequiredArgument,
  isSpecifiedDirective,
} from 'graphql';
import { drawValue, literalOf } from './values.ts';

/** Keys that merge by accident, or that scrim or JavaScript might take for their own. */
const ALIASES = [
  'same',
  'same',
  'same',
  'errors',
  'constructor',
  '__proto__',
  '_scrim_type',
  'id00_scrim_Book',
  'id0',
  '__typename',
];
/** Names of variables and fragments that a server might misread. */
const AWKWARD_NAMES = ['__proto__', 'constructor', 'toString', '_scrim_0', 'V0'];
const TYPE_DETAIL = `name kind possibleTypes { name } interfaces { name } enumValues { name } inputFields { name defaultValue }
  fields(includeDeprecated: true) { name description args { name defaultValue } type { name ofType { name } } }`;

/**
 * Gives `{ query, variables, redraw }`. `redraw()` gives other variables. Introspection has keys
 * that start `meta`. `drawAlias()` may give a field its key, and `head` is a root field of Query,
 * with its arguments, that is then the only one.
 */
export function drawRequest(dice, schema, upstream, { drawAlias, head } = {}) {
  const { pick, chance, times } = dice;
  const declared = [];
  const fragments = [];
  const keys = new Map();

  const nameBeside = (others, usual) => {
    const name = chance(0.1) ? pick(AWKWARD_NAMES) : usual;
    return others.some((other) => other.name === name) ? usual : name;
  };
  const declare = (type, value) => {
    const name = nameBeside(declared, `v${declared.length}`);
    const initial = chance(0.25) ? ` = ${literalOf(drawValue(dice, type), type)}` : '';
    const loose = initial && chance(0.5) ? getNullableType(type) : type;
    const isOptional = initial || !isNonNullType(type);
    declared.push({ name, type, isOptional, value, text: `$${name}: ${loose}${initial}` });
    return `$${name}`;
  };
  const variableFor = (value, type) => chance(0.25) && declare(type, value);
  const argumentsOf = ({ args }) => {
    const given = args.filter((arg) => isRequiredArgument(arg) || chance(0.6));
    const printed = given.map(
      ({ name, type }) => `${name}: ${literalOf(drawValue(dice, type), type, variableFor)}`,
    );
    return given.length > 0 ? `(${printed.join(', ')})` : '';
  };
  const directivesAt = (location, parent) => {
    if (!chance(0.15)) {
      return '';
    }
    const mayDefer = ![schema.getMutationType(), schema.getSubscriptionType()].includes(parent);
    const isUsable = ({ name, locations }) =>
      locations.includes(location) && (name !== 'defer' || mayDefer);
    const directive = pick(schema.getDirectives().filter(isUsable));
    if (!directive) {
      return '';
    }
    // Its label must be a string that stands once.
    if (directive.name === 'defer') {
      return ' @defer';
    }
    const isSwitch = isSpecifiedDirective(directive) && chance(0.6);
    const args = isSwitch
      ? `(if: ${declare(directive.args[0].type, chance(0.5))})`
      : argumentsOf(directive);
    return ` @${directive.name}${args}`;
  };

  /** The same call gets the same key, so that selections merge. */
  const keyFor = ({ name, type }, args) => {
    const call = `${name}${args}: ${type}`;
    if (!keys.has(call)) {
      keys.set(call, [...keys.values()].includes(name) ? `k${keys.size}` : name);
    }
    return drawAlias?.() || (chance(0.04) ? pick(ALIASES) : keys.get(call));
  };
  const field = (parent, depth, copies = chance(0.15) ? 2 : 1) => {
    const fields = Object.values(parent.getFields?.() ?? {}).filter(
      ({ name }) => !/^_(service|entities)/.test(name),
    );
    const chosen = pick(
      fields.filter(({ type }) => depth < 3 || !isCompositeType(getNamedType(type))),
    );
    if (!chosen || (depth > 0 && chance(0.1))) {
      return pick(['__typename', 'kind: __typename']);
    }
    const args = argumentsOf(chosen);
    const key = keyFor(chosen, args);
    const type = getNamedType(chosen.type);
    const head = `${key === chosen.name ? '' : `${key}: `}${chosen.name}${args}`;
    const copy = () =>
      head + directivesAt('FIELD') + (isCompositeType(type) ? selections(type, depth + 1) : '');
    return times(copies, copies, copy).join(' ');
  };
  const fragment = (parent, depth) => {
    const overlaps = (type) => isCompositeType(type) && doTypesOverlap(schema, type, parent);
    const known = pick(fragments.filter(({ type }) => overlaps(type)));
    if (known && chance(0.4)) {
      return `...${known.name}${directivesAt('FRAGMENT_SPREAD', parent)}`;
    }
    const type = pick(Object.values(schema.getTypeMap()).filter(overlaps)) ?? parent;
    const body = selections(type, depth + 0.5);
    if (chance(0.6)) {
      return `...${type === parent ? '' : ` on ${type}`}${directivesAt('INLINE_FRAGMENT', parent)}${body}`;
    }
    fragments.push({ name: nameBeside(fragments, `F${fragments.length}`), type, body });
    return `...${fragments.at(-1).name}`;
  };
  const introspection = () => {
    const name = pick(Object.keys(upstream.getTypeMap()));
    const given = chance(0.5)
      ? `"${name}"`
      : declare(schema.getDirective('specifiedBy').args[0].type, name);
    return chance(0.7)
      ? `meta${declared.length}${name}: __type(name: ${given}) { ${TYPE_DETAIL} }`
      : `meta${declared.length}${name}: __type(name: ${given}) { name } meta: __schema { types { ${TYPE_DETAIL} }
          mutationType { name } directives { name locations args { name } } }`;
  };
  const selections = (parent, depth) => {
    const selection = () => {
      if (parent === schema.getQueryType() && chance(0.04)) {
        return introspection();
      }
      const isFragment = depth < 3 && chance(isAbstractType(parent) ? 0.45 : 0.12);
      return isFragment ? fragment(parent, depth) : field(parent, depth);
    };
    return ` { ${times(1, 3, selection).join(' ')} }`;
  };

  const kinds = head ? ['query'] : ['query', 'query', 'query', 'mutation', 'subscription'];
  const kind = pick(kinds.filter((is) => schema.getRootType(is)));
  const root = schema.getRootType(kind);
  let body = kind === 'query' ? directivesAt('QUERY') : '';
  if (head) {
    const { type } = root.getFields()[head.match(/\w+/)[0]];
    body += ` { ${head}${selections(getNamedType(type), 0.5)} }`;
  } else if (kind === 'subscription') {
    body += ` { ${field(root, 0, 1)} }`;
  } else {
    body += kind === 'query' && chance(0.08) ? ` { ${introspection()} }` : selections(root, 0);
  }
  const definitions = declared.length > 0 ? `(${declared.map(({ text }) => text).join(', ')})` : '';
  const variablesFrom = (draw) =>
    Object.fromEntries(
      declared
        .filter(({ isOptional }) => !isOptional || chance(0.75))
        .map((v) => [v.name, draw(v)]),
    );
  return {
    query: [
      `${kind} Op${definitions}${body}`,
      ...fragments.map(({ name, type, body }) => `fragment ${name} on ${type}${body}`),
    ].join('\n'),
    variables: variablesFrom(({ value }) => value),
    redraw: (retype = (type) => type) => variablesFrom(({ type }) => drawValue(dice, retype(type))),
  };
}

/** Swaps one name in a document or in JSON for a near miss, or for one of `names`. */
export function misspell({ pick, chance }, text, names) {
  const word = pick(
    [...text.matchAll(/(?<![\\\w])[A-Za-z]\w+/g)].filter(
      ([name]) => !/^(true|false|null|meta\w*)$/.test(name),
    ),
  );
  if (!word) {
    return text;
  }
  const other = chance(0.5) ? pick(names) : pick([`${word[0]}x`, word[0].slice(0, -1)]);
  return text.slice(0, word.index) + other + text.slice(word.index + word[0].length);
}
