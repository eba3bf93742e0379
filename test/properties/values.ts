import {
  getNullableType,
  isEnumType,
  isInputObjectType,
  isListType,
  isNonNullType,
  isRequiredInputField,
} from 'graphql';

const SCALARS = {
  Int: [0, 1, 2, 30],
  Float: [1, 2.5],
  Boolean: [true, false],
  String: ['u1', 'u2', '', 'a "b" \\ #c\n\u2028}'],
  ID: ['u1', 'u2', 1],
};
const CUSTOM = ['text', 7, { any: { thing: [1, 'two'] } }];

/** JSON that fits an input type. */
export function drawValue(dice, declared, depth = 0) {
  if (!isNonNullType(declared) && dice.chance(0.08)) {
    return null;
  }
  return drawPresent(dice, getNullableType(declared), depth);
}

export function drawPresent(dice, type, depth = 0) {
  if (isListType(type)) {
    const item = getNullableType(type.ofType);
    if (!isListType(item) && dice.chance(0.2)) {
      return drawPresent(dice, item, depth + 1);
    }
    return dice.times(0, 2, () => drawValue(dice, type.ofType, depth + 1));
  }
  if (isEnumType(type)) {
    return dice.pick(type.getValues()).name;
  }
  if (!isInputObjectType(type)) {
    return dice.pick(SCALARS[type.name] ?? CUSTOM);
  }
  const fields = Object.values(type.getFields());
  if (type.isOneOf) {
    const field = dice.pick(fields);
    return { [field.name]: drawPresent(dice, getNullableType(field.type), depth + 1) };
  }
  const given = fields.filter(
    (field) => isRequiredInputField(field) || (depth < 3 && dice.chance(0.5)),
  );
  return Object.fromEntries(
    given.map((field) => [field.name, drawValue(dice, field.type, depth + 1)]),
  );
}

/** `variableFor(value, type)` may give a variable to stand for any part. */
export function literalOf(value, declared, variableFor = () => undefined) {
  const variable = declared && variableFor(value, declared);
  if (variable) {
    return variable;
  }
  const type = getNullableType(declared);
  if (value === null) {
    return 'null';
  }
  if (Array.isArray(value)) {
    return `[${value.map((item) => literalOf(item, type?.ofType, variableFor)).join(', ')}]`;
  }
  if (isListType(type)) {
    return literalOf(value, type.ofType, (...part) => part[0] !== value && variableFor(...part));
  }
  if (typeof value !== 'object') {
    return isEnumType(type) ? value : JSON.stringify(value);
  }
  const fields = Object.entries(value).map(([name, inner]) =>
    type?.isOneOf
      ? `${name}: ${literalOf(inner, type.getFields()[name].type)}`
      : `${name}: ${literalOf(inner, type?.getFields?.()[name].type, variableFor)}`,
  );
  return `{${fields.join(', ')}}`;
}
