import { LRUCache } from 'lru-cache';
import type { Caller } from '../../identity/caller.ts';
import type { CallerFacts } from '../../operation/apply-rules.ts';
import { celValue, type Facts } from '../../policy/condition.ts';
import { type Limits, mostGenerous } from '../../policy/limits.ts';
import { holds } from '../../policy/requirement.ts';
import { heldRoles } from '../../policy/roles.ts';
import type { JsonObject } from '../../text/json.ts';
import { type Exemptions, exemptionsOf } from '../../view/conditions/exemptions.ts';
import { type ActivePresets, activePresets } from '../../view/presets.ts';
import type { Rules } from '../../view/rules.ts';

/** All that the policy gives to one role set, except its view. */
export interface Profile {
  /** Only the roles that some rule names. */
  readonly roles: ReadonlySet<string>;
  readonly limits: Limits;
  readonly presets: ActivePresets;
  readonly exemptions: Exemptions;
  readonly mayIntrospect: boolean;
  readonly maySendUntrusted: boolean;
  /** Equal for profiles that can share plans, given the same view. */
  readonly planKey: string;
}

/** One caller under one policy. */
export class Access implements CallerFacts {
  readonly claims: Readonly<JsonObject>;
  readonly roles: ReadonlySet<string>;
  readonly profile: Profile;
  #facts: Facts | undefined;

  constructor(claims: Readonly<JsonObject>, roles: ReadonlySet<string>, profile: Profile) {
    this.claims = claims;
    this.roles = roles;
    this.profile = profile;
  }

  facts(): Facts {
    this.#facts ??= { claims: celValue(this.claims), roles: [...this.roles] };
    return this.#facts;
  }
}

export function profileOf({ policy, presets: table }: Rules, roles: ReadonlySet<string>): Profile {
  const ofRoles = [...roles].map((name) => policy.roles.get(name)?.limits ?? {});
  const limits = mostGenerous(policy.limits, ofRoles);
  const presets = activePresets(policy.presets, table, roles);
  const exemptions = exemptionsOf(policy, roles);
  const mayIntrospect = holds(policy.introspection, roles);
  const { bodyBytes, tokens, depth, aliases, fields, inputDepth, cost } = limits;
  return {
    roles,
    limits,
    presets,
    exemptions,
    mayIntrospect,
    maySendUntrusted: holds(policy.untrustedDocuments, roles),
    planKey: [
      presets.key,
      exemptions.key,
      Number(mayIntrospect),
      bodyBytes,
      tokens,
      depth,
      aliases,
      fields,
      inputDepth,
      cost,
    ].join(),
  };
}

/** Remembers each caller's access for as long as the identity layer remembers the caller. */
export class AccessCache {
  readonly #rules: Rules;
  readonly #byCaller = new WeakMap<Caller, Access>();
  readonly #profiles: LRUCache<string, Profile>;

  constructor(rules: Rules, maxBytes: number) {
    this.#rules = rules;
    // A profile also keeps alive the key of its view: two bytes for sixteen elements.
    const bytes = 1000 + rules.index.elements.length / 8;
    this.#profiles = new LRUCache({
      max: 5000,
      maxSize: maxBytes,
      sizeCalculation: ({ presets }, key) =>
        Math.ceil(bytes + 8 * key.length + 100 * presets.byElement.size),
    });
  }

  get size(): number {
    return this.#profiles.size;
  }

  of(caller: Caller): Access {
    let access = this.#byCaller.get(caller);
    if (!access) {
      const roles = heldRoles(this.#rules.policy, caller);
      access = new Access(caller.claims, roles, this.profileFor(roles));
      this.#byCaller.set(caller, access);
    }
    return access;
  }

  profileFor(roles: ReadonlySet<string>): Profile {
    const named = [...roles].filter((name) => this.#rules.roleNames.has(name)).sort();
    const key = JSON.stringify(named);
    let profile = this.#profiles.get(key);
    if (!profile) {
      profile = profileOf(this.#rules, new Set(named));
      this.#profiles.set(key, profile);
    }
    return profile;
  }
}
