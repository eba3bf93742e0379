import fc from 'fast-check';
import { buildSchema, GraphQLSchema, lexicographicSortSchema, validateSchema } from 'graphql';
import { expect, test } from 'vitest';
import { createView } from '../../src/index.ts';
import { printView } from '../../src/view/print.ts';
import { runs, tally } from './dice.ts';
import { coordinatesOf } from './elements.ts';
import { about, worlds } from './worlds.ts';

const viewOf = (schema, policy, { claims, roles }) =>
  createView({ schema, policy: JSON.stringify(policy), roles: claims ? [...roles] : 'anonymous' });
/** graphql-js cannot print an object default of a custom scalar. */
const printed = (schema) =>
  schema && printView({ schema: lexicographicSortSchema(schema), hasEmptyQuery: false });

function forEachView(count, check) {
  const property = fc.asyncProperty(worlds({ callers: 2 }), async (world) => {
    for (const caller of world.callers) {
      await about(caller, {}, () => check(viewOf(world.sdl, world.policy, caller), world, caller));
    }
  });
  return fc.assert(property, runs(count));
}

test('1. every view is a valid schema, and pruning it again changes nothing', async () => {
  const seen = tally();
  await forEachView(20, (view, { policy }, caller) => {
    seen.count({ view });
    if (!view) {
      return;
    }
    expect(validateSchema(new GraphQLSchema({ ...view.toConfig(), assumeValid: false }))).toEqual(
      [],
    );
    const sdl = printed(view);
    expect(validateSchema(buildSchema(sdl))).toEqual([]);

    // `_empty` is no field of the upstream's, so a restriction that emptied Query would take it
    // too.
    const allow = ['*', 'Query._service', 'Query._entities'];
    const restrict = caller.hidden.has('Query') ? {} : policy.restrict;
    const again = { version: 1, roles: { everyone: { allow } }, restrict, unmatched: 'warn' };
    expect(printed(viewOf(sdl, again, caller))).toBe(printed(view));
  });
  seen.expectShares({ view: 0.7 });
});

test('2. no view holds a field that no held role allows, or anything whose restriction fails', async () => {
  const seen = tally();
  await forEachView(60, (view, { elements }, caller) => {
    const shown = view ? coordinatesOf(view) : [];
    const forbidden = elements.filter(
      (element) => !caller.isAllowed(element) || caller.isRestricted(element),
    );
    // A Query that is restricted as a whole still has its stand-in.
    const leaked = forbidden.filter(
      ({ coordinate }) => coordinate !== 'Query' && shown.includes(coordinate),
    );
    expect(leaked.map(({ coordinate }) => coordinate)).toEqual([]);
    // Nor does it hide more than the rules say.
    expect(shown).toEqual(caller.view ? coordinatesOf(caller.view) : []);
    expect(printed(view)).toBe(printed(caller.view));
    seen.count(Object.fromEntries([...caller.hidden.values()].map((rule) => [rule, true])));
  });
  seen.expectShares({ notAllowed: 0.3, restricted: 0.5, preset: 0.4, type: 0.3, unreachable: 0.3 });
  seen.expectShares({ emptied: 0.1, required: 0.02, default: 0.03, interface: 0.1 });
});
