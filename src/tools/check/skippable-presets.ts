/**
 * Presets on input fields that a caller can avoid. scrim creates an omitted argument to hold such a
 * field, but does not create an omitted list or nested input.
 */
import { getNullableType, isListType, isNonNullType } from 'graphql';
import type { Problem } from '../../text/problem.ts';
import type { Element, InputValue } from '../../view/elements.ts';
import { grouped, listed } from '../wording.ts';
import type { Viewer } from './finding.ts';

export function skippablePresets(viewers: readonly Viewer[]): Problem[] {
  const gaps = viewers.flatMap((viewer) =>
    [...viewer.presets.byElement].flatMap(([field, [preset]]) =>
      field.kind === 'inputField' && field.parent
        ? waysToOmit(viewer, field.parent).map((input) => ({
            field,
            place: preset?.pattern.place,
            input,
          }))
        : [],
    ),
  );
  return [...grouped(gaps, ({ field }) => field)].map(([field, group]) => {
    const inputs = listed([...new Set(group.map(({ input }) => input.coordinate))], 3);
    return {
      place: group[0].place,
      cause: `The preset on ${field.coordinate} is not applied where ${inputs} is left out.`,
      mend: 'If it filters what is read, put a preset with a path on the argument instead.',
    };
  });
}

function waysToOmit({ presets, reasons }: Viewer, presetType: Element): Element[] {
  const hasPreset = (type: Element): boolean =>
    type.children.some((field) => presets.byElement.has(field));
  const isVisible = (element: Element | undefined): boolean =>
    element !== undefined && !reasons[element.id];
  /** Whether the caller decides on this input, with no other preset at or beside it. */
  const isUsed = (input: Element): boolean => {
    const { kind, parent } = input;
    if (!parent || presets.byElement.has(input)) {
      return false;
    }
    if (kind === 'argument') {
      return isVisible(parent);
    }
    // An input type that holds nothing but the preset is hidden, while the field that takes it is
    // not.
    return (
      !hasPreset(parent) &&
      (isVisible(parent) || parent.users.some((user) => isVisible(user.parent)))
    );
  };

  const omissible: Element[] = [];
  const holders = new Set([presetType]);
  for (const holder of holders) {
    for (const input of holder.users.filter(isUsed)) {
      const { type } = input.definition as InputValue;
      const isCreated =
        input.kind === 'argument' && hasPreset(holder) && !isListType(getNullableType(type));
      if (!isNonNullType(type) && !isCreated) {
        omissible.push(input);
      } else if (input.kind === 'inputField' && input.parent) {
        holders.add(input.parent);
      }
    }
  }
  return omissible;
}
