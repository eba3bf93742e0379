/** What SDL declares, as it is written: a type and each of its extensions stay apart. */
import {
  type ConstDirectiveNode,
  type DefinitionNode,
  isTypeDefinitionNode,
  isTypeExtensionNode,
  Kind,
  type NameNode,
} from 'graphql';
import { mapInSteps, type Steps } from '../steps.ts';

/** What types, their extensions and their members have in common. */
interface DeclaringNode {
  readonly kind: Kind;
  readonly name: NameNode;
  readonly directives?: readonly ConstDirectiveNode[];
  readonly fields?: readonly DeclaringNode[];
  readonly values?: readonly DeclaringNode[];
  readonly arguments?: readonly DeclaringNode[];
}

export interface Declaration {
  readonly coordinate: string;
  readonly kind: Kind;
  readonly directives: readonly ConstDirectiveNode[];
  readonly parent: Declaration | undefined;
}

/** Each type, field, argument and enum value. A parent comes before its children. */
export function* declarationsIn(definitions: readonly DefinitionNode[]): Steps<Declaration[]> {
  const types = definitions.filter(
    (node) => isTypeDefinitionNode(node) || isTypeExtensionNode(node),
  );
  const byType = yield* mapInSteps(types, (type) => withMembers(type, type.name.value, undefined));
  return byType.flat();
}

function withMembers(
  node: DeclaringNode,
  coordinate: string,
  parent: Declaration | undefined,
): Declaration[] {
  const { kind, directives = [], fields = [], values = [], arguments: args = [] } = node;
  const declaration = { coordinate, kind, directives, parent };
  return [
    declaration,
    ...[...fields, ...values].flatMap((member) =>
      withMembers(member, `${coordinate}.${member.name.value}`, declaration),
    ),
    ...args.flatMap((arg) => withMembers(arg, `${coordinate}(${arg.name.value}:)`, declaration)),
  ];
}

export function schemaDirectivesIn(definitions: readonly DefinitionNode[]): ConstDirectiveNode[] {
  return definitions
    .filter((node) => node.kind === Kind.SCHEMA_DEFINITION || node.kind === Kind.SCHEMA_EXTENSION)
    .flatMap(({ directives }) => directives ?? []);
}
