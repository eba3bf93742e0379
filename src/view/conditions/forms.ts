/** What is known of a value in a condition before any request, from the schema and from literals. */
import type { ASTNode } from '@marcbachmann/cel-js';
import {
  type GraphQLInputType,
  type GraphQLLeafType,
  type GraphQLOutputType,
  getNullableType,
  isEnumType,
  isInputObjectType,
  isLeafType,
  isListType,
} from 'graphql';
import type { InputValue } from '../elements.ts';
import type { Read } from './values.ts';

/** One form that a value can take. An expression has a list of them, as `a ? 1 : args.id` does. */
export interface Form {
  /** Its CEL type, or `dyn` when that is not known. */
  readonly type: string;
  /** Names the value in a message. Only what has a type in the schema has one. */
  readonly label?: string;
  /** The literal that it is. */
  readonly literal?: ASTNode;
  /** For text, the only values that it can have. */
  readonly choices?: Choices;
  /** For a list, its items. For a map, its keys. */
  readonly items?: readonly Form[];
  /** For `args` and objects. It is a function because an input type can hold itself. */
  readonly member?: (name: string) => Form | undefined;
  /** For a map literal, the values under its literal keys. */
  readonly entries?: ReadonlyMap<string, readonly Form[]>;
}

export interface Choices {
  readonly owner: string;
  readonly noun: 'argument' | 'field' | 'value';
  readonly names: readonly string[];
}

export const UNKNOWN: readonly Form[] = [{ type: 'dyn' }];

const SCALARS: ReadonlyMap<string, string> = new Map([
  ['ID', 'string'],
  ['String', 'string'],
  ['Int', 'int'],
  ['Float', 'double'],
  ['Boolean', 'bool'],
]);

/** The variable `args` for the field at `coordinate`. */
export function argumentsForm(coordinate: string, args: readonly InputValue[]): Form {
  return { ...inputsForm('args', args, { owner: coordinate, noun: 'argument' }), label: 'args' };
}

function inputsForm(
  path: string,
  inputs: readonly InputValue[],
  keys: Omit<Choices, 'names'>,
): Form {
  const choices = { ...keys, names: inputs.map(({ name }) => name) };
  return {
    type: 'map',
    items: [{ type: 'string', label: `a key of ${path}`, choices }],
    member: (name) => {
      const input = inputs.find((candidate) => candidate.name === name);
      return input && inputForm(`${path}.${name}`, input.type);
    },
  };
}

/** Follows the coercion in `operation/guards.ts`. A custom scalar can be any JSON. */
function inputForm(path: string, declared: GraphQLInputType): Form {
  const type = getNullableType(declared);
  const label = `${path} (${declared})`;
  if (isListType(type)) {
    return { type: 'list', label, items: [inputForm(`${path}[]`, type.ofType)] };
  }
  if (isInputObjectType(type)) {
    const fields = Object.values(type.getFields());
    return { ...inputsForm(path, fields, { owner: type.name, noun: 'field' }), label };
  }
  return leafForm(type, label);
}

/** The variable `self` or `fetched`, or an object in it. */
export function readsForm(path: string, reads: readonly Read[]): Form {
  return {
    type: 'map',
    label: path,
    member: (name) => {
      const read = reads.find(({ key }) => key === name);
      return read && outputForm(`${path}.${name}`, read.type, read.children);
    },
  };
}

/** Follows `readValue`. */
function outputForm(path: string, declared: GraphQLOutputType, children: readonly Read[]): Form {
  const type = getNullableType(declared);
  const label = `${path} (${declared})`;
  if (isListType(type)) {
    return { type: 'list', label, items: [outputForm(`${path}[]`, type.ofType, children)] };
  }
  return isLeafType(type) ? leafForm(type, label) : { ...readsForm(path, children), label };
}

function leafForm(type: GraphQLLeafType, label: string): Form {
  if (isEnumType(type)) {
    const names = type.getValues().map(({ name }) => name);
    return { type: 'string', label, choices: { owner: type.name, noun: 'value', names } };
  }
  return { type: SCALARS.get(type.name) ?? 'dyn', label };
}

export function literalForm(literal: ASTNode): Form {
  const value = literal.args;
  switch (typeof value) {
    case 'string':
      return { type: 'string', literal };
    case 'bigint':
      return { type: 'int', literal };
    case 'number':
      return { type: 'double', literal };
    case 'boolean':
      return { type: 'bool', literal };
    default:
      // Any input may be compared with null.
      return value === null
        ? { type: 'dyn', literal }
        : { type: value instanceof Uint8Array ? 'bytes' : 'uint', literal };
  }
}

export function isFromSchema({ label, items = [] }: Form): boolean {
  return label !== undefined || items.some(isFromSchema);
}

export function describeForm({ label, literal, type }: Form): string {
  if (literal?.args === null) {
    return 'null';
  }
  if (literal) {
    return `the ${type} ${literal.input.slice(literal.start, literal.end)}`;
  }
  return label ?? `a value of type ${type}`;
}
