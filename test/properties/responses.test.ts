import fc from 'fast-check';
import {
  getNamedType,
  isEnumType,
  parse,
  TypeInfo,
  validate,
  visit,
  visitWithTypeInfo,
} from 'graphql';
import { expect, test } from 'vitest';
import { runs, tally } from './dice.ts';
import { modelResponse } from './model-response.ts';
import { PLAIN_SERVER, validated, withSortedKeys } from './servers.ts';
import { missesDefault, scrimOf, upstreamOf } from './upstream.ts';
import { about, worlds } from './worlds.ts';

function forEachResponse(options, count, check) {
  const property = fc.asyncProperty(worlds(options), async (world) => {
    const ask = scrimOf(world);
    for (const caller of world.callers) {
      for (const request of caller.requests) {
        await about(caller, request, async () =>
          check(await ask(caller.claims, request), world, caller, request),
        );
      }
    }
  });
  return fc.assert(property, runs(count));
}

/**
 * The fields, types, directives, arguments and literals that a document names outside its
 * variables' types.
 */
function namedIn(document, schema) {
  const named = [];
  const info = new TypeInfo(schema);
  const field = () => `${info.getParentType()}.${info.getFieldDef().name}`;
  // Presets go in variables of scrim's own.
  const carriesPreset = (value) => /^_scrim\d*(_\d+)+$/.test(value.name?.value);
  const visitor = {
    Field: () => void named.push(field()),
    SelectionSet: () => void named.push(`${info.getParentType()}`),
    Directive: () => void named.push(`${info.getDirective()}`),
    ObjectField({ name, value }) {
      if (!carriesPreset(value)) {
        named.push(`${getNamedType(info.getParentInputType())}.${name.value}`);
      }
    },
    EnumValue: ({ value }) => void named.push(`${getNamedType(info.getInputType())}.${value}`),
    Argument({ name, value }) {
      if (!carriesPreset(value)) {
        named.push(`${info.getDirective() ?? field()}(${name.value}:)`);
      }
    },
  };
  visit(document, visitWithTypeInfo(info, visitor));
  return named;
}

/** Property 4. Gives what the case covered. */
function checkForwarded({ received, resolved, refusal, body }, model, world, caller) {
  const { hidden, byCoordinate, guardsHold, presetOf } = caller;
  expect(received.length, JSON.stringify([received, body])).toBeLessThan(refusal ? 1 : 2);
  for (const { query } of received) {
    const { document, errors } = validated(world.schema, query);
    expect(errors, query).toEqual([]);
    // Every view has a Query, if only the stand-in.
    const named = namedIn(document, world.schema).filter((name) => name !== 'Query');
    expect(named.filter((name) => hidden.has(name) || /\.__(schema|type)$/.test(name))).toEqual([]);
  }
  expect(resolved.filter(({ coordinate }) => hidden.has(coordinate))).toEqual([]);
  expect(
    resolved.filter(({ coordinate, args }) => !guardsHold(byCoordinate.get(coordinate), args)),
  ).toEqual([]);

  if (!model.hasNullArgument) {
    for (const call of resolved) {
      expect(model.calls).toContainEqual(call);
    }
  }
  const hasPreset = ({ coordinate }) =>
    world.elements.some((it) => it.owner?.coordinate === coordinate && presetOf(it));
  return {
    forwards: resolved.length > 0,
    presets: resolved.some(hasPreset),
    fills: received.some(({ query }) => /\$_scrim_\d/.test(query)),
    splits: received.some(({ query }) => /0_scrim_\w+:/.test(query)),
    spares: received.some(({ query }) => /\{\.\.\._scrim_f/.test(query)),
    denies: body.errors?.some(({ path, extensions }) => path && extensions?.code === 'FORBIDDEN'),
  };
}

/** As text, so that the order of the keys counts, unless the upstream has one of its own. */
const withoutIntrospection = (data, { server }) =>
  JSON.stringify(server.sortsKeys ? withSortedKeys(data) : data, (key, value) =>
    key.startsWith('meta') ? null : value,
  );
const valueAt = (data, path) => path.reduce((holder, key) => holder?.[key], data);

/** Property 5. Gives what the case covered. */
function checkResponse({ seen: { text }, body, refusal }, model, world, caller, request) {
  const wordsOf = (text) =>
    new Set([...(text.match(/\w+/g) ?? []), ...(text.match(/\w+\.\w+/g) ?? [])]);
  const [said, told] = [wordsOf(JSON.stringify(request).replaceAll('\\n', ' ')), wordsOf(text)];
  const secrets = world.elements
    .filter(
      ({ coordinate }) => caller.view && caller.hidden.has(coordinate) && coordinate !== 'Query',
    )
    .map(({ coordinate, holder, definition }) =>
      isEnumType(holder) ? definition.name : coordinate,
    );
  expect(
    secrets.filter((name) => told.has(name) && !said.has(name) && !/^(reader|staff)$/.test(name)),
  ).toEqual([]);
  if (refusal) {
    return;
  }

  if (model.hasNullArgument) {
    return;
  }
  expect(model.isUnfillable).toBe(false);
  expect(withoutIntrospection(body.data, world)).toBe(withoutIntrospection(model.data, world));

  // The exception: beneath a null, an error's path counts the items of a list as the upstream does,
  // hidden ones too.
  const isShown = ({ path }) => valueAt(body.data, path.slice(0, -1));
  const summary = ({ path, code, extensions }) =>
    `${code ?? extensions?.code} ${isShown({ path }) ? path : path.filter((step) => typeof step === 'string')}`;
  const errors = (body.errors ?? []).map(summary);
  expect(model.errors.map(summary)).toEqual(expect.arrayContaining(errors));
  expect(errors).toEqual(expect.arrayContaining(model.errors.filter(isShown).map(summary)));
  expect(errors.length > 0).toBe(model.errors.length > 0);
  return {
    withholds: model.withheld > 0,
    fails: errors.length > 0,
    nullifies: errors.some((error) => error.startsWith('FIELD_UNAVAILABLE')),
  };
}

test('4, 5. nothing hidden or guarded is forwarded, every preset arrives, and no response carries anything hidden', async () => {
  const seen = tally();
  await forEachResponse({ requests: 14 }, 30, (response, world, caller, request) => {
    if (missesDefault(world, response)) {
      return;
    }
    const model = response.refusal ? { calls: [] } : modelResponse(world, caller, request);
    seen.count({
      ...checkForwarded(response, model, world, caller),
      ...checkResponse(response, model, world, caller, request),
    });
  });
  seen.expectShares({
    forwards: 0.3,
    presets: 0.01,
    fills: 0.04,
    splits: 0.02,
    spares: 0.01,
    denies: 0.02,
  });
  seen.expectShares({ withholds: 0.01, fails: 0.05, nullifies: 0.001 });
});

test("5. with everything allowed, scrim's response equals the upstream's", async () => {
  const seen = tally();
  await forEachResponse(
    { callers: 1, requests: 20, isOpen: true },
    14,
    async ({ body, refusal }, world, caller, request) => {
      // Yoga misreads some names of variables, so for those graphql-js says what is right.
      const server = /\$(__proto__|constructor|toString)/.test(request.query)
        ? PLAIN_SERVER
        : world.server;
      // This client reads only JSON, and Yoga would answer in parts.
      const whole = { ...request, query: request.query.replaceAll(' @defer', '') };
      const direct = JSON.parse(JSON.stringify(await upstreamOf(world.schema, server).run(whole)));
      seen.count({ answers: !refusal, fails: !refusal && body.errors, refuses: refusal });
      if (refusal) {
        // The exceptions: nested introspection, a null condition, and what is in no view, such as
        // an unused type.
        if (
          !('data' in direct) ||
          /only at the top level|has no \w+ type|@skip or @include/.test(body.errors[0].message)
        ) {
          return;
        }
        return expect(
          validate(caller.view, parse(request.query)),
          JSON.stringify(body),
        ).not.toEqual([]);
      }
      expect(withoutIntrospection(body.data, world)).toBe(withoutIntrospection(direct.data, world));
      const errors = direct.errors
        ?.filter(({ path }) => !path[0].startsWith('meta'))
        .map(({ locations, ...rest }) => rest);
      expect(body.errors ?? []).toEqual(errors ?? []);
    },
  );
  seen.expectShares({ answers: 0.6, fails: 0.06, refuses: 0.04 });
});
