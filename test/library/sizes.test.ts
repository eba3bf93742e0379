import { expect, test } from 'vitest';
import { createScrim, createView } from '../../src/index.ts';

const MIB = 1024 * 1024;
const GOOD = { policy: 'version: 1', schema: 'type Query { a: Int }' };

test.each([
  ['policy', 64],
  ['schema', 256],
])('a %s of more than %d MiB is refused', (name, limit) => {
  const texts = { ...GOOD, [name]: ' '.repeat((limit + 1) * MIB) };
  const message = `${name}: This text has ${limit + 1} MiB. The limit for a ${name} is ${limit} MiB.`;
  expect(() => createView({ ...texts, roles: [] })).toThrow(message);
  expect(() => createScrim({ ...texts, upstream: 'http://upstream.test' })).toThrow(message);
});
