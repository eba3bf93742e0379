/**
 * Every way in which one caller's access differs between two policies. What cannot be proved
 * narrower is a gain.
 */
import { profileOf } from '../../gateway/snapshot/access.ts';
import type { Limits, Rate } from '../../policy/limits.ts';
import type { Element } from '../../view/elements.ts';
import type { RoleNames } from '../callers.ts';
import { presetEffect } from '../explain/element.ts';
import type { Inspector } from '../inspector.ts';
import { conditionChanges } from './conditions.ts';
import { whyMirrorIsHidden } from './mirrors.ts';
import { roleChanges } from './roles.ts';
import { type Change, coordinatesOf, type Side, sideOf } from './side.ts';

export function changesFor(base: Inspector, next: Inspector, names: RoleNames): Change[] {
  const [before, after] = [sideOf(base, names), sideOf(next, names)];
  const visibility = [...onlyIn(after, before, 'gain'), ...onlyIn(before, after, 'loss')];
  const roles = roleChanges(before, after, names);
  if (before.isEmpty || after.isEmpty) {
    return [...visibility, ...roles];
  }
  return [
    ...visibility,
    ...conditionChanges(before, after),
    ...presetChanges(before, after),
    ...roles,
    ...profileChanges(before, after),
  ];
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
    .map(({ coordinate }) => {
      const why = whyMirrorIsHidden(other, coordinate);
      const detail = why && `${effect === 'gain' ? 'was hidden' : 'hidden'} because ${why}`;
      return { effect, kind: 'visibility', subject: coordinate, ...(detail && { detail }) };
    });
}

/** Compares the presets on one input, each given as its effect. */
function effectChanges(subject: string, before: string[], after: string[]): Change[] {
  const kind = 'preset';
  const removed = before.filter((text) => !after.includes(text)).join('; ');
  const added = after.filter((text) => !before.includes(text)).join('; ');
  if (!removed) {
    return added ? [{ effect: 'loss', kind, subject, detail: `new preset: ${added}` }] : [];
  }
  const detail = added
    ? `preset changed from: ${removed}, to: ${added}`
    : `preset removed: ${removed}`;
  return [{ effect: 'gain', kind, subject, detail }];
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
    const changes = effectChanges(coordinate, effects(before, old), effects(after, now));
    // A new preset on an input that was hidden sets what the caller could not.
    const wasHidden = old !== undefined && !before.seen(coordinate);
    return changes.map((change) => (wasHidden ? { ...change, effect: 'gain' } : change));
  });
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
