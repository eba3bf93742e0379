import { assumedRoles } from '../../policy/roles.ts';
import type { Snapshot } from './snapshot.ts';

/** Warming every role of a very large policy would hold up a reload, and evict what it built. */
const MAX_WARMED = 50;

/** Builds the views of a visitor, of a caller without roles, and of each declared role alone. */
export async function warm({ rules: { policy }, access, views }: Snapshot): Promise<void> {
  const declared = [...policy.roles.keys()].slice(0, MAX_WARMED).map((name) => [name]);
  for (const names of [['anonymous'], [], ...declared]) {
    await views.warm(access.profileFor(assumedRoles(policy, names)));
  }
}
