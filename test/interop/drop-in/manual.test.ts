import { expect, test } from 'vitest';
import { DIFFERENCES } from './differences.ts';
import { sectionOf } from './recipes.ts';

test('the manual lists the differences that the tests allow, and no other', () => {
  const [, ...rows] = sectionOf('What differs behind scrim').match(/(?<=^\| )\w[^|]*(?= \|)/gm);
  expect(rows).toEqual(Object.keys(DIFFERENCES));
});
