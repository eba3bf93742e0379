/**
 * An argument that a preset touches travels as one variable. When it holds a custom scalar that
 * must stay a literal, the way down to that is written as a literal too, and only the rest as
 * variables:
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
import { isJsonObject } from '../text/json.ts';
import { printLiteral } from '../text/syntax.ts';
import { keptLiteral } from './input-values.ts';
import type { Variable } from './variables.ts';

export interface InlineLiteral {
  readonly text: string;
  /** The variables in `text` that the document declares already, and those that are new. */
  readonly uses: readonly string[];
  readonly variables: readonly PartVariable[];
}

interface PartVariable {
  readonly name: string;
  readonly type: GraphQLInputType;
  readonly value: unknown;
  /** Where it stands in the argument. */
  readonly path: readonly string[];
}

/** What to write in place of the variable `name`, whose value holds such a literal. */
export function inlineLiteral(
  name: string,
  value: unknown,
  type: GraphQLInputType,
  clientVariables: ReadonlyMap<string, Variable>,
): InlineLiteral {
  const uses: string[] = [];
  const variables: PartVariable[] = [];

  function use(variable: string): string {
    uses.push(variable);
    return clientVariables.get(variable)?.upstreamName ?? variable;
  }

  function asVariable(part: unknown, partType: GraphQLInputType, path: readonly string[]): string {
    // A member of a `@oneOf` input takes only a non-null variable.
    const declared = part === null ? partType : new GraphQLNonNull(getNullableType(partType));
    const variable = { name: `${name}_${variables.length}`, type: declared, value: part, path };
    variables.push(variable);
    return `$${variable.name}`;
  }

  function print(part: unknown, declared: GraphQLInputType, path: readonly string[]): string {
    const literal = keptLiteral(part);
    const partType = getNullableType(declared);
    if (literal) {
      return printLiteral(literal, use);
    }
    if (isListType(partType) && holdsLiteral(part)) {
      const items = Array.isArray(part)
        ? part.map((item, at) => print(item, partType.ofType, [...path, String(at)]))
        : [print(part, partType.ofType, path)];
      return `[${items.join(', ')}]`;
    }
    if (isInputObjectType(partType) && isJsonObject(part) && holdsLiteral(part)) {
      const fields = Object.values(partType.getFields());
      const given = fields.filter(({ name }) => Object.hasOwn(part, name));
      return `{${given.map(({ name, type }) => `${name}: ${print(part[name], type, [...path, name])}`).join(', ')}}`;
    }
    return asVariable(part, declared, path);
  }

  return { text: print(value, type, []), uses, variables };
}

export function holdsLiteral(value: unknown): boolean {
  if (keptLiteral(value)) {
    return true;
  }
  return (Array.isArray(value) || isJsonObject(value)) && Object.values(value).some(holdsLiteral);
}
