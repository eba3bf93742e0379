/** The upstream's errors can echo a caller's text, so their readers must survive any. */
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { drawn, runs, tally } from '../properties/dice.ts';
import { DIALECTS } from '../properties/failing-dialects.ts';
import { damage, damageText, many, nested } from './inputs.ts';
import { HANG_MS, startTarget } from './target.ts';

/** It has a preset, a custom scalar and a renamed key, so that every reader of errors runs. */
const REQUEST = JSON.stringify({
  query: 'query($w: Filter, $j: Json) { a echo(json: $j) __proto__: find(where: $w) { id } }',
  variables: { w: { name: 'x' }, j: 1 },
});

const PLACE = {
  name: 'nam',
  type: 'Json',
  known: ['name'],
  fields: ['find'],
  argument: 'where',
  path: [],
  value: { name: 'x', tenant: 'ours' },
  node: { loc: { startToken: { column: 3 } } },
};
const SCALAR = { reason: () => 'No. Did you mean "x"?' };
const FAULTS = [
  ...['field', 'argument', 'missingArgument'].map((kind) => ({ kind })),
  ...['input', 'missingInput', 'enum', 'scalar'].flatMap((kind) =>
    [undefined, 'j', '_scrim_0'].map((variable) => ({ kind, variable })),
  ),
];
const MISFITS = Object.values(DIALECTS)
  .flatMap(({ errorOf }) => FAULTS.map((fault) => errorOf({ ...PLACE, ...fault }, SCALAR)))
  .filter(({ message }) => message);
const OWN = [
  { message: 'No ours at $_scrim_0', path: ['_scrim_n0', 0, 'id'], hint: 'Did you mean "é"?' },
  { message: 'No', extensions: { code: 'x', path: '$.selectionSet.find.args.where.tenant' } },
  { message: 'No', path: ['_scrim_n0', 'where', 'tenant'], extensions: { in: [{ n: 1.5 }] } },
];

/** Gives scrim's code, or 'passed'. It fails on a crash, a hang, or a fault of scrim's own. */
async function relay({ url, upstream }, reply) {
  upstream.reply = reply;
  const response = await fetch(url, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: REQUEST,
    signal: AbortSignal.timeout(HANG_MS),
  });
  const code = JSON.parse(await response.text()).errors?.[0]?.extensions?.code;
  expect([200, 400, 403, 502, reply.status]).toContain(response.status);
  expect(code).not.toBe('INTERNAL_SERVER_ERROR');
  return ['UPSTREAM_FAILED', 'BAD_USER_INPUT'].includes(code) ? code : 'passed';
}

function drawReply(dice) {
  const { pick, chance, times } = dice;
  function error() {
    const sample = pick(chance(0.5) ? MISFITS : OWN);
    return chance(0.5) ? { ...sample, message: damageText(dice, sample.message) } : sample;
  }
  const body = {
    errors: times(1, 2, error),
    data: pick([undefined, null, { a: 1, echo: null, _scrim_n0: null }]),
    extensions: pick([undefined, OWN[0]]),
  };
  const text = damage(dice, JSON.parse(JSON.stringify(body)));
  return { status: pick([200, 200, 200, 400, 401, 429, 503]), text };
}

const withErrors = (errors, rest = '') => `{"errors":[${errors}]${rest}}`;
const withMessage = (message) => JSON.stringify({ message });
const withMember = (json) => withErrors(`{"message":"No","extensions":${json}}`);

/** Texts that start as a known wording does, and then repeat what a pattern may stumble over. */
const STARTS = [
  'Variable "$j" got invalid value ',
  'Variable "$j" got invalid value 1; Expected value of type "Json", but encountered error "',
  'Variable "$j" has invalid value at ',
  'Expected value of type "Json", found ',
  'Validation error (WrongType@',
  'Field "a" argument "b" of type "',
  '',
];
const FILLERS = [
  ...['"', "'", '\\', '"\\', '"a" ', `"'`, ' at "a', '"; ', "}' a ", "}' a 'b' "],
  ...['Value "', 'Expected non-null type "', ' Did you mean ', '(a@[', ' '],
];

const LARGE = {
  'stumbling blocks in messages': withErrors(
    STARTS.flatMap((start) =>
      FILLERS.map((it) => withMessage(start + it.repeat(2000 / it.length))),
    ),
  ),
  'many suggestions without a name': withErrors(withMessage(' Did you mean'.repeat(80_000))),
  'many escapes beside a private name': withErrors(withMessage(`_scrim${'\n"é'.repeat(200_000)}`)),
  'many private names': withErrors(withMessage('_scrim_n0 '.repeat(50_000))),
  'one long word': withErrors(withMessage('_scrim'.repeat(150_000))),
  "a long path of Hasura's": withMember(`"${'$.selectionSet.'.repeat(60_000)}"`),
  'a long path': withErrors(`{"message":"No","path":["_scrim_n0",${many(100_000, () => 0, ',')}]}`),
  'nested lists': withMember(nested(100_000, '[', '"ours"', ']')),
  'nested objects': withMember(nested(100_000, '{"a":', '"ours"', '}')),
  'a nested path': withErrors(`{"message":"No","path":${nested(100_000, '[', '', ']')}}`),
  'a nested misfit': withErrors(
    `{"message":"Unknown type \\"A\\"","extensions":{"code":${nested(100_000, '[', '', ']')}}}`,
  ),
  'nested extensions': `{"data":null,"extensions":${nested(100_000, '[', '"ours"', ']')}}`,
  'many members': withMember(`{${many(30_000, (at) => `"k${at}":"ours"`, ',')}}`),
  'many errors': withErrors(many(20_000, () => '{}', ',')),
  'many misfits': withErrors(
    many(5000, (at) => withMessage(`Variable "$j" got invalid value 1; ${at}`), ','),
    ',"data":{"a":1}',
  ),
};

test("the upstream's damaged, large and deep errors are survived", async () => {
  const target = await startTarget();
  const seen = tally();
  const property = fc.asyncProperty(drawn(drawReply), async (reply) =>
    seen.count({ [await relay(target, reply)]: true }),
  );
  await fc.assert(property, runs(100));
  seen.expectShares({ passed: 0.2, UPSTREAM_FAILED: 0.2, BAD_USER_INPUT: 0.005 });

  for (const [name, text] of Object.entries(LARGE)) {
    const outcome = await relay(target, { text }).catch(String);
    expect(outcome, name).toMatch(/^(passed|UPSTREAM_FAILED|BAD_USER_INPUT)$/);
  }
});
