/** Finds the required inputs that presets with paths fill, so that hiding them takes nothing along. */
import type { Element } from '../elements.ts';
import type { Removal } from '../hiding.ts';
import type { ActivePresets } from '../presets.ts';

type Path = readonly string[];

/** A field among the `seeds` cannot be called, so its arguments need no preset. */
export function suppliedByPaths(presets: ActivePresets, seeds: readonly Removal[]): Element[] {
  const hidden = new Set(presets.byElement.size > 0 ? seeds.map(([element]) => element) : []);
  const isFilled = (input: Element, path: Path, outer: readonly Element[]): boolean => {
    const { kind, name, parent } = input;
    if (!parent || outer.includes(input)) {
      return false;
    }
    const own = presets.byElement.get(input) ?? [];
    if (own.some((preset) => preset.path.every((key, at) => key === path[at]))) {
      return true;
    }
    if (kind === 'argument') {
      return hidden.has(parent);
    }
    return parent.users.every((user) => isFilled(user, [name, ...path], [...outer, input]));
  };
  // Paths create their parents, so an input is whole once each of its required fields is.
  const isWhole = (input: Element, at: Element, path: Path): boolean => {
    if (isFilled(input, path, [])) {
      return true;
    }
    const members = at.type?.children.filter((member) => onPaths.has(member)) ?? [];
    const required = at.type?.children.filter(({ isRequired }) => isRequired) ?? [];
    const isWholeMember = (member: Element): boolean =>
      path.length < longest &&
      onPaths.has(member) &&
      isWhole(input, member, [...path, member.name]);
    return members.some(isWholeMember) && required.every(isWholeMember);
  };

  const onPaths = new Set<Element>();
  let longest = 0;
  for (const [argument, all] of presets.byElement) {
    for (const { path } of all) {
      longest = Math.max(longest, path.length);
      for (const input of inputsOnPath(argument, path)) {
        onPaths.add(input);
      }
    }
  }
  return [...onPaths].filter((input) => input.isRequired && isWhole(input, input, []));
}

/** An argument or input field, and the input fields that a preset's path names beneath it. */
export function inputsOnPath(input: Element, path: Path): Element[] {
  const inputs = [input];
  for (const name of path) {
    inputs.push(...(inputs.at(-1)?.type?.children.filter((field) => field.name === name) ?? []));
  }
  return inputs;
}
