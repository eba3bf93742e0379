import {
  type ASTNode,
  type ConstDirectiveNode,
  type ConstValueNode,
  type DefinitionNode,
  isExecutableDefinitionNode,
  Kind,
  type NameNode,
  print,
  type TypeNode,
} from 'graphql';
import { mapInSteps, type Steps } from '../steps.ts';
import { formatPlace, InputError, type Problem } from '../text/problem.ts';
import { placeOfNode } from '../text/syntax.ts';

/** What definitions, extensions and their members have in common. */
interface Declaration {
  readonly kind: Kind;
  readonly name?: NameNode;
  readonly operation?: string;
  readonly description?: unknown;
  readonly directives?: readonly ConstDirectiveNode[];
  readonly type?: TypeNode;
  readonly defaultValue?: ConstValueNode;
  readonly arguments?: readonly Declaration[];
  readonly fields?: readonly Declaration[];
  readonly values?: readonly Declaration[];
  readonly interfaces?: readonly Declaration[];
  readonly types?: readonly Declaration[];
  readonly operationTypes?: readonly Declaration[];
}

const MEMBERS = ['arguments', 'fields', 'values', 'interfaces', 'types', 'operationTypes'] as const;

const isExtension = ({ kind }: Declaration): boolean => kind.endsWith('Extension');
const definitionKind = ({ kind }: Declaration): Kind =>
  kind.replace('Extension', 'Definition') as Kind;

/**
 * Returns one definition for each name. Extensions and repeats are folded into it with all their
 * directives, so that a restriction counts wherever it stands.
 */
export function* mergeSdl(
  definitions: readonly DefinitionNode[],
  warnings: Problem[],
): Steps<DefinitionNode[]> {
  const operation = definitions.find(isExecutableDefinitionNode);
  if (operation) {
    warnings.push({
      place: placeOfNode(operation),
      cause: 'Operations and fragments are no part of a schema, and are skipped.',
    });
  }
  const declarations = definitions.filter(
    (node) => !isExecutableDefinitionNode(node),
  ) as Declaration[];
  const merged = yield* mapInSteps(byName(declarations), ([name, group]) =>
    merge(group, name, warnings),
  );
  return merged as DefinitionNode[];
}

function mergeMembers(
  declarations: readonly Declaration[],
  owner: string,
  warnings: Problem[],
): Declaration[] {
  return [...byName(declarations)].map(([name, group]) =>
    merge(group, `${owner}.${name}`, warnings),
  );
}

function byName(
  declarations: readonly Declaration[],
): Map<string, [Declaration, ...Declaration[]]> {
  const groups = new Map<string, [Declaration, ...Declaration[]]>();
  for (const node of declarations) {
    const name = node.name?.value ?? node.operation ?? '(schema)';
    const key = node.kind.startsWith('Directive') ? `@${name}` : name;
    const group = groups.get(key);
    if (group) {
      group.push(node);
    } else {
      groups.set(key, [node]);
    }
  }
  return groups;
}

function merge(
  group: readonly [Declaration, ...Declaration[]],
  name: string,
  warnings: Problem[],
): Declaration {
  const [base = group[0], repeat] = group.filter((node) => !isExtension(node));
  const place = (node: Declaration): Problem['place'] => placeOfNode(node as ASTNode);
  const different = group.find((node) => node !== base && signature(node) !== signature(base));
  if (different) {
    const first = place(base);
    throw new InputError({
      place: place(different),
      cause: `${name} is declared differently${first ? ` at ${formatPlace(first)}` : ''}.`,
      mend: 'Make the two alike, or remove one.',
    });
  }
  const isSchema = definitionKind(base) === Kind.SCHEMA_DEFINITION;
  if (repeat) {
    warnings.push({
      place: place(repeat),
      cause: `${name} is declared twice, and the two are merged.`,
    });
  }
  if (isExtension(base) && !isSchema) {
    warnings.push({
      place: place(base),
      cause: `${name} is extended but never defined, so this defines it.`,
    });
  }
  const members = MEMBERS.filter((key) => base[key]?.length || (group.length > 1 && base[key])).map(
    (key) => [
      key,
      mergeMembers(
        group.flatMap((node) => node[key] ?? []),
        name,
        key === 'fields' || key === 'values' ? warnings : [],
      ),
    ],
  );
  if (group.length === 1 && members.length === 0 && !isExtension(base)) {
    return base;
  }
  return {
    ...base,
    ...Object.fromEntries(members),
    // `extend schema` alone leaves the roots their usual names.
    kind: isSchema ? base.kind : definitionKind(base),
    description: group.find((node) => node.description)?.description,
    directives: group.flatMap((node) => node.directives ?? []),
  };
}

/** What two declarations of one name must agree on. */
function signature(node: Declaration): string {
  const args = (node.arguments ?? []).map((arg) => `${arg.name?.value}:${signature(arg)}`).sort();
  return [
    definitionKind(node),
    node.type && print(node.type),
    node.defaultValue && print(node.defaultValue),
    ...args,
  ].join();
}
