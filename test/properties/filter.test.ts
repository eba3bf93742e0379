import fc from 'fast-check';
import { expect, test } from 'vitest';
import { authorize, planRequest } from '../../src/gateway/authorize.ts';
import { Access } from '../../src/gateway/snapshot/access.ts';
import { Snapshot } from '../../src/gateway/snapshot/snapshot.ts';
import { readPolicy } from '../../src/policy/policy.ts';
import { Refusal } from '../../src/refusal.ts';
import { filterResponse } from '../../src/response/filter.ts';
import { readSchema } from '../../src/schema/read.ts';
import { MalformedJson } from '../../src/text/json-scan.ts';
import { bindRules } from '../../src/view/rules.ts';
import { drawn, runs, tally } from './dice.ts';
import { referenceFilter } from './reference-filter.ts';
import { upstreamOf } from './upstream.ts';
import { about, drawWorld } from './worlds.ts';

const encode = (text) => new TextEncoder().encode(text);
const decode = (bytes) => new TextDecoder().decode(bytes);

/** JSON with its keys in any order, some characters escaped, and white space anywhere. */
function scramble(dice, json) {
  const space = () => dice.pick(['', '', '', ' ', '\n\t ', '\r\n']);
  const escaped = (letter) => `\\u${letter.charCodeAt(0).toString(16).padStart(4, '0')}`;
  const string = (text) =>
    JSON.stringify(text).replace(/\\.|\w/g, (it) =>
      it[1] || dice.chance(0.97) ? it : escaped(it),
    );
  const joined = (items) => items.join(`${space()},`) + space();
  function print(value) {
    if (Array.isArray(value)) {
      return `${space()}[${joined(value.map(print))}]`;
    }
    if (typeof value !== 'object' || value === null) {
      return space() + (typeof value === 'string' ? string(value) : JSON.stringify(value));
    }
    const members = Object.keys(value)
      .map((key) => [
        dice.between(0, 99),
        `${space()}${string(key)}${space()}:${print(value[key])}`,
      ])
      .sort(([a], [b]) => a - b);
    return `${space()}{${joined(members.map(([, member]) => member))}}`;
  }
  return print(json) + space();
}

function pathsIn(value, path = []) {
  const entries = typeof value === 'object' && value !== null ? Object.entries(value) : [];
  const step = (key) => (Array.isArray(value) ? Number(key) : key);
  return entries.flatMap(([key, inner]) => [
    [...path, step(key)],
    ...pathsIn(inner, [...path, step(key)]),
  ]);
}

/** What scrim would ask the upstream, and what it would do with the response. */
async function planned(snapshot, { claims, roles }, { query, variables }) {
  const access = new Access(claims ?? {}, roles, snapshot.access.profileFor(roles));
  const document = { text: query, trusted: true, stored: false };
  const view = await snapshot.views.of(access.profile);
  try {
    const resolved = { snapshot, access, document, request: { variables } };
    return { access, ...authorize(planRequest(resolved, view)).operation };
  } catch (error) {
    expect(error).toBeInstanceOf(Refusal);
    return {};
  }
}

/**
 * Calls `check` with real results that have more errors, anywhere, and with the means to filter
 * them.
 */
function forEachResult(count, check) {
  const worldsWithDice = drawn((dice) =>
    Object.assign(drawWorld(dice, { callers: 2, requests: 14, faulty: 0 }), { dice }),
  );
  const property = fc.asyncProperty(worldsWithDice, async ({ dice, ...world }) => {
    const schema = readSchema([{ name: 'schema', text: world.sdl }]);
    const policy = readPolicy({ name: 'policy', text: JSON.stringify(world.policy) });
    const snapshot = new Snapshot(bindRules(schema, policy));
    for (const caller of world.callers) {
      for (const request of caller.requests) {
        const { access, variant, upstream } = await planned(snapshot, caller, request);
        const result =
          upstream && JSON.parse(JSON.stringify(upstreamOf(world.schema).run(upstream)));
        if (!result?.data) {
          continue;
        }
        const more = dice.some(pathsIn(result.data), 0.15).map((path) => ({ message: 'No', path }));
        const errors = [...(result.errors ?? []), ...more];
        const whole = { ...result, ...(errors[0] && { errors }), extensions: { at: 'é' } };
        const filter = (bytes) =>
          filterResponse(bytes, variant.response, { caller: access, maskErrors: false })?.body;
        await about(caller, request, () => check(whole, variant.response, filter, dice));
      }
    }
  });
  return fc.assert(property, runs(count));
}

test('the filter agrees with parsing and rebuilding, however the JSON is written', async () => {
  const seen = tally();
  const sorted = (errors) => errors.map((error) => JSON.stringify(error)).sort();
  await forEachResult(16, (result, plan, filter, dice) => {
    const text = scramble(dice, result);
    const { data, errors = [], extensions } = JSON.parse(decode(filter(encode(text))));
    const expected = referenceFilter(result, plan);
    expect({ data, extensions }, text).toEqual({
      data: expected.data,
      extensions: expected.extensions,
    });
    const brief = errors.map(({ path, extensions }) => ({ path, code: extensions?.code }));
    expect(sorted(brief), text).toEqual(sorted(expected.errors));
    seen.count({
      checks: !plan.mayPassUnread,
      withholds: !extensions,
      dropsErrors: errors.length < result.errors?.length,
      addsErrors: errors.length > (result.errors?.length ?? 0),
    });
  });
  seen.expectShares({ checks: 0.4, withholds: 0.015, dropsErrors: 0.002, addsErrors: 0.03 });
});

test('the filter takes a damaged response only if it is still JSON, and then gives JSON', async () => {
  const seen = tally();
  const isJson = (text) => {
    try {
      JSON.parse(text);
      return true;
    } catch {
      return false;
    }
  };
  await forEachResult(5, (result, _, filter, dice) => {
    const text = JSON.stringify(result);
    for (let round = 0; round < 20; round++) {
      const at = dice.between(0, text.length - 1);
      const rest = dice.chance(0.1) ? '' : text.slice(at + dice.between(0, 2));
      const damaged = text.slice(0, at) + dice.pick([...'"\\{}[],:-0.e x\n', '']) + rest;
      let filtered: Uint8Array | undefined;
      try {
        filtered = filter(encode(damaged));
      } catch (error) {
        expect(error, damaged).toBeInstanceOf(MalformedJson);
        expect(isJson(damaged), damaged).toBe(false);
      }
      if (filtered) {
        expect([isJson(damaged), isJson(decode(filtered))], damaged).toEqual([true, true]);
      }
      seen.count({ taken: filtered, refused: !filtered });
    }
  });
  seen.expectShares({ taken: 0.1, refused: 0.3 });
});
