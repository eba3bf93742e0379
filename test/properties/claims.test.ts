import fc from 'fast-check';
import { buildSchema } from 'graphql';
import { expect, test } from 'vitest';
import { ALLOW_ALL } from '../support/policies.ts';
import { drawn, runs, tally } from './dice.ts';
import { elementsOf } from './elements.ts';
import { modelResponse } from './model-response.ts';
import { scrimOf } from './upstream.ts';
import { about, callerOf } from './worlds.ts';

const TYPES = ['Int', 'String', 'ID', 'Float', 'Boolean'];

/** Each type is filled in an argument, at the end of a path, and in an input field. */
const inputsOf = (type) => `
  input Path${type} { eq: ${type} }
  input Input${type} { owner: ${type}! other: Int }`;
const fieldsOf = (type) => `
  argument${type}(owner: ${type}!): ID
  path${type}(where: Path${type}): ID
  input${type}(where: Input${type}): ID`;
const SDL = `${TYPES.map(inputsOf).join('')} type Query { ${TYPES.map(fieldsOf).join('')} }`;
const PRESETS = TYPES.flatMap((type) => [
  [`Query.argument${type}(owner:)`, { claim: 'account' }],
  [`Query.path${type}(where:)`, { claim: 'account', path: 'eq' }],
  [`Input${type}.owner`, { claim: 'account' }],
]);

/** An integer, its digits, or something that a lax parser would take for them. */
function drawAccount({ pick, between, chance }) {
  const number = pick([0, between(-99, 99), 2 ** 31 + between(-2, 1), -(2 ** 31) + between(-1, 1)]);
  if (chance(0.55)) {
    return pick([number, String(number)]);
  }
  const digits = between(1, 99);
  const padded = [`0${digits}`, `-0${digits}`, '-0'];
  const adorned = [
    `+${digits}`,
    ` ${digits}`,
    `${digits}\n`,
    `0x${digits}`,
    `${digits}.0`,
    `${digits}e0`,
  ];
  return pick(pick([padded, adorned, [`${digits}a`, '', '٧', 1.5, true]]));
}

test('4. a claim fills a preset of another type only as plain digits for an Int, or an integer for a String', async () => {
  const schema = buildSchema(SDL);
  const policy = { ...ALLOW_ALL, presets: Object.fromEntries(PRESETS) };
  const world = { sdl: SDL, schema, elements: elementsOf(schema), policy };
  const ask = scrimOf(world);
  const seen = tally();
  const cases = drawn((dice) => ({
    account: drawAccount(dice),
    place: dice.pick(['argument', 'path', 'input']),
  }));
  const property = fc.asyncProperty(cases, async ({ account, place }) => {
    const caller = callerOf(world, { sub: 'u1', scope: '', account });
    for (const type of TYPES) {
      const request = { query: `{ ${place}${type} }`, variables: {} };
      await about(caller, request, async () => {
        const { refusal, resolved } = await ask(caller.claims, request);
        const { isUnfillable, calls } = modelResponse(world, caller, request);
        expect([refusal, resolved]).toEqual([isUnfillable ? 'FORBIDDEN' : undefined, calls]);
        seen.count({ [`${refusal ? 'refuses' : 'fills'} ${type} with ${typeof account}`]: true });
      });
    }
  });
  await fc.assert(property, runs(16));
  seen.expectShares({ 'fills Int with string': 0.015, 'refuses Int with string': 0.04 });
  seen.expectShares({ 'fills String with number': 0.02, 'refuses Float with string': 0.05 });
});
