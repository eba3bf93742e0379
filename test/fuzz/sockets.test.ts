import fc from 'fast-check';
import { expect, test } from 'vitest';
import { drawn, runs, tally } from '../properties/dice.ts';
import { converse } from './converse.ts';
import { damage, nested } from './inputs.ts';
import { REQUESTS, startTarget } from './target.ts';

const INIT = '{"type":"connection_init"}';

function drawMessages(dice, isOlder) {
  const [subscribe, stop] = isOlder ? ['start', 'stop'] : ['subscribe', 'complete'];
  const next = () =>
    dice.pick([
      { type: subscribe, id: dice.pick(['1', '2', '3', '4']), payload: dice.pick(REQUESTS) },
      { type: subscribe, id: dice.pick(['5', '6', '7', '8']), payload: dice.pick(REQUESTS) },
      { type: stop, id: '1' },
      { type: dice.pick(['ping', 'pong']), payload: { a: 1 } },
    ]);
  const messages = [
    { type: 'connection_init', payload: { headers: { authorization: '' } } },
    ...dice.times(1, 4, next),
  ];
  return messages.map((message) => {
    if (dice.chance(0.02)) {
      return dice.sample(fc.uint8Array());
    }
    return dice.chance(0.3) ? damage(dice, message) : JSON.stringify(message);
  });
}

test.each([
  ['graphql-ws', false],
  ['subscriptions-transport-ws', true],
])('damaged messages of %s are survived', async (_, isOlder) => {
  const { url } = await startTarget();
  const seen = tally();
  const property = fc.asyncProperty(
    drawn((dice) => drawMessages(dice, isOlder)),
    async (messages) => {
      seen.count({ [(await converse(url, messages, isOlder)) ?? 'open']: true });
    },
  );
  await fc.assert(property, runs(60));
  seen.expectShares({ open: 0.2, 4400: 0.15 });
});

test('deeply nested socket messages are survived', async () => {
  const { url } = await startTarget();
  const deep = `{"a":${nested(100_000, '[', '1.0', ']')}}`;
  expect(await converse(url, [`{"type":"connection_init","payload":${deep}}`])).toBeUndefined();
  expect(await converse(url, [INIT, `{"type":"ping","payload":${deep}}`])).toBeUndefined();
  const payload = `{"query":"query($a:Json){echo(json:$a)}","variables":${deep}}`;
  expect(
    await converse(url, [INIT, `{"type":"subscribe","id":"1","payload":${payload}}`]),
  ).toBeUndefined();
});
