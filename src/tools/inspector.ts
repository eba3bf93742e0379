import { LRUCache } from 'lru-cache';
import { Access } from '../gateway/snapshot/access.ts';
import { Snapshot } from '../gateway/snapshot/snapshot.ts';
import type { Element } from '../view/elements.ts';
import type { Rules } from '../view/rules.ts';
import { decideVisibility, type Visibility } from '../view/visibility.ts';
import { type RoleNames, type SupposedCaller, supposedRoles } from './callers.ts';

const AUDIT_NOTE =
  'The policy has "onHidden: audit", so serve enforces none of it. This is as if it did.';

/**
 * A policy on a schema, ready for questions about many callers. A policy in audit mode is judged as
 * if it were enforced.
 */
export class Inspector {
  readonly rules: Rules;
  readonly snapshot: Snapshot;
  readonly isAudit: boolean;
  readonly #visibilities = new LRUCache<string, Visibility>({ max: 200 });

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
    const visibility = this.#visibilities.get(key) ?? decideVisibility(this.rules, held);
    this.#visibilities.set(key, visibility);
    return visibility;
  }

  sees(names: RoleNames, { id }: Element): boolean {
    const { isEmpty, reasons } = this.visibility(this.held(names));
    return !isEmpty && !reasons[id];
  }
}
