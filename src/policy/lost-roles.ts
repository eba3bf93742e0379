/**
 * A role with a mistake fails closed: callers lose it, and what it inherits. That would open a
 * guard such as `!("suspended" in roles)`, so such a guard must be false too.
 */
import { childrenOf, nodesOf, positiveTests, stringOf } from './cel/syntax.ts';
import { type Condition, neverTrue } from './condition.ts';
import type { Role } from './roles.ts';

type Roles = ReadonlyMap<string, Role>;

/** The roles that a caller may lack through a mistake. `closed` replaces some of `written`. */
export function lostRoles(written: Roles, closed: Roles): Set<string> {
  const broken = [...written.values()].filter(({ when }) => when?.mistake).map(({ name }) => name);
  const lost = new Set([...broken, ...closed.keys()]);
  for (const name of lost) {
    for (const parent of written.get(name)?.inherits ?? []) {
      lost.add(parent.name);
    }
  }
  return lost;
}

export function withoutLostRoles(guard: Condition, lost: ReadonlySet<string>): Condition {
  if (lost.size === 0) {
    return guard;
  }
  const positive = positiveTests(guard.syntax);
  for (const node of nodesOf(guard.syntax)) {
    const readsRoles = childrenOf(node).some(({ op, args }) => op === 'id' && args === 'roles');
    const isSafe = (node.op === 'in' || node.op === 'rcall') && positive.has(node);
    const tested = node.op === 'in' ? stringOf(node.args[0]) : undefined;
    const role = [...lost].find((name) => tested === undefined || name === tested);
    if (readsRoles && !isSafe && role !== undefined) {
      return neverTrue(guard, {
        cause: `it may let in callers who lack the role ${JSON.stringify(role)} only through a mistake`,
        mend: 'Correct the mistake under roles.',
      });
    }
  }
  return guard;
}
