/** Reads a client's operations from its files, where an operation and its fragments often live apart. */
import {
  type ExecutableDefinitionNode,
  type FragmentDefinitionNode,
  GraphQLError,
  isExecutableDefinitionNode,
  Kind,
  parse,
  Source,
  visit,
} from 'graphql';
import { readManifests } from '../gateway/documents/manifests.ts';
import { InputError, messageOf, type Place, type TextFile } from '../text/problem.ts';
import { grouped } from './wording.ts';

/** One operation with the fragments that it needs, as the client would send it. */
export interface ClientOperation {
  readonly name: string | undefined;
  readonly text: string;
  /** Where a line of `text` was written. */
  placeOf(line: number): Place;
}

interface Definition {
  readonly node: ExecutableDefinitionNode;
  readonly file: TextFile;
  readonly text: string;
  readonly line: number;
}

/** Takes GraphQL files and manifests of persisted documents. Type definitions among them are passed over. */
export function readOperations(files: readonly TextFile[]): ClientOperation[] {
  const manifests = files.filter(({ name }) => name.endsWith('.json'));
  const listed = manifests.flatMap((manifest) =>
    [...readManifests([manifest])].flatMap(([id, text]) =>
      operationsIn([{ name: `${manifest.name}#${id}`, text }]),
    ),
  );
  return [...operationsIn(files.filter((file) => !manifests.includes(file))), ...listed];
}

function operationsIn(files: readonly TextFile[]): ClientOperation[] {
  const definitions = files.flatMap(definitionsOf);
  const fragments = grouped(
    definitions.filter(({ node }) => node.kind === Kind.FRAGMENT_DEFINITION),
    ({ node }) => (node as FragmentDefinitionNode).name.value,
  );
  return definitions
    .filter(({ node }) => node.kind === Kind.OPERATION_DEFINITION)
    .map((operation) => {
      const parts = new Set([operation]);
      const names = new Set<string>();
      for (const part of parts) {
        visit(part.node, {
          FragmentSpread({ name: { value } }) {
            const fragment = names.has(value)
              ? undefined
              : choose(fragments.get(value) ?? [], part);
            names.add(value);
            if (fragment) {
              parts.add(fragment);
            }
          },
        });
      }
      return assemble(operation, [...parts]);
    });
}

function definitionsOf(file: TextFile): Definition[] {
  if (/^\s*$/.test(file.text.replace(/#.*/g, ''))) {
    return [];
  }
  try {
    return parse(new Source(file.text, file.name))
      .definitions.filter(isExecutableDefinitionNode)
      .map((node) => ({
        node,
        file,
        text: file.text.slice(node.loc?.start, node.loc?.end),
        line: node.loc?.startToken.line ?? 1,
      }));
  } catch (error) {
    const line = error instanceof GraphQLError ? error.locations?.[0]?.line : undefined;
    throw new InputError({ place: { file: file.name, line }, cause: messageOf(error) });
  }
}

/** The fragment in the user's own file, or else the only one of that name. */
function choose(candidates: readonly Definition[], user: Definition): Definition | undefined {
  const own = candidates.find(({ file }) => file === user.file);
  const [first] = candidates;
  const other = candidates.find(({ text }) => text !== first?.text);
  if (own || !first || !other) {
    return own ?? first;
  }
  throw new InputError({
    place: { file: user.file.name, line: user.line },
    cause: `The fragment ${first.node.name?.value} differs between ${first.file.name} and ${other.file.name}.`,
    mend: 'Rename one, or name only the folder of one client.',
  });
}

function assemble(operation: Definition, parts: readonly Definition[]): ClientOperation {
  return {
    name: operation.node.name?.value,
    text: parts.map(({ text }) => text).join('\n'),
    placeOf(wanted) {
      let before = 0;
      for (const { file, text, line } of parts) {
        const { length } = text.split('\n');
        if (wanted <= before + length) {
          return { file: file.name, line: line + wanted - before - 1 };
        }
        before += length;
      }
      return { file: operation.file.name, line: operation.line };
    },
  };
}
