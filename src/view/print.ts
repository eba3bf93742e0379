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

/** The directives to print on the element with this coordinate. */
type DirectivesOf = (coordinate: string) => readonly string[];

const NO_DIRECTIVES: DirectivesOf = () => [];

export function printView({ schema }: View): string {
  return printSchema(schema, NO_DIRECTIVES);
}

export function printSchema(schema: GraphQLSchema, directivesOf: DirectivesOf): string {
  const directives = schema.getDirectives().filter((directive) => !isSpecifiedDirective(directive));
  const types = Object.values(schema.getTypeMap()).filter(
    (type) => !type.name.startsWith('__') && !isSpecifiedScalarType(type),
  );
  const definitions = [
    ...printRoots(schema),
    ...directives.map(printDirective),
    ...types.map((type) => documented(type, printType(type, directivesOf))),
  ];
  return `${definitions.join('\n\n')}\n`;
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
  const text = `directive @${name}${printArguments(args, `@${name}`, NO_DIRECTIVES)}${isRepeatable ? ' repeatable' : ''} on ${locations.join(' | ')}`;
  return documented({ description }, text);
}

function printType(type: GraphQLNamedType, directivesOf: DirectivesOf): string {
  const marks = spaced(directivesOf(type.name));
  if (isScalarType(type)) {
    const url = type.specifiedByURL;
    return `scalar ${type}${url ? ` @specifiedBy(url: ${printString(url)})` : ''}${marks}`;
  }
  if (isUnionType(type)) {
    return `union ${type}${marks} = ${type.getTypes().join(' | ')}`;
  }
  if (isEnumType(type)) {
    const values = type.getValues().map((value) => documented(value, value.name));
    return `enum ${type}${marks}${block(values)}`;
  }
  if (isInputObjectType(type)) {
    const inputs = Object.values(type.getFields()).map((input) =>
      printInput(input, directivesOf(`${type}.${input.name}`)),
    );
    return `input ${type}${type.isOneOf ? ' @oneOf' : ''}${marks}${block(inputs)}`;
  }
  const interfaces = type.getInterfaces().join(' & ');
  const fields = Object.values(type.getFields()).map((field) => {
    const coordinate = `${type}.${field.name}`;
    const args = printArguments(field.args, coordinate, directivesOf);
    const text = `${field.name}${args}: ${field.type}${spaced(directivesOf(coordinate))}`;
    return documented(field, text);
  });
  const keyword = isObjectType(type) ? 'type' : 'interface';
  return `${keyword} ${type}${interfaces && ` implements ${interfaces}`}${marks}${block(fields)}`;
}

function printArguments(
  args: readonly InputValue[],
  owner: string,
  directivesOf: DirectivesOf,
): string {
  if (args.length === 0) {
    return '';
  }
  const printed = args.map((arg) => printInput(arg, directivesOf(`${owner}(${arg.name}:)`)));
  return args.some(({ description }) => description != null)
    ? `(\n${indent(printed)}\n)`
    : `(${printed.join(', ')})`;
}

function printInput(input: InputValue, directives: readonly string[]): string {
  const literal = defaultLiteral(input);
  const value = literal ? ` = ${printLiteral(literal)}` : '';
  return documented(input, `${input.name}: ${input.type}${value}${spaced(directives)}`);
}

function spaced(directives: readonly string[]): string {
  return directives.map((directive) => ` ${directive}`).join('');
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
