/** One generated case with rules on objects, guards on `self` and guards that fetch. */
import fc from 'fast-check';
import { buildSchema } from 'graphql';
import { drawn } from './dice.ts';
import { elementsOf } from './elements.ts';
import { conditionsOf } from './model-conditions.ts';
import { readingOf } from './model-policy.ts';
import { drawRequest } from './operations.ts';
import { drawCaller, drawPolicy } from './policies.ts';
import { ROOTS, ruledData } from './ruled-data.ts';
import { drawRules, EXEMPT, tableOf } from './ruled-policies.ts';
import { COMMON_FIELDS, drawRuledSchema } from './ruled-schemas.ts';
import { drawServer } from './servers.ts';
import { literalOf } from './values.ts';
import { callerOf } from './worlds.ts';

/** Keys that could stand in for what a rule reads. */
const SHADOWS = [...COMMON_FIELDS, 'node', '_scrim_r0', '_scrim_r0', '_scrim_r1', '_scrim1_r0'];
const EVERYTHING = ['*', 'Query._service', 'Query._entities'];

/** It allows everything, but for a few of the fields that rules read. */
function drawOpenPolicy({ some }) {
  const hidden = some(['*.tenant', '*.holder', '*.members', '*.node', 'Query.lookup', 'Boot'], 0.2);
  return {
    version: 1,
    roles: { everyone: { allow: EVERYTHING }, senior: { when: 'claims.org.level > 1' } },
    restrict: Object.fromEntries(hidden.map((pattern) => [pattern, 'admin'])),
  };
}

/** A request for entities, of which some give more than their key. */
function drawEntities(dice, view, key) {
  const types = view.getType('_Entity').getTypes();
  const representations = dice.times(1, 3, () => {
    const type = dice.pick(types);
    const odd = dice.pick([
      ['tenant'],
      ['serial', 'tenant'],
      ['serial', 'level'],
      ['serial', 'tenant', 'level'],
    ]);
    const names = dice.chance(0.12) ? odd : (key ?? ['serial']);
    const entries = names.filter((name) => type.getFields()[name]).map((name) => [name, 'u1']);
    return { __typename: type.name, ...Object.fromEntries(entries) };
  });
  return { representations, head: `_entities(representations: ${literalOf(representations)})` };
}

/**
 * `plainPolicy` is `policy` without `rules`. `exempt` is the share of callers who hold the role that
 * exempts, and `lenient` the share of worlds whose conditions are false only where a read fails.
 */
export const ruledWorlds = (options) => drawn((dice) => drawRuledWorld(dice, options));

export function drawRuledWorld(
  dice,
  { callers, requests, exempt = 0.05, lenient = 0.2, drawLimits },
) {
  const { chance, pick, times } = dice;
  const isOpen = chance(0.5);
  const { sdl, key } = drawRuledSchema(dice, !isOpen);
  const schema = buildSchema(sdl, { assumeValidSDL: true });
  const elements = elementsOf(schema);
  const plainPolicy = isOpen ? drawOpenPolicy(dice) : drawPolicy(dice, schema);
  plainPolicy.limits = drawLimits?.(dice);
  const rules = drawRules(
    dice,
    { schema, elements },
    { taken: Object.keys(plainPolicy.guards ?? {}), isLenient: chance(lenient) },
  );
  const policy = {
    ...plainPolicy,
    objects: tableOf(rules.objects),
    guards: { ...plainPolicy.guards, ...tableOf(rules.guards) },
  };
  const server = { ...drawServer(dice), dropsPaths: chance(0.12) };
  const world = {
    sdl,
    key,
    schema,
    elements,
    plainPolicy,
    rules,
    policy,
    server,
    roots: ROOTS,
    ...ruledData(pick([30, 0, 80])),
  };

  function requestFor(view) {
    const drawAlias = () => chance(0.05) && pick(SHADOWS);
    const { _entities, page } = view.getQueryType().getFields();
    const pageHead = page && chance(0.12) ? { head: 'page' } : {};
    const { head, representations } =
      _entities && chance(0.2) ? drawEntities(dice, view, key) : pageHead;
    return { ...drawRequest(dice, view, schema, { drawAlias, head }), representations };
  }

  function caller() {
    const claims = drawCaller(dice);
    if (chance(exempt)) {
      claims?.roles.push(EXEMPT);
    }
    const modelled = callerOf({ schema, elements, policy: plainPolicy }, claims);
    const count = modelled.view ? requests : 0;
    return {
      ...modelled,
      conditions: conditionsOf(world, modelled),
      requests: times(count, count, () => requestFor(modelled.view)),
    };
  }

  /** Has the same view, and repeats some requests with another subject or other exemptions. */
  function neighbour(first) {
    const { sub, roles } = first.claims;
    const toggled = roles.includes(EXEMPT)
      ? roles.filter((role) => role !== EXEMPT)
      : [...roles, EXEMPT];
    const claims = {
      ...first.claims,
      ...(chance(0.7) ? { roles: toggled } : { sub: sub === 'u1' ? 'u2' : 'u1' }),
    };
    const modelled = { ...first, ...readingOf(plainPolicy, elements, claims), claims };
    return {
      ...modelled,
      conditions: conditionsOf(world, modelled),
      requests: first.requests.slice(-3),
    };
  }

  const drawnCallers = times(callers, callers, caller);
  const neighbours = drawnCallers
    .filter(({ claims }) => claims)
    .slice(0, 1)
    .map(neighbour);
  // An exception: with neither data nor a path, an error is taken to be about the request.
  server.omitsData = chance(0.5) && !server.dropsPaths && 'if null';
  const text = `\n${sdl}\n${JSON.stringify(policy)}\n${JSON.stringify(server)}\n`;
  return { ...world, callers: [...drawnCallers, ...neighbours], [fc.toStringMethod]: () => text };
}
