import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { buildSchema } from 'graphql';
import { expect, test } from 'vitest';
import { ACCEPT, DIRECTIVES, FORMATS, merged, otherFormat } from '../support/parts.ts';
import { deferringUpstream, withDirectives } from './deferring.ts';
import { drawn, runs, tally } from './dice.ts';
import { checkOrigins, checkPrivateNames } from './ruled-checks.ts';
import { drawRuledWorld } from './ruled-worlds.ts';
import { scrimBefore } from './upstream.ts';
import { about } from './worlds.ts';

const MASKED = 'The upstream reported an error.';

const worlds = drawn((dice) => {
  const world = drawRuledWorld(dice, { callers: 2, requests: 12 });
  const sdl = world.sdl.replace(/directive @defer.*/, '') + DIRECTIVES;
  const schema = buildSchema(sdl, { assumeValidSDL: true });
  const callers = world.callers.map((caller) => ({
    ...caller,
    requests: caller.requests
      .filter(({ query }) => !query.startsWith('subscription'))
      .map((request) => ({ ...request, query: withDirectives(dice, schema, request.query) })),
  }));
  return { ...world, sdl, callers };
});

const valueAt = (root, path) => path.reduce((holder, step) => holder?.[step], root);
const startsWith = (path, start) => start.every((step, at) => path[at] === step);
const isContainer = (value) => typeof value === 'object' && value !== null;

/** Beneath a null, which errors there are depends on the order of execution. */
function certainErrors({ data, errors = [] }) {
  const isCertain = ({ path, message }) =>
    path && message !== MASKED && valueAt(data, path.slice(0, -1));
  const texts = errors.filter(isCertain).map(({ path, message }) => `${path} ${message}`);
  return [...new Set(texts)].sort();
}

/**
 * A null ends at its fragment, where in one piece it goes further. So after a failure the parts may
 * have more than the whole, and less only within what has failed.
 */
function differences(whole, parts, failed, path = []) {
  const isWithinFailed = failed.some((start) => startsWith(path, start));
  const isAboveFailed = failed.some((start) => startsWith(start, path));
  if (whole === null) {
    return parts === null || isWithinFailed || isAboveFailed ? [] : [path];
  }
  if (parts === undefined) {
    return isWithinFailed ? [] : [path];
  }
  if (!isContainer(whole) || !isContainer(parts)) {
    return whole === parts ? [] : [path];
  }
  if (Array.isArray(whole) && whole.length !== parts.length) {
    return isWithinFailed || isAboveFailed ? [] : [path];
  }
  return Object.keys(whole).flatMap((key) => {
    const step = Array.isArray(whole) ? Number(key) : key;
    const inner = Object.hasOwn(parts, key) ? parts[key] : undefined;
    return differences(whole[key], inner, failed, [...path, step]);
  });
}

const maskedPaths = ({ errors = [] }) =>
  errors.filter(({ message, path }) => message === MASKED && path).map(({ path }) => path);

function checkParts({ bodies }, whole, hasLostObject) {
  const together = merged(bodies);
  // A fragment of a withheld object fails unseen, where in one piece its null goes further.
  const maskedInParts = maskedPaths(together).map(String);
  const unseen = maskedPaths(whole).filter((path) => !maskedInParts.includes(String(path)));
  const failed = [...together.failed, ...unseen];
  // Where that null stands for an object under a rule, no error tells its place.
  if (hasLostObject && failed.length === 0 && !isDeepStrictEqual(together.data, whole.data)) {
    failed.push([]);
  }
  if (failed.length > 0) {
    expect(differences(whole.data, together.data, failed)).toEqual([]);
  } else {
    expect(together.data).toEqual(whole.data);
    expect(certainErrors(together)).toEqual(certainErrors(whole));
  }
  const entries = bodies.flatMap(({ incremental = [] }) => incremental);
  return {
    isEqual: bodies.length > 1 && failed.length === 0,
    fails: failed.length > 0,
    streams: entries.some(({ items }) => items),
    hasLaterErrors: entries.some(({ errors }) => errors),
    denies: entries.some(({ errors }) => errors?.some((it) => it.extensions?.code === 'FORBIDDEN')),
  };
}

test.each(FORMATS)(
  '13. with %s, the merged parts equal the whole response, and no part has what is hidden',
  async (format) => {
    const seen = tally();
    const property = fc.asyncProperty(worlds, async (world) => {
      const logs = [];
      const ask = scrimBefore(deferringUpstream(format, world), { ...world, logs });
      for (const caller of world.callers) {
        for (const request of caller.requests) {
          await about(caller, request, async () => {
            logs.length = 0;
            const whole = await ask(caller.claims, request);
            const hasLostObject = logs.includes('errors withheld');
            logs.length = 0;
            const inParts = await ask(caller.claims, { ...request, accept: ACCEPT[format] });
            const withholds = logs.includes('objects withheld');
            const joined = await ask(caller.claims, {
              ...request,
              accept: ACCEPT[otherFormat(format)],
            });
            for (const {
              seen: { text },
            } of [inParts, joined]) {
              checkOrigins(text, world, caller);
              checkPrivateNames(text, [request]);
            }
            expect([inParts.refusal, joined.refusal]).toEqual([whole.refusal, whole.refusal]);
            if (whole.refusal) {
              return;
            }
            const facts = checkParts(inParts, whole.body, hasLostObject);
            expect(joined.bodies).toHaveLength(1);
            expect(joined.body).not.toHaveProperty('hasNext');
            if (!facts.fails) {
              expect(joined.body.data).toEqual(whole.body.data);
              expect(certainErrors(joined.body)).toEqual(certainErrors(whole.body));
            }
            seen.count({ ...facts, withholds: withholds && facts.isEqual });
          });
        }
      }
    });
    await fc.assert(property, runs(6));
    seen.expectShares({ isEqual: 0.3, streams: 0.03, withholds: 0.04 });
    seen.expectShares({ fails: 0.02, hasLaterErrors: 0.05, denies: 0.01 });
  },
);
