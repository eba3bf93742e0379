import { LRUCache } from 'lru-cache';
import { BoundedWeakMap } from '../../bounded-weak-map.ts';
import { maxCacheBytes } from '../../cache-sizes.ts';
import type { Caller } from '../../identity/caller.ts';
import type { CallerFacts } from '../../operation/apply-rules.ts';
import { celClaimsBytes } from '../../policy/cel/facts-size.ts';
import { celValue, type Facts } from '../../policy/condition.ts';
import { type Limits, mostGenerous } from '../../policy/limits.ts';
import { holds } from '../../policy/requirement.ts';
import { heldRoles } from '../../policy/roles.ts';
import { ownCopy, textBytes } from '../../text/heap-size.ts';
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

/** An access, and its Set while that is empty. */
const ACCESS_BYTES = 128;
/** A Set doubles when it is full, so each member may take two slots. */
const MEMBER_BYTES = 40;
/** The facts' object and list, and their slot among the claims without nulls. */
const FACTS_BYTES = 160;
const SLOT_BYTES = 8;
/** A profile's objects while they are empty, with its slots in this cache and in that of views. */
const PROFILE_BYTES = 1600;
/** An element's slots in a Map, and its list of presets. */
const PRESET_BYTES = 256;

/** One caller under one policy. */
export class Access implements CallerFacts {
  readonly claims: Readonly<JsonObject>;
  readonly roles: ReadonlySet<string>;
  readonly profile: Profile;
  readonly #onGrowth: ((bytes: number) => void) | undefined;
  #facts: Facts | undefined;

  /** `onGrowth` is told what the facts take, once a condition needs them. */
  constructor(
    claims: Readonly<JsonObject>,
    roles: ReadonlySet<string>,
    profile: Profile,
    onGrowth?: (bytes: number) => void,
  ) {
    this.claims = claims;
    this.roles = roles;
    this.profile = profile;
    this.#onGrowth = onGrowth;
  }

  facts(): Facts {
    if (!this.#facts) {
      const claims = celValue(this.claims);
      this.#facts = { claims, roles: [...this.roles] };
      this.#onGrowth?.(FACTS_BYTES + celClaimsBytes(claims) + SLOT_BYTES * this.roles.size);
    }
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

/** Remembers each caller's access while there is room, and the identity layer has the caller. */
export class AccessCache {
  readonly #rules: Rules;
  readonly #byCaller = new BoundedWeakMap<Caller, Access>(maxCacheBytes('accesses'));
  readonly #grow = (bytes: number): void => this.#byCaller.grow(bytes);
  readonly #profiles: LRUCache<string, Profile>;

  constructor(rules: Rules, maxBytes: number) {
    this.#rules = rules;
    this.#profiles = new LRUCache({
      max: 5000,
      maxSize: maxBytes,
      sizeCalculation: (profile, key) => profileBytes(rules, profile, key),
      // Callers' accesses may still hold it.
      dispose: (profile, key) => this.#grow(profileBytes(rules, profile, key)),
    });
  }

  get size(): number {
    return this.#profiles.size;
  }

  of(caller: Caller): Access {
    let access = this.#byCaller.get(caller);
    if (!access) {
      const roles = heldRoles(this.#rules.policy, caller);
      access = new Access(caller.claims, roles, this.profileFor(roles), this.#grow);
      this.#byCaller.set(caller, access, accessBytes(caller, roles));
    }
    return access;
  }

  profileFor(roles: ReadonlySet<string>): Profile {
    const named = [...roles].filter((name) => this.#rules.roleNames.has(name)).sort();
    const key = JSON.stringify(named);
    let profile = this.#profiles.get(key);
    if (!profile) {
      profile = profileOf(this.#rules, new Set(named.map(ownCopy)));
      this.#profiles.set(key, profile);
    }
    return profile;
  }
}

/** A role's name belongs to the caller or to the policy. Only that of a scope is made anew. */
function accessBytes({ scopes }: Caller, roles: ReadonlySet<string>): number {
  const ofScopes = scopes.reduce((sum, scope) => sum + MEMBER_BYTES + textBytes(scope), 0);
  return ACCESS_BYTES + MEMBER_BYTES * roles.size + ofScopes;
}

function profileBytes({ index }: Rules, { roles, presets, planKey }: Profile, key: string): number {
  // A profile also keeps alive the key of its view: two bytes for sixteen elements.
  const ofView = Math.ceil(index.elements.length / 8);
  // The names are in the key and in the Set. The parts of `planKey` are kept too.
  const ofTexts = 2 * (textBytes(key) + textBytes(planKey));
  const ofSets = MEMBER_BYTES * (2 * roles.size + presets.inputs.size);
  return PROFILE_BYTES + ofView + ofTexts + ofSets + PRESET_BYTES * presets.byElement.size;
}
