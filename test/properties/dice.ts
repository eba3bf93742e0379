/**
 * Seeded generation. `npm run test:deep` runs more cases, TIMES as many, and SEED picks other ones.
 * CASE starts at the case whose `path` a failure has printed.
 */
import fc from 'fast-check';
import { expect } from 'vitest';

export const runs = (quick) => ({
  seed: Number(process.env.SEED ?? 1),
  path: process.env.CASE,
  numRuns: process.env.DEEP ? Number(process.env.TIMES ?? 50) * quick : quick,
});

/**
 * The values that `draw(dice)` builds. Each choice depends on the earlier ones, as an operation
 * does on its schema, so they do not shrink. They are small instead.
 */
export function drawn(draw) {
  return new (class extends fc.Arbitrary {
    generate = (random) => new fc.Value(draw(diceOf(random)), undefined);
    canShrinkWithoutContext = () => false;
    shrink = () => fc.Stream.nil();
  })();
}

function diceOf(random) {
  const between = (least, most) => random.nextInt(least, most);
  const chance = (share) => between(0, 999) < 1000 * share;
  return {
    between,
    chance,
    pick: (items) => items[between(0, Math.max(0, items.length - 1))],
    some: (items, share) => items.filter(() => chance(share)),
    times: (least, most, draw) => Array.from({ length: between(least, most) }, (_, at) => draw(at)),
    sample: (arbitrary) => arbitrary.generate(random, undefined).value,
  };
}

/** Counts what the cases did, so that a property cannot pass for want of cases that matter. */
export function tally() {
  const counts = {};
  let cases = 0;
  return {
    count(facts) {
      cases++;
      for (const [name, holds] of Object.entries(facts)) {
        counts[name] = (counts[name] ?? 0) + Number(Boolean(holds));
      }
    },
    expectShares(least) {
      for (const [name, share] of Object.entries(least)) {
        expect(counts[name] / cases, `the share of "${name}" among ${cases} cases`).toBeGreaterThan(
          share,
        );
      }
    },
  };
}
