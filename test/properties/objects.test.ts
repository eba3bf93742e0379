import fc from 'fast-check';
import { expect, test } from 'vitest';
import { runs, tally } from './dice.ts';
import { Unfillable } from './model-presets.ts';
import { isModelled, selectionOf } from './model-ruled-run.ts';
import {
  checkEvents,
  checkOrigins,
  checkPrivateNames,
  checkResponse,
  forgesRead,
} from './ruled-checks.ts';
import { ruledData, wordsIn } from './ruled-data.ts';
import { afterFetch, checkForwarded, isFetch } from './ruled-forwarding.ts';
import { ruledWorlds } from './ruled-worlds.ts';
import { validated } from './servers.ts';
import { missesDefault, refusalIn, scrimOf } from './upstream.ts';
import { about } from './worlds.ts';

const isSubscription = ({ query }) => query.startsWith('subscription');

/** Without data, an error that has locations but no path or code is taken for one of validation. */
const seemsRejected = ({ bodies, received }, { schema, server }) =>
  server.dropsPaths &&
  received.length > 0 &&
  bodies.some((body) => /^(BAD_USER_INPUT|UPSTREAM_FAILED)$/.test(refusalIn(body))) &&
  received.every(({ query }) => validated(schema, query).errors.length === 0);

/** A batch as `about` prints it. */
const shown = (requests) => ({
  query: requests.map(({ query }) => query).join('\n\n'),
  variables: requests.map(({ variables }) => variables),
});

/** Property 8 for a request or a batch. Gives what each request covered. */
function checkAll(response, requests, world, caller) {
  const { seen, bodies, received, refusal } = response;
  checkOrigins(seen.text, world, caller);
  checkPrivateNames(seen.text, requests);
  const missesOne = (body) =>
    received.some((sent) =>
      missesDefault(world, { received: [sent], resolved: [], refusal: refusalIn(body) }),
    );
  if (bodies.some(missesOne) || seemsRejected(response, world)) {
    return [];
  }
  if (refusal && bodies.length === 1) {
    expect(received.filter((sent) => !isFetch(sent))).toEqual([]);
    expect(refusal).not.toMatch(/UPSTREAM|INTERNAL/);
    return [{ refusesForgery: refusal === 'FORBIDDEN' && forgesRead(world, caller, requests[0]) }];
  }
  const answered = requests
    .map((request, at) => ({ request, body: bodies[at] }))
    .filter(({ body }) => !body || !refusalIn(body));
  expect(answered.filter(({ request }) => forgesRead(world, caller, request))).toEqual([]);
  const selections = answered.map(({ request }) => selectionOf(caller, request));
  if (!selections.every(isModelled)) {
    return [];
  }
  const forwarded = checkForwarded(response, selections, world, caller);
  return answered.map(({ request, body }, at) => ({
    ...forwarded,
    ...(isSubscription(request)
      ? checkEvents(bodies, selections[at], world, caller)
      : checkResponse(body, selections[at], world, caller)),
    fetchesForBatch: requests.length > 1 && forwarded.fetches,
    shadows:
      /\b(_scrim\d*_r\d|tenant|holder): /.test(request.query) &&
      /_scrim\d*_r/.test(received.at(-1)?.query),
  }));
}

test("8. under rules, a response equals the model's, nothing withheld shows, and no guarded mutation runs", async () => {
  const seen = tally();
  const property = fc.asyncProperty(ruledWorlds({ callers: 2, requests: 13 }), async (world) => {
    const ask = scrimOf(world);
    for (const caller of world.callers) {
      const batch = caller.requests.slice(0, 3).filter((request) => !isSubscription(request));
      const singles = caller.requests.filter((request) => !batch.includes(request));
      for (const sent of batch.length > 0 ? [...singles, batch] : singles) {
        const requests = [sent].flat();
        await about(caller, shown(requests), async () => {
          const response = await ask(caller.claims, sent);
          checkAll(response, requests, world, afterFetch(response, world, caller)).forEach(
            seen.count,
          );
        });
      }
    }
  });
  await fc.assert(property, runs(10));
  seen.expectShares({ passes: 0.1, withholds: 0.1, withholdsBehindAbstract: 0.05, shadows: 0.1 });
  seen.expectShares({ leavesList: 0.05, leavesNestedList: 0.01, propagates: 0.002 });
  seen.expectShares({ withholdsEdge: 0.01, withholdsEntity: 0.005, refusesForgery: 0.001 });
  seen.expectShares({ dropsErrors: 0.01, withholdsUndecided: 0.005, masks: 0.015 });
  seen.expectShares({
    allowsOnSelf: 0.04,
    deniesOnSelf: 0.03,
    sendsEvent: 0.04,
    dropsEvent: 0.005,
  });
  seen.expectShares({ fetches: 0.06, sharesFetch: 0.015, fetchesForBatch: 0.015 });
  seen.expectShares({ stopsMutation: 0.015, allowsMutation: 0.01 });
});

test('8. nothing withheld shows in errors that come without data', async () => {
  const seen = tally();
  const property = fc.asyncProperty(ruledWorlds({ callers: 1, requests: 10 }), async (drawn) => {
    const server = { ...drawn.server, dropsPaths: false, omitsData: 'at errors' };
    const world = { ...drawn, server, ...ruledData(200) };
    const ask = scrimOf(world);
    const [caller] = world.callers;
    for (const request of caller.requests) {
      await about(caller, request, async () => {
        const response = await ask(caller.claims, request);
        const { text } = response.seen;
        checkOrigins(text, world, afterFetch(response, world, caller));
        checkPrivateNames(text, [request]);
        const lacksData = response.body && !response.refusal && !('data' in response.body);
        seen.count({
          passes: lacksData && wordsIn(text).length > 0,
          masks: lacksData && text.includes('The upstream reported an error.'),
        });
      });
    }
  });
  await fc.assert(property, runs(4));
  seen.expectShares({ passes: 0.05, masks: 0.05 });
});

/** Limits that many generated requests only just meet, or only just miss. */
const drawLimits = ({ pick }) =>
  pick([{ depth: 3 }, { fields: 16 }, { aliases: 4 }, { cost: 120 }, { tokens: 120 }, {}, {}]);

const withoutExtensions = ({ extensions, ...body }) => body;

/** Property 9 for one request. Gives what the case covered. */
function compare(ruled, plain, world, caller, request) {
  if ([ruled, plain].some((it) => missesDefault(world, it) || seemsRejected(it, world))) {
    return {};
  }
  if (caller.conditions.isExempt) {
    expect(ruled.received).toEqual(plain.received);
    expect(ruled.seen).toEqual(plain.seen);
    return { isExempt: plain.received.length > 0 && world.rules.objects.length > 0 };
  }
  // The exceptions: a guard can spare a field whose preset cannot be filled in, and a representation can be refused.
  const isSpared = plain.refusal === 'FORBIDDEN' && ruled.refusal !== 'FORBIDDEN';
  if (isSpared) {
    const selection = selectionOf(caller, request);
    expect(() => [...selection.reachable(({ isDenied }) => isDenied)]).not.toThrow(Unfillable);
    return {};
  }
  if (ruled.refusal === 'FORBIDDEN' && forgesRead(world, caller, request)) {
    return {};
  }
  if (ruled.refusal || plain.refusal) {
    expect(ruled.seen).toEqual(plain.seen);
    return { meetsLimit: ruled.refusal === 'LIMIT_EXCEEDED' };
  }
  const selection = selectionOf(caller, request);
  if (isSubscription(request) || !isModelled(selection)) {
    return {};
  }
  const facts = checkResponse(ruled.body, selection, world, caller);
  const isTouched = [
    'withholds',
    'withholdsUndecided',
    'denies',
    'deniesOnSelf',
    'hasUndecided',
  ].some((fact) => facts[fact]);
  if (isTouched || (world.server.dropsPaths && ruled.body.errors)) {
    return {};
  }
  const hasReads = facts.passes || facts.allowsOnSelf;
  if (world.server.hasExtensions) {
    expect(JSON.stringify(withoutExtensions(ruled.body))).toBe(
      JSON.stringify(withoutExtensions(plain.body)),
    );
  } else {
    expect(ruled.seen).toEqual(plain.seen);
  }
  return { isWhole: hasReads, hasSpaces: hasReads && world.server.format !== 'compact' };
}

test('9. rules change nothing for a caller who is exempt or passes them, and reads count toward no limit', async () => {
  const seen = tally();
  const worlds = ruledWorlds({ callers: 2, requests: 8, exempt: 0.4, lenient: 0.7, drawLimits });
  const property = fc.asyncProperty(worlds, async (world) => {
    const ask = scrimOf(world);
    const askPlain = scrimOf({ ...world, policy: world.plainPolicy });
    for (const caller of world.callers) {
      for (const request of caller.requests) {
        await about(caller, request, async () => {
          const ruled = await ask(caller.claims, request);
          const plain = await askPlain(caller.claims, request);
          seen.count(compare(ruled, plain, world, afterFetch(ruled, world, caller), request));
        });
      }
    }
  });
  await fc.assert(property, runs(4));
  seen.expectShares({ isExempt: 0.02, meetsLimit: 0.08, isWhole: 0.04, hasSpaces: 0.02 });
});
