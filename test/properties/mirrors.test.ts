import fc from 'fast-check';
import { getVariableValues, parse, validate } from 'graphql';
import { expect, test } from 'vitest';
import { createView } from '../../src/index.ts';
import { runs, tally } from './dice.ts';
import { coordinatesOf } from './elements.ts';
import { STYLES } from './mirror-styles.ts';
import { mirrorWorlds } from './mirror-worlds.ts';
import { readRequest } from './model-request.ts';
import { scrimOf } from './upstream.ts';
import { about } from './worlds.ts';

test('10. no view holds a mirror of what is hidden or withheld, and nothing unrelated is hidden', async () => {
  const seen = tally();
  const property = fc.asyncProperty(mirrorWorlds({ callers: 1, requests: 0 }), async (world) => {
    const { sdl: schema, policy, links, styleName } = world;
    const [caller] = world.callers;
    const { roles, hidden } = caller;
    await about(caller, {}, () => {
      const view = createView({ schema, policy: JSON.stringify(policy), roles: [...roles] });
      const [shown, expected] = [view, caller.view].map((it) => (it ? coordinatesOf(it) : []));
      const leaked = shown.filter((coordinate) => !expected.includes(coordinate));
      const lost = expected.filter((coordinate) => !shown.includes(coordinate));
      expect({ leaked, lost }).toEqual({ leaked: [], lost: [] });
    });
    const gone = links.filter(({ mirror }) => hidden.get(mirror) === 'mirror');
    const hasNamesake = ({ original }) =>
      links.some((it) => it.original.name === original.name && !hidden.has(it.mirror));
    seen.count({
      ...Object.fromEntries(
        [...hidden.values(), ...gone.map(({ use }) => use)].map((it) => [it, true]),
      ),
      [styleName]: gone.length > 0,
      sparesNamesake: gone.some(hasNamesake),
    });
  });
  await fc.assert(property, runs(28));
  seen.expectShares({ filter: 0.3, write: 0.2, lookup: 0.04, sparesNamesake: 0.2 });
  seen.expectShares({ mirrorTells: 0.3, uncovered: 0.02, required: 0.05 });
  seen.expectShares(Object.fromEntries(Object.keys(STYLES).map((name) => [name, 0.01])));
});

function isValid(view, { query, variables }) {
  const document = parse(query);
  const { variableDefinitions } = document.definitions[0];
  return (
    validate(view, document).length === 0 &&
    !getVariableValues(view, variableDefinitions, variables).errors
  );
}

/** The calls of root fields that a request may make, with their presets. */
function rootCalls(caller, request) {
  const { operation, root, collect, argumentsOf } = readRequest(caller, request);
  return collect(root, [operation])
    .map(([, [node]]) => node)
    .filter(({ name }) => !name.value.startsWith('__'))
    .map((node) => ({ coordinate: `${root}.${node.name.value}`, args: argumentsOf(root, node) }));
}

/** Whether a preset has forced the filter of a tenant that the caller cannot see. */
function fillsMirror({ coordinate }, { lists }, { byCoordinate, hidden, presetOf }) {
  const list = lists.find((it) => it.coordinate === coordinate);
  const argument = list && byCoordinate.get(`${coordinate}(${list.argument}:)`);
  return argument && presetOf(argument) && hidden.has(`${list.table.name}.tenant`);
}

test('10. a request that uses a hidden mirror is refused, and a preset still fills one', async () => {
  const seen = tally();
  const property = fc.asyncProperty(mirrorWorlds({ callers: 1, requests: 12 }), async (world) => {
    const ask = scrimOf(world);
    const [caller] = world.callers;
    for (const request of caller.requests) {
      await about(caller, request, async () => {
        const { refusal, received, resolved } = await ask(caller.claims, request);
        if (!isValid(caller.view, request)) {
          expect(refusal).toMatch(/^(GRAPHQL_VALIDATION_FAILED|BAD_USER_INPUT)$/);
          expect(received).toEqual([]);
          return seen.count({ refusesMirror: isValid(caller.open, request) });
        }
        expect(refusal).toBeUndefined();
        const calls = resolved.filter(({ coordinate }) => /^(Query|Mutation)\./.test(coordinate));
        if (calls.length > 0) {
          expect(rootCalls(caller, request)).toEqual(expect.arrayContaining(calls));
        }
        seen.count({
          forwards: calls.length > 0,
          fillsMirror: calls.some((call) => fillsMirror(call, world, caller)),
        });
      });
    }
  });
  await fc.assert(property, runs(4));
  seen.expectShares({ forwards: 0.4, refusesMirror: 0.06, fillsMirror: 0.005 });
});
