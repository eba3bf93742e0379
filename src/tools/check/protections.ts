/** Which fields have a guard or a preset for one caller, and what they reach past none of those. */
import { isTouched } from '../../operation/presets.ts';
import type { Preset } from '../../policy/policy.ts';
import type { Place } from '../../text/problem.ts';
import type { BoundCondition } from '../../view/conditions/bind.ts';
import type { Element } from '../../view/elements.ts';
import { bindingGuards, bindingObjectRules } from '../binding.ts';
import { objectTypesOf } from '../shapes.ts';
import type { Viewer } from './finding.ts';

export interface Protection {
  readonly kind: 'guard' | 'preset';
  readonly place: Place | undefined;
  readonly guards: readonly BoundCondition[];
  readonly presets: readonly { readonly input: Element; readonly preset: Preset }[];
}

/** By convention, such a root field gives the caller's own data. */
const OWN_DATA = /^(me|viewer|self|(my|current)[A-Z_]\w*)$/;

export function protectionOf(viewer: Viewer, field: Element): Protection | undefined {
  const guards = bindingGuards(viewer.rules, viewer.held, field);
  const presets = presetsOn(viewer, field);
  if (guards[0]) {
    return { kind: 'guard', place: guards[0].place, guards, presets };
  }
  return presets[0] && { kind: 'preset', place: presets[0].preset.pattern.place, guards, presets };
}

/** The nearest come first. */
function presetsOn({ presets }: Viewer, field: Element): Protection['presets'] {
  const inputs = new Set(field.children.filter((input) => isTouched(input, presets)));
  for (const input of inputs) {
    for (const inner of input.type?.children.filter((each) => isTouched(each, presets)) ?? []) {
      inputs.add(inner);
    }
  }
  return [...inputs].flatMap((input) =>
    (presets.byElement.get(input) ?? []).map((preset) => ({ input, preset })),
  );
}

/**
 * Whether a field's guards and presets can keep a caller to their own objects. A guard on a page's
 * size cannot, and neither can a fixed value where the rules on objects go by claims.
 */
export function keepsToOwn({ guards, presets }: Protection, { rules }: Viewer): boolean {
  const isOnArgumentsAlone = (guard: BoundCondition): boolean =>
    guard.variables.has('args') && !guard.fetch && !guard.variables.has('claims');
  const goesByClaims = rules.policy.objects.some(({ condition }) =>
    condition.variables.has('claims'),
  );
  return (
    !guards.every(isOnArgumentsAlone) ||
    presets.some(({ preset }) => preset.claim !== undefined || !goesByClaims)
  );
}

export function isRuled({ rules, held }: Viewer, type: Element): boolean {
  return bindingObjectRules(rules, held, type).length > 0;
}

/** A field that the caller reaches with nothing in the way, and the shortest path to it. */
export interface OpenField {
  readonly field: Element;
  readonly path: string;
}

/**
 * A path ends before a protected field, and at an object under a rule. What lies beyond those is
 * taken to be the caller's own. `counts` says which protections do.
 */
export function openFields(
  viewer: Viewer,
  counts: (protection: Protection, viewer: Viewer) => boolean = () => true,
): OpenField[] {
  const { rules, reasons } = viewer;
  const { roots } = rules.index;
  const isVisible = ({ id }: Element): boolean => !reasons[id];
  const open: OpenField[] = [];
  // The map grows while it is read, breadth first.
  const paths = new Map(roots.filter(isVisible).map((root) => [root, '']));
  for (const [type, start] of paths) {
    for (const field of type.children.filter(isVisible)) {
      const protection = protectionOf(viewer, field);
      const isProtected = protection !== undefined && counts(protection, viewer);
      if (isProtected || (roots.includes(type) && OWN_DATA.test(field.name))) {
        continue;
      }
      const path = start ? `${start} > ${field.coordinate}` : field.coordinate;
      open.push({ field, path });
      for (const target of objectTypesOf(field.type).filter(isVisible)) {
        if (!paths.has(target) && !isRuled(viewer, target)) {
          paths.set(target, path);
        }
      }
    }
  }
  return open;
}
