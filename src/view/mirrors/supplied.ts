/** Finds the required inputs that presets with paths fill. Hiding those takes nothing along. */
import type { Element } from '../elements.ts';
import type { Removal } from '../hiding.ts';
import type { ActivePresets, PresetTable } from '../presets.ts';

type Path = readonly string[];

interface Paths {
  readonly presets: PresetTable;
  /** The arguments and input fields that some path crosses. */
  readonly inputs: ReadonlySet<Element>;
  readonly maxLength: number;
  /** A hidden field is never called, so its arguments need no preset. */
  readonly hidden: ReadonlySet<Element>;
}

export function suppliedByPaths(
  { byElement }: ActivePresets,
  seeds: readonly Removal[],
): Element[] {
  const all = [...byElement].flatMap(([input, presets]) =>
    presets.filter(({ path }) => path.length > 0).map(({ path }) => inputsOnPath(input, path)),
  );
  if (all.length === 0) {
    return [];
  }
  const paths: Paths = {
    presets: byElement,
    inputs: new Set(all.flat()),
    maxLength: all.reduce((max, { length }) => Math.max(max, length), 0),
    hidden: new Set(seeds.map(([element]) => element)),
  };
  return [...paths.inputs].filter((input) => input.isRequired && isWhole(input, [], paths));
}

/** An argument or input field, and the input fields that a path names beneath it. */
export function inputsOnPath(input: Element, path: Path): Element[] {
  const inputs = [input];
  for (const name of path) {
    inputs.push(...(inputs.at(-1)?.type?.children.filter((field) => field.name === name) ?? []));
  }
  return inputs;
}

/** A path creates its parents, so an input is whole once each of its required fields is. */
function isWhole(input: Element, path: Path, paths: Paths): boolean {
  if (isFilled(input, path, paths)) {
    return true;
  }
  const members = inputsOnPath(input, path).at(-1)?.type?.children ?? [];
  const whole = members.filter(
    (member) =>
      path.length < paths.maxLength &&
      paths.inputs.has(member) &&
      isWhole(input, [...path, member.name], paths),
  );
  return (
    whole.length > 0 && members.every((member) => !member.isRequired || whole.includes(member))
  );
}

/** Whether a preset sets `path` beneath the input, wherever a caller can give that input. */
function isFilled(input: Element, path: Path, paths: Paths): boolean {
  const { kind, name, parent } = input;
  if (!parent || path.length > paths.maxLength) {
    return false;
  }
  const presets = paths.presets.get(input) ?? [];
  if (presets.some((preset) => preset.path.every((key, at) => key === path[at]))) {
    return true;
  }
  return kind === 'argument'
    ? paths.hidden.has(parent)
    : parent.users.every((user) => isFilled(user, [name, ...path], paths));
}
