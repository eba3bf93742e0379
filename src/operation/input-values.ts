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
import { type Spend, spendOn } from './expansion.ts';

const keptLiterals = new WeakMap<object, ValueNode>();

/**
 * The literal that a custom scalar's value came from, if JSON would not mean the same to the
 * upstream. Most servers round a long number in JSON and not in a literal, and a variable within a
 * literal is read by its own type.
 */
export function keptLiteral(value: unknown): ValueNode | undefined {
  return typeof value === 'object' && value !== null ? keptLiterals.get(value) : undefined;
}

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
  if (node.kind !== Kind.VARIABLE && isCustomScalar(named)) {
    return scalarValue(node, variables);
  }
  if (node.kind === Kind.LIST) {
    return node.values.map((item) => inputValue(item, named, variables) ?? null);
  }
  if (node.kind === Kind.OBJECT && isInputObjectType(named)) {
    const fields = node.fields.map(({ name, value }) => {
      const field = named.getFields()[name.value];
      return [name.value, field && inputValue(value, field.type, variables)] as const;
    });
    return Object.fromEntries(fields.filter(([, value]) => value !== undefined));
  }
  const isIntegerId = node.kind === Kind.INT && named.name === GraphQLID.name;
  return isIntegerId ? node.value : literalValue(node, variables);
}

function scalarValue(node: ValueNode, variables: Readonly<JsonObject>): unknown {
  if (isSameAsJson(node)) {
    return literalValue(node, variables);
  }
  const isNumber = node.kind === Kind.INT || node.kind === Kind.FLOAT;
  const value = isNumber ? new RawJson(node.value) : (literalValue(node, variables) as object);
  keptLiterals.set(value, node);
  return value;
}

function isSameAsJson(node: ValueNode): boolean {
  if (node.kind === Kind.LIST) {
    return node.values.every(isSameAsJson);
  }
  if (node.kind === Kind.OBJECT) {
    return node.fields.every(({ value }) => isSameAsJson(value));
  }
  if (node.kind === Kind.INT || node.kind === Kind.FLOAT) {
    const number = exactNumber(node.value);
    return typeof number === 'number' && Math.abs(number) <= Number.MAX_SAFE_INTEGER;
  }
  return node.kind !== Kind.VARIABLE;
}

/** The value that the upstream gives to an input that is left out. */
export function defaultValue(input: InputValue): unknown {
  const literal = defaultLiteral(input);
  return literal && inputValue(literal, input.type);
}

/**
 * GraphQL's input coercion, on a value that is known to fit. The result is still JSON. `spend` is
 * told the size of the defaults that it fills in.
 */
export function coerced(value: unknown, declared: GraphQLInputType, spend: Spend): unknown {
  const type = getNullableType(declared);
  if (value === null || value === undefined) {
    return value;
  }
  if (isListType(type)) {
    const items = Array.isArray(value) ? value : [value];
    return items.map((item) => coerced(item, type.ofType, spend));
  }
  if (isInputObjectType(type) && isJsonObject(value)) {
    const fields = Object.values(type.getFields()).map((field) => {
      let inner = own(value, field.name);
      if (inner === undefined) {
        inner = defaultValue(field);
        spendOn(inner === undefined ? undefined : [field.name, inner], spend);
      }
      return [field.name, coerced(inner, field.type, spend)];
    });
    return Object.fromEntries(fields.filter(([, inner]) => inner !== undefined));
  }
  return type.name === GraphQLID.name ? idText(value) : value;
}

function idText(id: unknown): string {
  if (id instanceof RawJson) {
    return /^-?\d+$/.test(id.text) ? id.text : String(Number(id.text));
  }
  return String(id);
}

/** Whether a custom scalar gets to read some part of `value`. None reads a null. */
export function holdsCustomScalar(value: unknown, declared: GraphQLInputType): boolean {
  const type = getNullableType(declared);
  if (value === null || value === undefined) {
    return false;
  }
  if (isListType(type)) {
    const items = Array.isArray(value) ? value : [value];
    return items.some((item) => holdsCustomScalar(item, type.ofType));
  }
  if (!isInputObjectType(type)) {
    return isCustomScalar(type);
  }
  const fields = isJsonObject(value) ? Object.entries(value) : [];
  return fields.some(([name, inner]) => {
    const field = type.getFields()[name];
    return field !== undefined && holdsCustomScalar(inner, field.type);
  });
}
