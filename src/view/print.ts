/**
 * A view as SDL. graphql-js's printer rounds big defaults, and fails on an object default of a
 * custom scalar.
 */
import {
  DEFAULT_DEPRECATION_REASON,
  type GraphQLDirective,
  type GraphQLNamedType,
  type GraphQLSchema,
  isEnumType,
  isInputObjectType,
  isObjectType,
  isScalarType,
  isSpecifiedDirective,
  isSpecifiedScalarType,
  isUnionType,
} from 'graphql';
import { isPrintableAsBlockString, printBlockString } from '../text/graphql-internals.ts';
import { printLiteral, printString } from '../text/syntax.ts';
import { defaultLiteral, type InputValue } from './elements.ts';
import type { View } from './view.ts';

interface Documented {
  readonly description?: string | null;
  readonly deprecationReason?: string | null;
}

export function printView({ schema }: View): string {
  const directives = schema.getDirectives().filter((directive) => !isSpecifiedDirective(directive));
  const types = Object.values(schema.getTypeMap()).filter(
    (type) => !type.name.startsWith('__') && !isSpecifiedScalarType(type),
  );
  return `${[...printRoots(schema), ...directives.map(printDirective), ...types.map((type) => documented(type, printType(type)))].join('\n\n')}\n`;
}

/** Left out when the usual names say the same. */
function printRoots(schema: GraphQLSchema): string[] {
  const roots = Object.entries({
    Query: schema.getQueryType(),
    Mutation: schema.getMutationType(),
    Subscription: schema.getSubscriptionType(),
  });
  if (
    schema.description == null &&
    roots.every(([usual, type]) => (type ?? undefined) === schema.getType(usual))
  ) {
    return [];
  }
  return [
    documented(
      schema,
      `schema${block(roots.flatMap(([usual, type]) => (type ? [`${usual.toLowerCase()}: ${type}`] : [])))}`,
    ),
  ];
}

function printDirective(directive: GraphQLDirective): string {
  const { name, args, isRepeatable, locations, description } = directive;
  const text = `directive @${name}${printArguments(args)}${isRepeatable ? ' repeatable' : ''} on ${locations.join(' | ')}`;
  return documented({ description }, text);
}

function printType(type: GraphQLNamedType): string {
  if (isScalarType(type)) {
    return `scalar ${type}${type.specifiedByURL ? ` @specifiedBy(url: ${printString(type.specifiedByURL)})` : ''}`;
  }
  if (isUnionType(type)) {
    return `union ${type} = ${type.getTypes().join(' | ')}`;
  }
  if (isEnumType(type)) {
    return `enum ${type}${block(type.getValues().map((value) => documented(value, value.name)))}`;
  }
  if (isInputObjectType(type)) {
    return `input ${type}${type.isOneOf ? ' @oneOf' : ''}${block(Object.values(type.getFields()).map(printInput))}`;
  }
  const interfaces = type.getInterfaces().join(' & ');
  const fields = Object.values(type.getFields()).map((field) =>
    documented(field, `${field.name}${printArguments(field.args)}: ${field.type}`),
  );
  return `${isObjectType(type) ? 'type' : 'interface'} ${type}${interfaces && ` implements ${interfaces}`}${block(fields)}`;
}

function printArguments(args: readonly InputValue[]): string {
  if (args.length === 0) {
    return '';
  }
  const printed = args.map(printInput);
  return args.some(({ description }) => description != null)
    ? `(\n${indent(printed)}\n)`
    : `(${printed.join(', ')})`;
}

function printInput(input: InputValue): string {
  const literal = defaultLiteral(input);
  return documented(
    input,
    `${input.name}: ${input.type}${literal ? ` = ${printLiteral(literal)}` : ''}`,
  );
}

function documented({ description, deprecationReason: reason }: Documented, text: string): string {
  const deprecated =
    reason == null
      ? ''
      : ` @deprecated${reason === DEFAULT_DEPRECATION_REASON ? '' : `(reason: ${printString(reason)})`}`;
  if (description == null) {
    return text + deprecated;
  }
  return `${isPrintableAsBlockString(description) ? printBlockString(description) : printString(description)}\n${text}${deprecated}`;
}

function block(lines: readonly string[]): string {
  return ` {\n${indent(lines)}\n}`;
}

function indent(lines: readonly string[]): string {
  return `  ${lines.join('\n').replace(/\n(?!\n)/g, '\n  ')}`;
}
