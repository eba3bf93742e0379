import fc from 'fast-check';
import { expect, test } from 'vitest';
import { runs, tally } from './dice.ts';
import { modelAnswer } from './model-answer.ts';
import { holds } from './model-policy.ts';
import { missesDefault, scrimOf } from './upstream.ts';
import { about, worlds } from './worlds.ts';

/** A scrim that hides nothing, in front of an upstream that never had more than this caller's view. */
function twinOf({ policy }, { viewSdl, view, roles }) {
  const { costs, limits, onHidden } = policy;
  const held = Object.entries(policy.roles).filter(([name]) => roles.has(name));
  const everyone = { allow: ['*', 'Query._service', 'Query._entities'] };
  const generous = held.map(([name, role]) => [
    `as ${name}`,
    { when: 'true', limits: role.limits },
  ]);
  const introspection = holds(policy.introspection, roles) ? 'everyone' : [];
  const open = {
    version: 1,
    roles: { everyone, ...Object.fromEntries(generous) },
    costs,
    limits,
    onHidden,
    introspection,
  };
  return scrimOf({ sdl: viewSdl, schema: view, policy: open });
}

const introspectionIn = ({ data }) =>
  Object.entries(data ?? {}).filter(([key]) => key.startsWith('meta'));

test('3. a refusal or an introspection answer equals that of a scrim whose upstream has only the view', async () => {
  const seen = tally();
  const property = fc.asyncProperty(
    worlds({ callers: 1, requests: 20, faulty: 0.7 }),
    async (world) => {
      const [caller] = world.callers;
      const ask = scrimOf(world);
      const askTwin = caller.view && twinOf(world, caller);
      for (const request of caller.requests) {
        await about(caller, request, async () => {
          const asked = await ask(caller.claims, request);
          if (missesDefault(world, asked)) {
            return;
          }
          const { seen: answer, body, refusal, received } = asked;
          if (refusal) {
            expect(received).toEqual([]);
          }
          if (!askTwin) {
            return expect(answer.status).toBe(caller.claims ? 403 : 401);
          }
          const twin = await askTwin(caller.claims, request);
          seen.count({
            [refusal ?? 'answered']: true,
            suggests: /Did you mean/.test(answer.text),
            introspects: introspectionIn(body).length > 0,
            namesHidden:
              refusal && request.query.match(/\w+/g).some((name) => caller.hidden.has(name)),
          });

          // An exception: a request that passes every check is refused when a preset cannot be filled in.
          if (refusal === 'FORBIDDEN' && !twin.refusal) {
            const { isUnfillable, hasNullArgument } = modelAnswer(world, caller, request);
            return expect(isUnfillable || hasNullArgument).toBe(true);
          }
          const isOnlyIntrospection =
            /^query Op(\(.*\))? \{ meta[^\n]*\}$/.test(request.query) && twin.received.length === 0;
          if (refusal || twin.refusal || isOnlyIntrospection) {
            expect(answer).toEqual(twin.seen);
          } else if (body.data && twin.body.data) {
            expect(introspectionIn(body)).toEqual(introspectionIn(twin.body));
          }
        });
      }
    },
  );
  await fc.assert(property, runs(20));
  seen.expectShares({
    GRAPHQL_VALIDATION_FAILED: 0.1,
    BAD_USER_INPUT: 0.02,
    LIMIT_EXCEEDED: 0.005,
  });
  seen.expectShares({ suggests: 0.03, introspects: 0.03, namesHidden: 0.02 });
});
