import {
  coerceInputValue,
  type GraphQLInputType,
  getNullableType,
  isInputObjectType,
} from 'graphql';
import type { Preset } from '../policy/policy.ts';
import { holds } from '../policy/requirement.ts';
import { stringifyJson } from '../text/json.ts';
import { formatPlace, type Problem } from '../text/problem.ts';
import { didYouMean } from '../text/suggest.ts';
import type { Binder } from './binder.ts';
import { type Element, type InputValue, withImplementations } from './elements.ts';

export type PresetTable = ReadonlyMap<Element, readonly Preset[]>;

/** The presets that apply to one role set. */
export interface ActivePresets {
  /** Equal for role sets to which the same presets apply. */
  readonly key: string;
  readonly byElement: PresetTable;
  /** The input types whose values can hold a preset input field, at any depth. */
  readonly inputs: ReadonlySet<Element>;
}

export function bindPresets(binder: Binder): PresetTable {
  const { policy, find, errors } = binder;
  const table = new Map<Element, Preset[]>();
  for (const preset of policy.presets) {
    for (const element of withImplementations(find(preset.pattern, 'presets'))) {
      const others = table.get(element) ?? [];
      const fault = misfit(preset, element) ?? overlap(preset, others, element);
      if (fault) {
        errors.push({ place: preset.pattern.place, ...fault });
      }
      reportOneOf(preset, element, binder);
      table.set(element, [...others, preset]);
    }
  }
  return table;
}

export function activePresets(
  all: readonly Preset[],
  table: PresetTable,
  roles: ReadonlySet<string>,
): ActivePresets {
  const active = new Set(all.filter(({ unless }) => !holds(unless, roles)));
  const byElement = new Map<Element, readonly Preset[]>();
  const inputs = new Set<Element>();
  for (const [element, presets] of table) {
    const applying = presets.filter((preset) => active.has(preset));
    if (applying.length === 0) {
      continue;
    }
    byElement.set(element, applying);
    if (element.kind === 'inputField' && element.parent) {
      inputs.add(element.parent);
    }
  }
  for (const input of inputs) {
    for (const { kind, parent } of input.users) {
      if (kind === 'inputField' && parent) {
        inputs.add(parent);
      }
    }
  }
  return { key: all.map((preset) => Number(active.has(preset))).join(''), byElement, inputs };
}

/**
 * A `@oneOf` input takes exactly one field. When a preset sets one, a request that gives another
 * has two and is refused. With a path that may be meant, so it is only a warning.
 */
function reportOneOf({ pattern, path }: Preset, input: Element, binder: Binder): void {
  const members = [input];
  for (const name of path) {
    members.push(...(members.at(-1)?.type?.children.filter((field) => field.name === name) ?? []));
  }
  const member = members.find(
    ({ parent }) =>
      isInputObjectType(parent?.definition) &&
      parent.definition.isOneOf &&
      parent.children.length > 1,
  );
  if (!member) {
    return;
  }
  const problems = member === input ? binder.mistakes : binder.warnings;
  problems.push({
    place: pattern.place,
    cause: `The preset sets ${member.coordinate}, and ${member.parent?.name} is @oneOf, so a request that gives any other of its fields is refused.`,
    mend: 'Put the preset on an input outside the @oneOf, or use a guard.',
  });
}

function misfit(
  { path, value }: Preset,
  { kind, coordinate, definition }: Element,
): Problem | undefined {
  if (path.length > 0 && kind !== 'argument') {
    return {
      cause: `${coordinate} is an input field, and a path is for an argument.`,
      mend: 'Put the preset on the argument.',
    };
  }
  let type: GraphQLInputType = (definition as InputValue).type;
  for (const name of path) {
    const holder: GraphQLInputType = getNullableType(type);
    const cause = `The path "${path.join('.')}" does not fit ${coordinate}: ${holder}`;
    // An empty list would have no place for the value, and so would skip the preset.
    if (!isInputObjectType(holder)) {
      return {
        cause: `${cause} is not an input object.`,
        mend: 'For the items of a list, put the preset on the input field.',
      };
    }
    const fields = holder.getFields();
    const field = fields[name];
    if (!field) {
      return {
        cause: `${cause} has no field "${name}".`,
        mend: didYouMean(name, Object.keys(fields)),
      };
    }
    type = field.type;
  }
  let fits = true;
  if (value !== undefined) {
    coerceInputValue(JSON.parse(stringifyJson(value)), type, () => {
      fits = false;
    });
  }
  return fits
    ? undefined
    : {
        cause: `The preset value for ${coordinate} does not fit ${type}.`,
        mend: 'Give a value of that type.',
      };
}

/** Order never matters in a policy, so two presets must not write to one place. */
function overlap(
  { path }: Preset,
  others: readonly Preset[],
  { coordinate }: Element,
): Problem | undefined {
  const other = others.find((preset) =>
    path.every((name, at) => (preset.path[at] ?? name) === name),
  );
  return (
    other && {
      cause: `${coordinate} already has a preset, at ${formatPlace(other.pattern.place)}.`,
      mend: 'Keep one, or give them separate paths.',
    }
  );
}
