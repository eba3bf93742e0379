/**
 * The arguments that the upstream's resolver must get, given those that the caller's view would
 * resolve.
 */
import {
  coerceInputValue,
  GraphQLScalarType,
  getNamedType,
  getNullableType,
  isInputObjectType,
  isNonNullType,
} from 'graphql';

/** A claim is missing or does not fit, or a value that a preset had to create is not valid. */
export class Unfillable extends Error {}

const ANYTHING = new GraphQLScalarType({ name: 'Anything' });

/** A claim of plain digits fills an Int, and an integer fills a String. */
function converted(claim, type) {
  const { name } = getNamedType(type);
  if (name === 'Int' && typeof claim === 'string' && /^(0|-?[1-9][0-9]*)$/.test(claim)) {
    return Number(claim);
  }
  return name === 'String' && Number.isSafeInteger(claim) ? String(claim) : claim;
}

export function upstreamArguments(field, given, { claims, byCoordinate, presetOf }) {
  const fieldsOf = (type) => Object.values(type.getFields());
  const presetAt = (type, { name }) => presetOf(byCoordinate.get(`${type}.${name}`));

  function filling({ claim, value }, type) {
    const found = claim ? claim.split('.').reduce((holder, key) => holder?.[key], claims) : value;
    if (found === undefined) {
      throw new Unfillable();
    }
    return coerceInputValue(claim ? converted(found, type) : found, type, () => {
      throw new Unfillable();
    });
  }

  function force(value, declared, [name, ...rest], preset) {
    if (name === undefined) {
      return filling(preset, declared);
    }
    const field = getNullableType(declared).getFields()[name];
    // The input field's own preset wins. This one still needs its claim, which then need not fit.
    if (presetAt(getNullableType(declared), field)) {
      filling(preset, ANYTHING);
      return { ...value };
    }
    const inner = value?.[name] === undefined ? field.defaultValue : value[name];
    return { ...value, [name]: force(inner, field.type, rest, preset) };
  }

  /** Adds the presets of input fields, and the defaults of hidden ones. */
  function fill(value, declared) {
    const type = getNamedType(declared);
    if (value == null && isNonNullType(declared)) {
      throw new Unfillable();
    }
    if (value == null || !isInputObjectType(type)) {
      return value;
    }
    if (Array.isArray(value)) {
      return value.map((item) => fill(item, getNullableType(declared).ofType));
    }
    const entries = fieldsOf(type).map((field) => {
      const preset = presetAt(type, field);
      const own = value[field.name] === undefined ? field.defaultValue : value[field.name];
      return [field.name, preset ? filling(preset, field.type) : fill(own, field.type)];
    });
    const filled = entries.filter(([, inner]) => inner !== undefined);
    if (type.isOneOf && filled.length !== 1) {
      throw new Unfillable();
    }
    return Object.fromEntries(filled);
  }

  const entries = field.definition.args.map(({ name, type, defaultValue }) => {
    const preset = presetOf(byCoordinate.get(`${field.coordinate}(${name}:)`));
    let value = given[name] === undefined ? defaultValue : given[name];
    if (preset) {
      value = force(value, type, preset.path?.split('.') ?? [], preset);
    }
    const input = getNullableType(type);
    if (isInputObjectType(input) && fieldsOf(input).some((inner) => presetAt(input, inner))) {
      value ??= {};
    }
    return [name, fill(value, type)];
  });
  return JSON.parse(JSON.stringify(Object.fromEntries(entries)));
}
