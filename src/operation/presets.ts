/**
 * Computes the arguments that presets touch. Each goes upstream whole, as a variable of its own.
 */
import { type GraphQLInputType, getNullableType, isInputObjectType } from 'graphql';
import type { Preset } from '../policy/policy.ts';
import { Refusal } from '../refusal.ts';
import { isJsonObject, type JsonObject, own, valueAt } from '../text/json.ts';
import { formatPlace } from '../text/problem.ts';
import type { Element, InputValue } from '../view/elements.ts';
import type { ActivePresets } from '../view/presets.ts';
import { InputCheck } from './input-check.ts';
import { defaultValue } from './input-values.ts';
import { claimAs } from './preset-claims.ts';

type Claims = Readonly<JsonObject>;

const EMPTY: Readonly<JsonObject> = {};

export function isTouched(input: Element, { byElement, inputs }: ActivePresets): boolean {
  return byElement.has(input) || (input.type !== undefined && inputs.has(input.type));
}

/** The value that the upstream gets for `argument`. `given` is the caller's, if they gave one. */
export function presetArgument(
  argument: Element,
  given: unknown,
  presets: ActivePresets,
  claims: Claims,
): unknown {
  const { type } = argument.definition as InputValue;
  let value = orDefault(given, argument);
  for (const preset of presets.byElement.get(argument) ?? []) {
    value = forced(value, argument, preset.path, presetValue(preset, argument, claims));
  }
  const hasPresetField = argument.type?.children.some((field) => presets.byElement.has(field));
  if (hasPresetField && isInputObjectType(getNullableType(type))) {
    value ??= {};
  }
  value = filled(value, argument.type, presets, claims);
  if (value !== undefined) {
    check(value, type, argument);
  }
  return value;
}

/** scrim applies an omitted input's default itself, so that the presets are filled into it. */
function orDefault(given: unknown, input: Element): unknown {
  return given === undefined ? defaultValue(input.definition as InputValue) : given;
}

function forced(
  value: unknown,
  input: Element,
  [name, ...rest]: readonly string[],
  leaf: unknown,
): unknown {
  const field = input.type?.children.find((child) => child.name === name);
  if (!field) {
    return leaf;
  }
  const parent = isJsonObject(value) ? value : {};
  return {
    ...parent,
    [field.name]: forced(orDefault(own(parent, field.name), field), field, rest, leaf),
  };
}

function filled(
  value: unknown,
  type: Element | undefined,
  presets: ActivePresets,
  claims: Claims,
): unknown {
  if (!type || !presets.inputs.has(type)) {
    return value;
  }
  if (Array.isArray(value)) {
    return value.map((item) => filled(item, type, presets, claims));
  }
  if (!isJsonObject(value)) {
    return value;
  }
  // V8 is ten times slower to add a key to a copy that starts with a spread of the original.
  const copy = { ...EMPTY, ...value };
  for (const field of type.children) {
    if (!isTouched(field, presets)) {
      continue;
    }
    const [preset] = presets.byElement.get(field) ?? [];
    const inner = preset
      ? presetValue(preset, field, claims)
      : filled(orDefault(own(value, field.name), field), field.type, presets, claims);
    if (inner !== undefined) {
      copy[field.name] = inner;
    }
  }
  return copy;
}

function presetValue(
  { claim, value, path, pattern }: Preset,
  target: Element,
  claims: Claims,
): unknown {
  if (claim === undefined) {
    return value;
  }
  const found = valueAt(claims, claim);
  // To most upstreams a null filter is no filter.
  if (found === undefined || found === null) {
    throw forbidden(
      target,
      `The preset at ${formatPlace(pattern.place)} needs the claim ${JSON.stringify(claim)}, which is missing.`,
    );
  }
  return claimAs((inputAt(target, path).definition as InputValue).type, found);
}

function inputAt(input: Element, [name, ...rest]: readonly string[]): Element {
  const field = input.type?.children.find((child) => child.name === name);
  return field ? inputAt(field, rest) : input;
}

function check(value: unknown, type: GraphQLInputType, argument: Element): void {
  if (!new InputCheck().fits(value, type)) {
    throw forbidden(
      argument,
      `With its presets filled in, the value does not fit ${type}. Check the claim's type.`,
    );
  }
}

/** The caller is not told which input it is, since that may be hidden. */
function forbidden({ coordinate }: Element, cause: string): Refusal {
  return new Refusal('FORBIDDEN', 'Your credential lacks a claim that this operation needs.', {
    detail: { coordinate, cause },
  });
}
