import fc from 'fast-check';
import { getIntrospectionQuery, getNamedType, graphqlSync, parse, validate } from 'graphql';
import { expect, test } from 'vitest';
import { Snapshot } from '../../src/gateway/snapshot/snapshot.ts';
import { warm } from '../../src/gateway/snapshot/warm.ts';
import { finish } from '../../src/steps.ts';
import { LazySchema } from '../../src/view/lazy/schema.ts';
import { buildView, buildViewInSteps } from '../../src/view/view.ts';
import { decideVisibility } from '../../src/view/visibility.ts';
import { describeView, lazyViewOf, rulesOf } from '../support/views.ts';
import { runs, tally } from './dice.ts';
import { about, worlds } from './worlds.ts';

function errorsOf({ schema }, { query }) {
  try {
    return validate(schema, parse(query)).map(String);
  } catch (error) {
    return [String(error)];
  }
}

const introspected = ({ schema }) =>
  JSON.stringify(graphqlSync({ schema, source: getIntrospectionQuery() }));

/** Chance seldom hides every use of a built-in scalar, so half of the worlds are made to. */
function withoutScalar({ sdl, elements, policy }) {
  const scalar = ['Int', 'Float', 'ID'][sdl.length % 6];
  const uses = elements
    .filter(({ definition: { type } }) => type && getNamedType(type).name === scalar)
    .map(({ coordinate }) => [coordinate, 'nobody']);
  return { ...policy, restrict: { ...policy.restrict, ...Object.fromEntries(uses) } };
}

test('a view that is built in parts or on first use equals the one from a single mapSchema', async () => {
  const seen = tally();
  const property = fc.asyncProperty(
    worlds({ callers: 2, requests: 3, faulty: 0.8 }),
    async (world) => {
      const rules = rulesOf(world.sdl, withoutScalar(world));
      const upstream = { schema: rules.index.schema };
      const before = describeView(upstream);
      for (const caller of world.callers) {
        await about(caller, {}, () => {
          const visibility = decideVisibility(rules, caller.roles);
          if (visibility.isEmpty) {
            return;
          }
          const whole = buildView(visibility);
          const errors = caller.requests.map((request) => errorsOf(whole, request));
          const lazy = lazyViewOf(visibility);
          for (const view of [lazy, finish(buildViewInSteps(visibility, 1))]) {
            // Validation comes first, while no field has been read.
            expect(caller.requests.map((request) => errorsOf(view, request))).toEqual(errors);
            expect(describeView(view)).toEqual(describeView(whole));
          }
          expect(introspected(lazy)).toBe(introspected(whole));
          seen.count({
            suggests: errors.join().includes('Did you mean'),
            shares: rules.index.types.some(
              ({ name, kind, definition }) =>
                kind !== 'scalar' && lazy.schema.getType(name) === definition,
            ),
            lacksScalar: ['Int', 'Float', 'ID'].some(
              (name) => upstream.schema.getType(name) && !lazy.schema.getType(name),
            ),
          });
        });
      }
      expect(describeView(upstream)).toEqual(before);
    },
  );
  await fc.assert(property, runs(25));
  seen.expectShares({ suggests: 0.1, shares: 0.3, lacksScalar: 0.2 });
});

test('the callers that the other properties draw are served by both builders', async () => {
  const seen = tally();
  const property = fc.asyncProperty(worlds({ callers: 3 }), async (world) => {
    const snapshot = new Snapshot(rulesOf(world.sdl, world.policy));
    await warm(snapshot);
    for (const { roles } of world.callers) {
      const { view } = await snapshot.views.of(snapshot.access.profileFor(roles));
      const isLazy = view?.schema instanceof LazySchema;
      seen.count({ lazy: isLazy, mapped: view && !isLazy });
    }
  });
  await fc.assert(property, runs(20));
  seen.expectShares({ lazy: 0.2, mapped: 0.2 });
});
