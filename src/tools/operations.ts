/** Reads a client's operations. An operation and its fragments may be in different files. */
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

/** Takes GraphQL files and manifests of persisted documents. Type definitions are ignored. */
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
            if (names.has(value)) {
              return;
            }
            names.add(value);
            const fragment = choose(fragments.get(value) ?? [], part);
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

/** The fragment in the same file as the definition that spreads it, or else the only one. */
function choose(candidates: readonly Definition[], spreader: Definition): Definition | undefined {
  const own = candidates.find(({ file }) => file === spreader.file);
  const [first] = candidates;
  const other = candidates.find(({ text }) => text !== first?.text);
  if (own || !first || !other) {
    return own ?? first;
  }
  throw new InputError({
    place: { file: spreader.file.name, line: spreader.line },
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
