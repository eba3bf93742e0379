/**
 * An argument that a preset touches travels as one variable. When it holds a `LiteralNumber`, the
 * way down to that number is written as a literal, and only the rest as variables:
 *
 *     put(i: $_scrim_0)   ->   put(i: {big: 9007199254740993, tenant: $_scrim_0_0})
 */
import {
  type GraphQLInputType,
  GraphQLNonNull,
  getNullableType,
  isInputObjectType,
  isListType,
} from 'graphql';
import { isJsonObject, RawJson } from '../text/json.ts';
import { printString } from '../text/syntax.ts';
import { LiteralNumber } from './input-values.ts';

export interface InlineLiteral {
  readonly text: string;
  /** The variables in `text`. */
  readonly variables: readonly { name: string; type: GraphQLInputType; value: unknown }[];
}

const NAME = /^[A-Za-z_]\w*$/;

/** What to write in place of the variable `name`, or undefined when it can carry all of `value`. */
export function inlineLiteral(
  name: string,
  value: unknown,
  type: GraphQLInputType,
): InlineLiteral | undefined {
  if (!holdsLiteralNumber(value)) {
    return undefined;
  }
  const variables: InlineLiteral['variables'][number][] = [];

  function asVariable(part: unknown, partType: GraphQLInputType): string {
    // A member of a `@oneOf` input takes only a non-null variable.
    const declared = part === null ? partType : new GraphQLNonNull(getNullableType(partType));
    const variable = { name: `${name}_${variables.length}`, type: declared, value: part };
    variables.push(variable);
    return `$${variable.name}`;
  }

  function print(part: unknown, declared: GraphQLInputType): string {
    const partType = getNullableType(declared);
    if (!holdsLiteralNumber(part)) {
      return asVariable(part, declared);
    }
    if (isListType(partType)) {
      const items = Array.isArray(part) ? part : [part];
      return `[${items.map((item) => print(item, partType.ofType)).join(', ')}]`;
    }
    if (isInputObjectType(partType) && isJsonObject(part)) {
      const given = Object.values(partType.getFields()).filter(({ name }) =>
        Object.hasOwn(part, name),
      );
      return `{${given.map(({ name, type }) => `${name}: ${print(part[name], type)}`).join(', ')}}`;
    }
    return printScalar(part, partType);
  }

  /** A value with no literal form, such as a file, came in a variable and stays in one. */
  function printScalar(part: unknown, scalar: GraphQLInputType): string {
    if (part instanceof RawJson) {
      return part.text;
    }
    if (Array.isArray(part)) {
      return `[${part.map((item) => printScalar(item, scalar)).join(', ')}]`;
    }
    if (isJsonObject(part) && Object.keys(part).every((key) => NAME.test(key))) {
      const fields = Object.keys(part).map((key) => `${key}: ${printScalar(part[key], scalar)}`);
      return `{${fields.join(', ')}}`;
    }
    if (typeof part === 'object' && part !== null) {
      return asVariable(part, scalar);
    }
    return typeof part === 'string' ? printString(part) : String(part);
  }

  return { text: print(value, type), variables };
}

function holdsLiteralNumber(value: unknown): boolean {
  if (Array.isArray(value) || isJsonObject(value)) {
    return Object.values(value).some(holdsLiteralNumber);
  }
  return value instanceof LiteralNumber;
}
