/** Literals as JSON, in the way that their types read them. */
import {
  GraphQLID,
  type GraphQLInputType,
  getNamedType,
  getNullableType,
  isInputObjectType,
  isListType,
  isScalarType,
  isSpecifiedScalarType,
  Kind,
  type ValueNode,
} from 'graphql';
import { exactNumber, isJsonObject, type JsonObject, own, RawJson } from '../text/json.ts';
import { literalValue } from '../text/syntax.ts';
import { defaultLiteral, type InputValue } from '../view/elements.ts';

/**
 * A number in a custom scalar's literal that a double cannot hold. A server gets every digit from
 * a literal, but most would round it in JSON, so it must reach the upstream as a literal.
 */
export class LiteralNumber extends RawJson {}

export function isCustomScalar(type: GraphQLInputType): boolean {
  const named = getNamedType(type);
  return isScalarType(named) && !isSpecifiedScalarType(named);
}

/** Like `literalValue`, and an ID is a string however it was written. */
export function inputValue(
  node: ValueNode,
  type: GraphQLInputType,
  variables: Readonly<JsonObject> = {},
): unknown {
  const named = getNamedType(type);
  if (node.kind === Kind.LIST) {
    return node.values.map((item) => inputValue(item, named, variables) ?? null);
  }
  if (node.kind === Kind.OBJECT) {
    const fields = node.fields.map(({ name, value }) => {
      const inner = isInputObjectType(named) ? named.getFields()[name.value]?.type : undefined;
      return [name.value, inputValue(value, inner ?? named, variables)] as const;
    });
    return Object.fromEntries(fields.filter(([, value]) => value !== undefined));
  }
  if (node.kind === Kind.INT && named.name === GraphQLID.name) {
    return node.value;
  }
  const isNumber = node.kind === Kind.INT || node.kind === Kind.FLOAT;
  if (isNumber && isCustomScalar(named) && !isPlainNumber(node.value)) {
    return new LiteralNumber(node.value);
  }
  return literalValue(node, variables);
}

function isPlainNumber(text: string): boolean {
  const number = exactNumber(text);
  return typeof number === 'number' && Math.abs(number) <= Number.MAX_SAFE_INTEGER;
}

/** The value that the upstream gives to an input that is left out. */
export function defaultValue(input: InputValue): unknown {
  const literal = defaultLiteral(input);
  return literal && inputValue(literal, input.type);
}

/** GraphQL's input coercion, on a value that is known to fit. The result is still JSON. */
export function coerced(value: unknown, declared: GraphQLInputType): unknown {
  const type = getNullableType(declared);
  if (value === null || value === undefined) {
    return value;
  }
  if (isListType(type)) {
    return (Array.isArray(value) ? value : [value]).map((item) => coerced(item, type.ofType));
  }
  if (isInputObjectType(type) && isJsonObject(value)) {
    const fields = Object.values(type.getFields()).map((field) => {
      const given = own(value, field.name);
      return [field.name, coerced(given === undefined ? defaultValue(field) : given, field.type)];
    });
    return Object.fromEntries(fields.filter(([, inner]) => inner !== undefined));
  }
  if (type.name === GraphQLID.name) {
    return value instanceof RawJson ? value.text : String(value);
  }
  return value;
}

/** Whether some part of `value` is of a custom scalar's type. */
export function holdsCustomScalar(value: unknown, type: GraphQLInputType): boolean {
  const named = getNamedType(type);
  if (!isInputObjectType(named)) {
    return value !== undefined && isCustomScalar(named);
  }
  if (Array.isArray(value)) {
    return value.some((item) => holdsCustomScalar(item, named));
  }
  const fields = isJsonObject(value) ? Object.entries(value) : [];
  return fields.some(([name, inner]) => {
    const field = named.getFields()[name];
    return field !== undefined && holdsCustomScalar(inner, field.type);
  });
}
