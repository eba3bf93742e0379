import fc from 'fast-check';
import { getNamedType, isEnumType } from 'graphql';
import { expect, test } from 'vitest';
import { runs, tally } from './dice.ts';
import { holds } from './model-policy.ts';
import { modelResponse } from './model-response.ts';
import { dataOf, missesDefault, scrimOf } from './upstream.ts';
import { about, worlds } from './worlds.ts';

/**
 * A scrim that hides nothing, in front of an upstream that never had more than this caller's view.
 */
function twinOf({ schema, policy, server }, { viewSdl, view, roles, hidden }) {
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
    // No real upstream has an empty Query, so the twin hides the one field of its own.
    restrict: hidden.has('Query') ? { 'Query._empty': [] } : {},
    costs,
    limits,
    onHidden,
    introspection,
  };
  // It has the same data. Where that holds something hidden, the two are not expected to agree.
  let hasMetHidden = false;
  function fieldValue(_, parent, name, source) {
    const value = dataOf(schema, schema.getType(parent.name), name, source);
    const type = getNamedType(parent.getFields()[name].type);
    const coordinateOf = (item) => (isEnumType(type) ? `${type}.${item}` : item?.__typename);
    hasMetHidden ||= [value]
      .flat(Number.POSITIVE_INFINITY)
      .some((item) => hidden.has(coordinateOf(item)));
    return value;
  }
  const ask = scrimOf({ sdl: viewSdl, schema: view, policy: open, server, fieldValue });
  return async (claims, request) => {
    hasMetHidden = false;
    return { ...(await ask(claims, request)), hasMetHidden };
  };
}

const introspectionIn = ({ data }) =>
  Object.entries(data ?? {}).filter(([key]) => key.startsWith('meta'));

/** Property 3 for one request. Gives what the case covered. */
async function compare(world, caller, request, ask, askTwin) {
  const asked = await ask(caller.claims, request);
  if (missesDefault(world, asked)) {
    return undefined;
  }
  const { seen: response, body, refusal, received } = asked;
  if (!askTwin) {
    expect([response.status, received]).toEqual([caller.claims ? 403 : 401, []]);
    return undefined;
  }
  const twin = await askTwin(caller.claims, request);
  const covered = {
    [refusal ?? 'answered']: true,
    suggests: /Did you mean/.test(response.text),
    introspects: introspectionIn(body).length > 0,
    namesHidden: refusal && request.query.match(/\w+/g).some((name) => caller.hidden.has(name)),
  };
  if (refusal) {
    expect(received).toEqual([]);
  }

  // An exception: a request that passes every check is refused when a preset cannot be filled in.
  if (refusal === 'FORBIDDEN' && !twin.refusal) {
    const { isUnfillable, hasNullArgument } = modelResponse(world, caller, request);
    expect(isUnfillable || hasNullArgument).toBe(true);
    return covered;
  }
  // A guard is no secret, and the twin has none.
  const mayDiffer = () => {
    const { isDenied, hasNullArgument } = modelResponse(world, caller, request);
    return twin.hasMetHidden || isDenied || hasNullArgument;
  };
  if (!refusal && !twin.refusal && response.text !== twin.seen.text && mayDiffer()) {
    if (body.data && twin.body.data) {
      expect(introspectionIn(body)).toEqual(introspectionIn(twin.body));
    }
    return covered;
  }
  expect(response).toEqual(twin.seen);
  expect(received.length).toBe(twin.received.length);
  const { executor, format, sortsKeys, hasExtensions } = world.server;
  const isWhole = received.length > 0;
  return {
    ...covered,
    isWhole,
    isRewritten: isWhole && received[0].query !== twin.received[0].query,
    hasErrors: isWhole && body.errors,
    hasSpaces: isWhole && format !== 'compact',
    isSorted: isWhole && sortsKeys,
    hasExtensions: isWhole && hasExtensions,
    isYoga: isWhole && executor === 'Yoga',
  };
}

async function compareWithTwins(options, count) {
  const seen = tally();
  const property = fc.asyncProperty(worlds({ callers: 1, ...options }), async (world) => {
    const [caller] = world.callers;
    const ask = scrimOf(world);
    const askTwin = caller.view && twinOf(world, caller);
    for (const request of caller.requests) {
      await about(caller, request, async () => {
        const covered = await compare(world, caller, request, ask, askTwin);
        if (covered) {
          seen.count(covered);
        }
      });
    }
  });
  await fc.assert(property, runs(count));
  return seen;
}

test('3. a refusal or an introspection response equals that of a scrim whose upstream has only the view', async () => {
  const seen = await compareWithTwins({ requests: 20, faulty: 0.7 }, 20);
  seen.expectShares({
    GRAPHQL_VALIDATION_FAILED: 0.1,
    BAD_USER_INPUT: 0.02,
    LIMIT_EXCEEDED: 0.005,
  });
  seen.expectShares({ suggests: 0.03, introspects: 0.03, namesHidden: 0.02 });
});

test('3. so does any response in which nothing hidden occurs, however the upstream writes it', async () => {
  const seen = await compareWithTwins({ requests: 14, faulty: 0.05 }, 24);
  seen.expectShares({ isWhole: 0.3, isRewritten: 0.03, hasErrors: 0.02 });
  seen.expectShares({ hasSpaces: 0.1, isSorted: 0.05, hasExtensions: 0.05, isYoga: 0.08 });
});
