/**
 * Every way in which one caller's access differs between two policies. What cannot be proved
 * narrower is a gain.
 */
import { profileOf } from '../../gateway/snapshot/access.ts';
import type { Condition } from '../../policy/condition.ts';
import type { Limits, Rate } from '../../policy/limits.ts';
import type { Element } from '../../view/elements.ts';
import type { Visibility } from '../../view/visibility.ts';
import { conditionsOf, ROLE_TEST, type RoleNames, rolesTestedBy } from '../callers.ts';
import { presetEffect } from '../explain/element.ts';
import type { Inspector } from '../inspector.ts';

export interface Change {
  readonly effect: 'gain' | 'loss';
  readonly kind: 'visibility' | 'guard' | 'preset' | 'role' | 'setting' | 'limit' | 'cost';
  /** A coordinate, a role or a key of the policy. */
  readonly subject: string;
  readonly detail?: string;
}

/** One caller under one policy. */
interface Side extends Visibility {
  readonly held: ReadonlySet<string>;
  /** The visible element at that coordinate. */
  seen(coordinate: string | undefined): Element | undefined;
}

export function changesFor(base: Inspector, next: Inspector, names: RoleNames): Change[] {
  const [before, after] = [sideOf(base, names), sideOf(next, names)];
  const visibility = [...onlyIn(after, before, 'gain'), ...onlyIn(before, after, 'loss')];
  const roles = roleChanges(before, after, names);
  if (before.isEmpty || after.isEmpty) {
    return [...visibility, ...roles];
  }
  return [
    ...visibility,
    ...guardChanges(before, after),
    ...presetChanges(before, after),
    ...roles,
    ...profileChanges(before, after),
  ];
}

function sideOf(inspector: Inspector, names: RoleNames): Side {
  const held = inspector.held(names);
  const visibility = inspector.visibility(held);
  const seen = (coordinate = ''): Element | undefined => {
    const element = inspector.rules.index.byCoordinate.get(coordinate);
    return element && !visibility.isEmpty && !visibility.reasons[element.id] ? element : undefined;
  };
  return { ...visibility, held, seen };
}

/**
 * What only `side` sees. Each field is listed. An argument, input field or enum value is listed
 * only when both sides see its parent.
 */
function onlyIn(side: Side, other: Side, effect: Change['effect']): Change[] {
  if (side.isEmpty) {
    return [];
  }
  return side.rules.index.elements
    .filter(({ id, coordinate }) => !side.reasons[id] && !other.seen(coordinate))
    .filter(({ kind, parent }) => !parent || kind === 'field' || other.seen(parent.coordinate))
    .map(({ coordinate }) => ({ effect, kind: 'visibility', subject: coordinate }));
}

/** Compares the rules of one kind on one element, each given as its text. */
function ruleChanges(
  kind: Change['kind'],
  subject: string,
  before: string[],
  after: string[],
): Change[] {
  const removed = before.filter((text) => !after.includes(text)).join('; ');
  const added = after.filter((text) => !before.includes(text)).join('; ');
  if (!removed) {
    return added ? [{ effect: 'loss', kind, subject, detail: `new ${kind}: ${added}` }] : [];
  }
  const detail = added
    ? `${kind} changed from: ${removed}, to: ${added}`
    : `${kind} removed: ${removed}`;
  return [{ effect: 'gain', kind, subject, detail }];
}

function coordinatesOf(...tables: ReadonlyMap<Element, unknown>[]): string[] {
  return [
    ...new Set(tables.flatMap((table) => [...table.keys()].map(({ coordinate }) => coordinate))),
  ];
}

function guardChanges(before: Side, after: Side): Change[] {
  return coordinatesOf(before.rules.guards, after.rules.guards).flatMap((coordinate): Change[] => {
    const [old, now] = [before, after].map(({ rules, seen }) => {
      const field = seen(coordinate);
      return field && (rules.guards.get(field) ?? []);
    });
    if (!old || !now) {
      return [];
    }
    const [wasBroken, isBroken] = [old, now].map((guards) => guards.find(({ mistake }) => mistake));
    // One guard that is never true closes the field, whatever becomes of the others.
    if (isBroken) {
      const detail = `guard is now false: ${isBroken.text}`;
      return wasBroken ? [] : [{ effect: 'loss', kind: 'guard', subject: coordinate, detail }];
    }
    const texts = (guards: readonly Condition[]): string[] => guards.map(({ text }) => text.trim());
    return ruleChanges('guard', coordinate, texts(old), texts(now));
  });
}

function presetChanges(before: Side, after: Side): Change[] {
  return coordinatesOf(before.presets.byElement, after.presets.byElement).flatMap((coordinate) => {
    const [old, now] = [before, after].map(({ rules }) => rules.index.byCoordinate.get(coordinate));
    const owner = (old ?? now)?.parent;
    // An input type with nothing but presets is hidden, while the fields that take it are not.
    const carriers = [owner, ...(owner?.users.map(({ parent }) => parent) ?? [])];
    if (
      !carriers.some(
        (carrier) => before.seen(carrier?.coordinate) && after.seen(carrier?.coordinate),
      )
    ) {
      return [];
    }
    const effects = ({ presets }: Side, input: Element | undefined): string[] =>
      (input && presets.byElement.get(input)?.map(presetEffect)) ?? [];
    const changes = ruleChanges('preset', coordinate, effects(before, old), effects(after, now));
    // A new preset on an input that was hidden sets what the caller could not.
    const wasHidden = old !== undefined && !before.seen(coordinate);
    return changes.map((change) => (wasHidden ? { ...change, effect: 'gain' } : change));
  });
}

function roleChanges(before: Side, after: Side, names: RoleNames): Change[] {
  const conditions = conditionsOf(after.rules.policy);
  const readers = (role: string): Condition[] =>
    conditions.filter(
      (each) =>
        rolesTestedBy(each).includes(role) || /\broles\b/.test(each.text.replace(ROLE_TEST, '')),
    );
  const inherited = [...new Set([...before.held, ...after.held])]
    .filter((role) => before.held.has(role) !== after.held.has(role) && readers(role).length > 0)
    .map((role): Change => {
      const isHeld = after.held.has(role);
      const mayBeNegated = readers(role).some(({ text }) => /[!?]|false|size/.test(text));
      const detail = `${isHeld ? 'now holds' : 'no longer holds'} this role, which a condition reads`;
      return {
        effect: isHeld || mayBeNegated ? 'gain' : 'loss',
        kind: 'role',
        subject: role,
        detail,
      };
    });

  const [role = ''] = names;
  const [old, now] = [before, after].map(({ rules }) =>
    rules.policy.roles.get(role)?.when?.text.trim(),
  );
  const isInBoth =
    names.length === 1 && before.rules.roleNames.has(role) && after.rules.roleNames.has(role);
  if (old === now || !isInBoth) {
    return inherited;
  }
  const source = (when: string | undefined): string =>
    when ? `when ${when}` : 'by the roles claim';
  const detail = `was held ${source(old)}, and is now held ${source(now)}`;
  const effect = after.rules.policy.roles.get(role)?.when?.mistake ? 'loss' : 'gain';
  return [...inherited, { effect, kind: 'role', subject: role, detail }];
}

function profileChanges(before: Side, after: Side): Change[] {
  const [old, now] = [profileOf(before.rules, before.held), profileOf(after.rules, after.held)];
  const setting = (subject: string, had: boolean, has: boolean): Change[] =>
    had === has ? [] : [{ effect: has ? 'gain' : 'loss', kind: 'setting', subject }];
  const keys = Object.keys({ ...old.limits, ...now.limits }) as (keyof Limits)[];
  return [
    ...setting('introspection', old.mayIntrospect, now.mayIntrospect),
    ...setting('untrustedDocuments', old.maySendUntrusted, now.maySendUntrusted),
    ...keys.flatMap((key) => limitChange(key, old.limits[key], now.limits[key])),
    ...(old.limits.cost && now.limits.cost ? costChanges(before, after) : []),
  ];
}

function limitChange(
  key: string,
  old: number | Rate | undefined,
  now: number | Rate | undefined,
): Change[] {
  const size = (limit: typeof old): number =>
    typeof limit === 'object'
      ? limit.requests / limit.seconds
      : (limit ?? Number.POSITIVE_INFINITY);
  const shown = (limit: typeof old): string =>
    typeof limit === 'object' ? `${limit.requests} in ${limit.seconds} s` : String(limit ?? 'none');
  if (size(old) === size(now)) {
    return [];
  }
  const detail = `from ${shown(old)} to ${shown(now)}`;
  return [
    {
      effect: size(now) > size(old) ? 'gain' : 'loss',
      kind: 'limit',
      subject: `limits.${key}`,
      detail,
    },
  ];
}

function costChanges(before: Side, after: Side): Change[] {
  return coordinatesOf(before.rules.costs.weights, after.rules.costs.weights).flatMap(
    (subject): Change[] => {
      const [old, now] = [before.seen(subject), after.seen(subject)];
      if (!old || !now) {
        return [];
      }
      const [had, has] = [before.rules.costs.weights.get(old), after.rules.costs.weights.get(now)];
      if (had === has) {
        return [];
      }
      // A default weight is 0 or 1, by the kind of element.
      const effect = (has ?? 0) < (had ?? 1) ? 'gain' : 'loss';
      return [
        {
          effect,
          kind: 'cost',
          subject,
          detail: `cost from ${had ?? 'the default'} to ${has ?? 'the default'}`,
        },
      ];
    },
  );
}
