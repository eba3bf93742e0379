import { isJsonObject, type JsonObject } from '../../text/json.ts';
import { InputError, messageOf, type TextFile } from '../../text/problem.ts';

const APOLLO_FORMAT = 'apollo-persisted-query-manifest';
const PREFIX = 'sha256:';
const FORMATS = `A manifest is Apollo's, or maps each id to a document, as Relay's and GraphQL Code Generator's do.`;

/**
 * Clients and manifests differ in whether a hash has the prefix that GraphQL over HTTP gives it.
 */
export function bareId(id: string): string {
  return id.startsWith(PREFIX) ? id.slice(PREFIX.length) : id;
}

/** The documents of all manifests, by their bare ids. */
export function readManifests(files: readonly TextFile[]): Map<string, string> {
  const documents = new Map<string, string>();
  for (const file of files) {
    for (const [id, text] of entriesOf(file)) {
      if (typeof id !== 'string' || id === '') {
        throw fault(file, 'An operation has no "id".', FORMATS);
      }
      const name = JSON.stringify(id);
      if (typeof text !== 'string' || text.trim() === '') {
        throw fault(file, `${name} has no document.`, FORMATS, name);
      }
      if ((documents.get(bareId(id)) ?? text) !== text) {
        throw fault(
          file,
          `${name} is the id of two different documents.`,
          'Give each its hash as its id.',
          name,
        );
      }
      documents.set(bareId(id), text);
    }
  }
  return documents;
}

function entriesOf(file: TextFile): [id: unknown, text: unknown][] {
  const manifest = readObject(file);
  if (manifest.format !== APOLLO_FORMAT) {
    return Object.entries(manifest);
  }
  const { version, operations } = manifest;
  if (version !== 1) {
    throw fault(file, '"version" must be 1.', 'Generate the manifest again.', '"version"');
  }
  if (!Array.isArray(operations)) {
    throw fault(file, '"operations" must be a list.', FORMATS, '"operations"');
  }
  return operations.map((operation) => [operation?.id, operation?.body]);
}

/** Not the YAML reader, which takes seconds over the manifest of a large app. */
function readObject(file: TextFile): JsonObject {
  let manifest: unknown;
  try {
    manifest = JSON.parse(file.text);
  } catch (error) {
    const offset = Number(/position (\d+)/.exec(messageOf(error))?.[1] ?? -1);
    throw fault(file, `This is not JSON: ${messageOf(error)}.`, FORMATS, offset);
  }
  if (isJsonObject(manifest)) {
    return manifest;
  }
  throw fault(file, 'This is not a JSON object.', FORMATS);
}

/** `at` is an offset in the file, or a text to look for. */
function fault(
  { name, text }: TextFile,
  cause: string,
  mend: string,
  at: string | number = -1,
): InputError {
  const offset = typeof at === 'string' ? text.indexOf(at) : at;
  const line = offset < 0 ? undefined : text.slice(0, offset).split('\n').length;
  return new InputError({ place: { file: name, line }, cause, mend });
}
