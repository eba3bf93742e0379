/** Policies that load against a given schema, and callers. */
import { getNullableType, isInputObjectType, isLeafType, isObjectType } from 'graphql';
import { elementsOf } from './elements.ts';
import { drawPresent } from './values.ts';

export const ROLES = [
  'reader',
  'staff',
  'admin',
  'senior',
  'authenticated',
  'anonymous',
  'scope:write',
];

/** Claims, or null for no token. The roles claim may name roles that it cannot confer. */
export function drawCaller({ chance, pick, some }) {
  if (chance(0.12)) {
    return null;
  }
  return {
    sub: pick(['u1', 'u2']),
    roles: some([...ROLES, 'stranger'], 0.3),
    scope: some(['read', 'write'], 0.5).join(' '),
    ...(chance(0.85) && { org: { level: pick([1, 2]) } }),
  };
}

const keyOf = (field) => field.definition.args.find(({ name }) => name === 'key');
const takesNumber = (key) => key && /^(Int|Float|Json)!?$/.test(String(key.type));

/**
 * What each guard means, given the arguments as the upstream's resolver gets them. `covered` holds
 * every field that the guard's pattern covers: a use of an argument that fits none makes it false.
 */
export const GUARDS = new Map([
  ['false', () => false],
  ['"staff" in roles', ({ roles }) => roles.has('staff')],
  ['claims.org.level > 1', ({ claims }) => claims.org?.level > 1],
  ['claims.sub', () => false],
  ['!has(args.key)', ({ args, covered }) => covered.some(keyOf) && args.key === undefined],
  [
    '!has(args.key) || args.key != 1',
    ({ args, field, covered }) =>
      keyOf(field)
        ? takesNumber(keyOf(field)) && args.key !== 1
        : covered.map(keyOf).some(takesNumber),
  ],
  ['claims.sub.matches("^u[[:digit:]]$")', ({ claims }) => claims.sub !== undefined],
  ['true || claims.sub.matches("^(?!u1)")', () => false],
  ['args.first <= 1', ({ args }) => typeof args.first === 'number' && args.first <= 1],
  [
    'args.key == claims.sub',
    ({ args, claims }) => claims.sub !== undefined && args.key === claims.sub,
  ],
  ['args.where.tenant == "u1"', ({ args }) => args.where?.tenant === 'u1'],
]);

export function drawPolicy(dice, schema) {
  const { pick, chance, times } = dice;
  const elements = elementsOf(schema).filter(
    ({ holder }) => !['Rank', 'auth', 'hasRole', 'tag'].includes(holder.name),
  );
  const ofKind = (...kinds) => elements.filter(({ kind }) => kinds.includes(kind));
  const objectFields = ofKind('field').filter(({ holder }) => isObjectType(holder));
  const table = (max, draw) => Object.fromEntries(times(0, max, draw));

  const blur = (name) =>
    pick([name, name, '*', `${name.slice(0, 2)}*`, `*${name.slice(-2)}`, `*${name[1]}*`]);
  const patternFor = ({ coordinate }, share) =>
    coordinate.replace(/\w+/g, (name) => (chance(share) ? blur(name) : name));
  const fieldPattern = () => {
    const field = pick(objectFields);
    return chance(0.05) ? 'tag:inn*' : patternFor(chance(0.3) ? field.owner : field, 0.4);
  };
  const requirement = (depth = 0) => {
    if (depth > 1 || chance(0.6)) {
      return pick(ROLES);
    }
    const parts = (min) => times(min, 2, () => requirement(depth + 1));
    return chance(0.5) ? parts(0) : { all: parts(1) };
  };
  const role = (openness) => ({
    allow: [...(chance(openness) ? ['*'] : []), ...times(0, 6, fieldPattern)],
    except: times(0, 2, () => patternFor(pick(objectFields), 0.15)),
    ...(chance(0.1) && { limits: { cost: pick([20, 5000]), depth: pick([2, 9]) } }),
  });
  const roles = {
    everyone: role(0.7),
    anonymous: role(0.1),
    reader: role(0.4),
    staff: { ...role(0.3), inherits: ['reader'] },
    admin: { ...role(0.5), inherits: [pick(['staff', 'scope:write'])] },
    senior: { ...role(0.2), when: 'claims.org.level > 1', inherits: dice.some(['reader'], 0.3) },
    'scope:write': role(0.1),
  };
  if (schema.getType('_Service')) {
    roles.reader.allow.push(...dice.some(['Query._service', 'Query._entities'], 0.6));
  }
  if (chance(0.06)) {
    for (const { except } of Object.values(roles)) {
      except.push('Query.*');
    }
  }

  const restrictable = [
    ofKind('type'),
    ofKind('field'),
    ofKind('value'),
    ofKind('argument', 'directive'),
    elements,
  ];
  restrictable.push(
    ofKind('inputField'),
    ofKind('type').filter(({ holder }) => holder.getInterfaces?.().length),
  );
  const target = () => pick(pick(restrictable)) ?? pick(elements);
  const inputs = ofKind('argument', 'inputField').filter(
    ({ coordinate }) => !/^@|\._/.test(coordinate),
  );
  // One preset for each name, since two on one place stop the start.
  const preset = new Map(
    times(0, 5, () => pick(inputs)).map((input) => [input.coordinate.split('.')[1], input]),
  );
  const priced = [
    ...objectFields,
    ...objectFields.map(({ owner }) => owner),
    ...ofKind('inputField'),
  ];
  return {
    version: 1,
    roles,
    restrict: table(6, () => [
      chance(0.05) ? 'tag:inn*' : patternFor(target(), 0.06),
      requirement(),
    ]),
    directives: { hasRole: { argument: 'roles', match: pick(['any', 'all']) } },
    presets: Object.fromEntries(
      [...preset.values()].map((input) => [
        input.coordinate,
        { ...drawPreset(dice, input), ...(chance(0.3) && { unless: requirement() }) },
      ]),
    ),
    guards: table(5, () => [patternFor(pick(ofKind('field')), 0.2), pick([...GUARDS.keys()])]),
    costs: table(3, () => [pick(priced).coordinate, pick([0, 3, 50])]),
    limits: chance(0.2) ? { cost: pick([30, 300, 3000]) } : {},
    introspection: chance(0.15) ? requirement() : 'everyone',
    onHidden: chance(0.25) ? 'nullify' : 'reject',
  };
}

function drawPreset(dice, { kind, definition }) {
  const path = [];
  let type = getNullableType(definition.type);
  while (kind === 'argument' && isInputObjectType(type) && path.length < 3 && dice.chance(0.75)) {
    const field = dice.pick(Object.values(type.getFields()));
    path.push(field.name);
    type = getNullableType(field.type);
  }
  const fitting = { String: 'sub', ID: 'sub', Json: 'org', Int: 'org.level' }[type.name];
  const claim = isLeafType(type) && dice.chance(0.05) ? 'sub' : dice.chance(0.7) && fitting;
  return {
    ...(claim ? { claim } : { value: drawPresent(dice, type) }),
    ...(path[0] && { path: path.join('.') }),
  };
}
