import { expect, test } from 'vitest';
import { startPlanner } from './planning.ts';

test('documents that come once do not fill the cache, and one that comes again is cached', async () => {
  const { run, snapshot } = await startPlanner('type Query { a: Int }');
  for (let number = 0; number < 300; number++) {
    run(`query Q${number} { a }`);
  }
  expect(snapshot.plans.size).toBe(200);
  const { plan } = run('query Q299 { a }');
  expect(run('query Q299 { a }').plan).toBe(plan);
});
