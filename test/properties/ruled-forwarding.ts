/** Checks what reached the upstream for some requests under rules. */
import { expect } from 'vitest';
import { readsOf } from './conditions.ts';
import { conditionsOf } from './model-conditions.ts';
import { PLAIN_SERVER, validated, withSortedKeys } from './servers.ts';
import { refusalIn, upstreamOf } from './upstream.ts';

/** Every generated operation is called Op. */
export const isFetch = ({ query }) => !/^\w+ Op\b/.test(query);

const namesIn = (reads) =>
  Object.entries(reads).flatMap(([name, inner]) => [name, ...namesIn(inner)]);

function replayFetch(received, { schema, fieldValue, roots }) {
  const { run, resolved } = upstreamOf(schema, PLAIN_SERVER, fieldValue, roots);
  const request = received.find(isFetch);
  const result = request && run(request);
  return { resolved, errors: result?.errors };
}

/** The caller once the fetches have come back. An error without a path may be the cause of any null. */
export function afterFetch({ received }, world, caller) {
  const distrustsNull = world.server.dropsPaths && replayFetch(received, world).errors;
  return distrustsNull ? { ...caller, conditions: conditionsOf(world, caller, true) } : caller;
}

/** Each fetch is needed, and is made once. */
function checkFetches(received, fields, world, { conditions }) {
  const wanted = fields.flatMap(({ guards, args }) =>
    guards
      .filter(({ fetch }) => fetch)
      .map((guard) => ({ guard, id: conditions.lookupOf(guard, args) }))
      .filter(({ id }) => id !== undefined),
  );
  const lookups = replayFetch(received, world).resolved.filter(
    ({ coordinate }) => coordinate === 'Query.lookup',
  );
  const ids = wanted.map(({ id }) => id);
  expect(lookups.filter(({ args }) => !ids.includes(args.id))).toEqual([]);
  // An ID that is written as 1 and as "1" may be fetched for each.
  const distinct = new Set(
    wanted.filter(({ id }) => id !== '1').map(({ guard, id }) => `${guard.pattern} ${id}`),
  );
  expect(lookups.filter(({ args }) => args.id !== '1').length).toBeLessThanOrEqual(distinct.size);
  return {
    fetches: lookups.length > 0,
    fetchesSeveral: lookups.length > 1,
    sharesFetch: lookups.length > 0 && wanted.length > lookups.length,
  };
}

/** A resolver runs for a field that the caller may have, or for a read. No read is a mutation. */
function checkResolved(resolved, fields, { rules }) {
  const callOf = (coordinate, args) => `${coordinate} ${JSON.stringify(withSortedKeys(args))}`;
  const allowed = new Set(
    fields
      .filter(({ isDenied }) => !isDenied)
      .map(({ element, args }) => callOf(element.coordinate, args)),
  );
  const trees = [...rules.objects, ...rules.guards].map(({ tree }) => tree);
  const read = trees.flatMap((tree) =>
    ['self', 'fetched'].flatMap((root) => namesIn(readsOf(tree, root))),
  );
  const mayBeRead = (coordinate) =>
    !coordinate.startsWith('Mutation.') &&
    [...read, 'node', 'lookup'].includes(coordinate.split('.')[1]);
  const isExplained = ({ coordinate, args }) =>
    allowed.has(callOf(coordinate, args)) || mayBeRead(coordinate);
  expect(resolved.filter((call) => !isExplained(call))).toEqual([]);
}

/** `selections` are those of the requests that were not refused. Gives what the case covered. */
export function checkForwarded({ received, resolved, bodies }, selections, world, caller) {
  expect(received.slice(1).filter(isFetch), 'all fetches travel in the first query').toEqual([]);
  expect(received.filter((request) => !isFetch(request)).length).toBeLessThanOrEqual(
    selections.length,
  );
  for (const { query } of received) {
    expect(validated(world.schema, query).errors, query).toEqual([]);
  }
  const reachable = (stops) => selections.flatMap((selection) => [...selection.reachable(stops)]);
  checkResolved(
    resolved,
    reachable(({ isDenied }) => isDenied),
    world,
  );

  const undecided = reachable(({ isDeniedAtOnce }) => isDeniedAtOnce).filter(
    (it) => !it.isDeniedAtOnce,
  );
  const mutations = undecided.filter(
    ({ element, guards }) =>
      element.holder.name === 'Mutation' && guards.some(({ fetch }) => fetch),
  );
  // An entry of a batch can still be refused for a preset once its fetches have come back.
  const hasLateRefusal = bodies.some((body) => refusalIn(body) === 'FORBIDDEN');
  return {
    ...(!hasLateRefusal && checkFetches(received, undecided, world, caller)),
    stopsMutation: mutations.some(({ isDenied }) => isDenied),
    allowsMutation: mutations.some(({ isDenied }) => !isDenied),
  };
}
