import { expect, test } from 'vitest';
import { SingleFlight } from '../../src/identity/single-flight.ts';
import { refused, stopClock } from './harness.ts';

const never = () => new Promise(() => {});

test('those who join a flight share its failure, and the next starts anew', async () => {
  const flights = new SingleFlight();
  const failure = new Error('down');
  const outcomes = await Promise.allSettled([
    flights.run('k', () => Promise.reject(failure)),
    flights.run('k', never),
  ]);
  expect(outcomes.map(({ reason }) => reason)).toEqual([failure, failure]);
  expect(await flights.run('k', async () => 1)).toBe(1);
});

test('a flight that its request abandoned is taken over', async () => {
  const wait = stopClock();
  const flights = new SingleFlight();
  flights.run('k', never);
  const joined = [1, 2].map((value) => flights.run('k', async () => value));
  wait(12);
  expect((await Promise.all(joined))[0]).toBe(1);
});

test('the flights under way are bounded, and abandoned ones make room', async () => {
  const wait = stopClock();
  const flights = new SingleFlight();
  for (let index = 0; index < 512; index++) {
    flights.run(`k${index}`, never);
  }
  await refused(flights.run('more', never), 503);
  wait(12);
  expect(await flights.run('more', async () => 1)).toBe(1);
});
