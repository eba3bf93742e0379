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
import { withImplementations } from './access-directives.ts';
import type { Binder } from './binder.ts';
import type { Element, InputValue } from './elements.ts';

export type PresetTable = ReadonlyMap<Element, readonly Preset[]>;

/** The presets that apply to one role set. */
export interface ActivePresets {
  /** Equal for role sets to which the same presets apply. */
  readonly key: string;
  readonly byElement: PresetTable;
  /** The input types whose values can hold a preset input field, at any depth. */
  readonly inputs: ReadonlySet<Element>;
}

export const NO_PRESETS: ActivePresets = { key: '', byElement: new Map(), inputs: new Set() };

export function bindPresets({ policy, find, errors }: Binder): PresetTable {
  const table = new Map<Element, Preset[]>();
  for (const preset of policy.presets) {
    for (const element of withImplementations(find(preset.pattern, 'presets'))) {
      const others = table.get(element) ?? [];
      const fault = misfit(preset, element) ?? overlap(preset, others, element);
      if (fault) {
        errors.push({ place: preset.pattern.place, ...fault });
      }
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
