/** GraphQL syntax as text and as JSON. */
import { type ASTNode, Kind, type ValueNode } from 'graphql';
import { exactNumber, type JsonObject, own } from './json.ts';
import type { Place } from './problem.ts';

export function placeOfNode(node: ASTNode | null | undefined): Place | undefined {
  return node?.loc && { file: node.loc.source.name, line: node.loc.startToken.line };
}

/**
 * The JSON for a literal, with every digit. A variable that is not given is left out, as GraphQL
 * prescribes.
 */
export function literalValue(node: ValueNode, variables: Readonly<JsonObject> = {}): unknown {
  switch (node.kind) {
    case Kind.VARIABLE:
      return own(variables, node.name.value);
    case Kind.NULL:
      return null;
    case Kind.INT:
    case Kind.FLOAT:
      return exactNumber(node.value);
    case Kind.LIST:
      return node.values.map((item) => literalValue(item, variables) ?? null);
    case Kind.OBJECT: {
      const fields = node.fields.map(
        ({ name, value }) => [name.value, literalValue(value, variables)] as const,
      );
      return Object.fromEntries(fields.filter(([, value]) => value !== undefined));
    }
    default:
      return node.value;
  }
}

/** A literal on one line. `onVariable` is given each variable, and returns the name to print. */
export function printLiteral(node: ValueNode, onVariable?: (name: string) => string): string {
  switch (node.kind) {
    case Kind.VARIABLE:
      return `$${onVariable?.(node.name.value) ?? node.name.value}`;
    case Kind.NULL:
      return 'null';
    case Kind.STRING:
      return printString(node.value);
    case Kind.LIST:
      return `[${node.values.map((item) => printLiteral(item, onVariable)).join(', ')}]`;
    case Kind.OBJECT:
      return `{${node.fields.map(({ name, value }) => `${name.value}: ${printLiteral(value, onVariable)}`).join(', ')}}`;
    default:
      return String(node.value);
  }
}

/**
 * Never a block string, and with every character escaped that some parser takes for the end of a
 * line.
 */
export function printString(text: string): string {
  return JSON.stringify(text).replace(
    /[\u007f-\u009f\u2028\u2029\ufeff]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}
