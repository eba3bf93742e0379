import { LRUCache } from 'lru-cache';
import { maxCacheBytes } from '../cache-sizes.ts';
import { Access } from '../gateway/snapshot/access.ts';
import { Snapshot } from '../gateway/snapshot/snapshot.ts';
import { LRU_ENTRY_BYTES, textBytes } from '../text/heap-size.ts';
import type { Element } from '../view/elements.ts';
import type { Rules } from '../view/rules.ts';
import { decideVisibility, type Visibility } from '../view/visibility.ts';
import { type RoleNames, type SupposedCaller, supposedRoles } from './callers.ts';

const AUDIT_NOTE =
  'The policy has "onHidden: audit", so serve enforces none of it. This is as if it did.';

const VISIBILITY_BYTES = 1000;
const SLOT_BYTES = 8;
const REASON_BYTES = 56;
const PRESET_BYTES = 256;

/**
 * A policy on a schema, ready for questions about many callers. A policy in audit mode is judged as
 * if it were enforced.
 */
export class Inspector {
  readonly rules: Rules;
  readonly snapshot: Snapshot;
  readonly isAudit: boolean;
  readonly #visibilities = new LRUCache<string, Visibility>({
    max: 200,
    maxSize: maxCacheBytes('inspectedVisibilities'),
    sizeCalculation: (visibility, key) =>
      LRU_ENTRY_BYTES + textBytes(key) + visibilityBytes(visibility),
  });

  constructor(rules: Rules) {
    const served = new Snapshot(rules);
    this.snapshot = served.audited ?? served;
    this.rules = this.snapshot.rules;
    this.isAudit = served.audited !== undefined;
  }

  /** What a reader of any result must know. */
  get notes(): string[] {
    return this.isAudit ? [AUDIT_NOTE] : [];
  }

  held(names: RoleNames): Set<string> {
    return supposedRoles(this.rules.policy, names);
  }

  access({ claims = {}, roles }: SupposedCaller): Access {
    return new Access(claims, roles, this.snapshot.access.profileFor(roles));
  }

  visibility(held: ReadonlySet<string>): Visibility {
    const key = JSON.stringify([...held].filter((name) => this.rules.roleNames.has(name)).sort());
    let visibility = this.#visibilities.get(key);
    if (!visibility) {
      visibility = decideVisibility(this.rules, held);
      this.#visibilities.set(key, visibility);
    }
    return visibility;
  }

  sees(names: RoleNames, { id }: Element): boolean {
    const { isEmpty, reasons } = this.visibility(this.held(names));
    return !isEmpty && !reasons[id];
  }
}

function visibilityBytes({ reasons, presets }: Visibility): number {
  const hidden = reasons.reduce((count, reason) => (reason ? count + 1 : count), 0);
  const ofPresets = PRESET_BYTES * (presets.byElement.size + presets.inputs.size);
  return VISIBILITY_BYTES + SLOT_BYTES * reasons.length + REASON_BYTES * hidden + ofPresets;
}
