import fc from 'fast-check';
import { expect, test } from 'vitest';
import { InFlightSet } from '../../src/node/upstream/in-flight-set.ts';

test('a roster holds what a Set would, in whatever order members come and go', () => {
  const agrees = fc.property(
    fc.array(fc.tuple(fc.boolean(), fc.nat(5)), { size: 'medium' }),
    (steps) => {
      const members = Array.from({ length: 6 }, (_, id) => ({ id, slot: -1 }));
      const [roster, set] = [new InFlightSet(), new Set()];
      for (const [joins, id] of steps) {
        const member = members[id];
        if (joins && !set.has(member)) {
          for (const each of [roster, set]) {
            each.add(member);
          }
        } else {
          expect(roster.delete(member)).toBe(set.delete(member));
        }
        expect([roster.size, new Set(roster.list())]).toEqual([set.size, set]);
      }
    },
  );
  fc.assert(agrees, { seed: 1, numRuns: 50 });
});
