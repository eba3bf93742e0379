/** An upstream's parts decide what scrim keeps and when it answers, so their reader must survive any. */
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { drawn, runs, tally } from '../properties/dice.ts';
import { scrimBefore } from '../properties/upstream.ts';
import { ACCEPT, DIRECTIVES, FORMATS, MULTIPART, merged, partText } from '../support/parts.ts';
import { hide } from '../support/policies.ts';
import { damage, damageText, nested } from './inputs.ts';

const sdl = `${DIRECTIVES}
  type Query { items: [Item!]! }
  union Item = Book | Memo
  type Book { owner: ID  title: String!  note: String }
  type Memo { text: String }`;
const policy = { ...hide('Memo'), objects: { Book: 'self.owner == claims.sub' } };
const query =
  '{ items @stream(initialCount: 1) { ... on Book { title ... @defer(label: "l") { note } } } }';

const book = (owner, title) => ({ _scrim_type: 'Book', _scrim_r0: owner, title });
const data = { items: [book('u1', 'first')] };
const items = [{ _scrim_type: 'Memo' }, book('u2', 'secret'), book('u1', 'last')];
const errors = [{ message: 'No note', path: ['items', 3, 'note'] }];
const pending = (id) => ({ id, path: ['items', Number(id)], label: 'l' });

const SAMPLES = {
  paths: [
    { data, hasNext: true },
    { incremental: [{ path: ['items', 1], items }], hasNext: true },
    {
      incremental: [0, 2].map((at) => ({ path: ['items', at], label: 'l', data: { note: 'n' } })),
      hasNext: true,
    },
    {
      incremental: [{ path: ['items', 3], label: 'l', data: { note: null }, errors }],
      hasNext: false,
    },
  ],
  ids: [
    { data, pending: [{ id: 's', path: ['items'] }, pending('0')], hasNext: true },
    {
      pending: ['2', '3'].map(pending),
      incremental: [{ id: 's', items }],
      completed: [{ id: 's' }],
      hasNext: true,
    },
    {
      incremental: ['0', '2'].map((id) => ({ id, data: { note: 'n' } })),
      completed: [{ id: '0' }, { id: '2' }],
      hasNext: true,
    },
    { completed: [{ id: '3', errors }], hasNext: false },
  ],
};

function drawBody(dice) {
  const format = dice.pick(FORMATS);
  const parts = SAMPLES[format].map((part) => (dice.chance(0.3) ? damage(dice, part) : part));
  if (dice.chance(0.2)) {
    parts.splice(dice.between(1, 3), 0, dice.pick(parts));
  }
  const text = `---${parts.map(partText).join('')}--`;
  return {
    text: dice.chance(0.1) ? damageText(dice, text) : text,
    accept: ACCEPT[dice.chance(0.8) ? format : 'ids'],
  };
}

function startScrim() {
  let body = '';
  const fetch = async () => new Response(body, { headers: { 'content-type': MULTIPART } });
  const ask = scrimBefore(fetch, { sdl, policy });
  return ({ text, accept }) => {
    body = text;
    return ask({ sub: 'u1' }, { query, accept });
  };
}

test('damaged parts give sound ones, or a refusal', async () => {
  const ask = startScrim();
  const seen = tally();
  const property = fc.asyncProperty(drawn(drawBody), async (body) => {
    const { seen: response, bodies } = await ask(body);
    expect(response.text).not.toMatch(/INTERNAL_SERVER_ERROR|"title":"secret"/);
    const { errors: found } = merged(bodies);
    seen.count({
      parts: bodies.length > 1,
      refused: response.status === 502,
      endsEarly:
        bodies.length > 1 && found.some(({ extensions }) => extensions?.code === 'UPSTREAM_FAILED'),
    });
  });
  await fc.assert(property, runs(300));
  seen.expectShares({ parts: 0.4, refused: 0.02, endsEarly: 0.05 });
});

test('a part that nests deeply is refused', async () => {
  const text = `---${partText(`{"data":{"items":${nested(100_000, '[', '', ']')}},"hasNext":true}`)}--`;
  expect((await startScrim()({ text, accept: ACCEPT.paths })).refusal).toBe('UPSTREAM_FAILED');
});
