import { fewestRoles, namedRoles, type RoleNames, typicalCallers } from '../callers.ts';
import type { Inspector } from '../inspector.ts';
import { changesFor } from './changes.ts';
import { mirrorChanges } from './mirrors.ts';
import type { Change } from './side.ts';
import { widestCallers } from './widest.ts';

export interface CallerDiff {
  /** `[]` is a signed-in caller with no role. */
  readonly roles: RoleNames;
  readonly changes: readonly Change[];
}

export interface Diff {
  readonly anyoneGains: boolean;
  /** What changes for every caller at once. */
  readonly everyone: readonly Change[];
  /** Only those with a change. A combination has only the changes that none of its parts has. */
  readonly callers: readonly CallerDiff[];
  readonly notes: readonly string[];
}

/**
 * Reducing a combination to the roles that matter is slow. After this many, the rest are reported
 * with all their roles.
 */
const MAX_NARROWED = 20;

const isGain = ({ effect }: Change): boolean => effect === 'gain';
const keyOf = ({ effect, kind, subject }: Change): string => `${effect} ${kind} ${subject}`;

export function diffPolicies(base: Inspector, next: Inspector): Diff {
  const callers: CallerDiff[] = [];
  const known = new Map<string, Change[]>();
  const ownChanges = (roles: RoleNames): Change[] => {
    const parts =
      roles.length > 1
        ? callers.filter((part) => part.roles.every((role) => roles.includes(role)))
        : [];
    const reported = new Set(parts.flatMap(({ changes }) => changes.map(keyOf)));
    const key = JSON.stringify(roles);
    const changes = known.get(key) ?? changesFor(base, next, roles);
    known.set(key, changes);
    return changes.filter((change) => !reported.has(keyOf(change)));
  };
  for (const roles of typicalCallers(next.rules, base.rules)) {
    callers.push({ roles, changes: ownChanges(roles) });
  }

  const all = namedRoles(next.rules, base.rules);
  let narrowed = 0;
  // A loss is a gain the other way round.
  for (const [effect, from, to] of [
    ['gain', base, next],
    ['loss', next, base],
  ] as const) {
    const hasMore = (roles: RoleNames): boolean =>
      roles.length > 1 && ownChanges(roles).some((change) => change.effect === effect);
    for (const widest of widestCallers(from, to, all)) {
      while (hasMore(widest)) {
        const roles = narrowed < MAX_NARROWED ? fewestRoles(widest, hasMore) : widest;
        narrowed++;
        callers.push({ roles, changes: ownChanges(roles) });
      }
    }
  }

  const everyone = [...auditChange(base, next), ...mirrorChanges(base.rules, next.rules)];
  return {
    anyoneGains: everyone.some(isGain) || callers.some(({ changes }) => changes.some(isGain)),
    everyone,
    callers: callers.filter(({ changes }) => changes.length > 0),
    notes:
      base.isAudit || next.isAudit
        ? ['The roles of a policy in audit mode are compared as if enforced.']
        : [],
  };
}

function auditChange(base: Inspector, next: Inspector): Change[] {
  if (base.isAudit === next.isAudit) {
    return [];
  }
  const detail = next.isAudit
    ? 'audit: nothing is enforced any more'
    : 'the policy is now enforced';
  return [{ effect: next.isAudit ? 'gain' : 'loss', kind: 'setting', subject: 'onHidden', detail }];
}
