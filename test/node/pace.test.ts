import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { createPace } from '../../src/node/pace.ts';

test('jobs that pause take turns, and the event loop runs between any two slices', async () => {
  const pace = createPace();
  const events = [];
  async function job(name) {
    for (let slice = 0; slice < 2; slice++) {
      await pace();
      events.push(name);
      void nextTurn().then(() => events.push('others'));
    }
  }
  await Promise.all([job('a'), job('b')]);
  await nextTurn();
  expect(events).toEqual(['a', 'others', 'b', 'others', 'a', 'others', 'b', 'others']);
});
