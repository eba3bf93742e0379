/** The flags that only the policy tools have. */
import { text as readStream } from 'node:stream/consumers';
import { readOperationFiles, readTextFile } from '../node/config/files.ts';
import { isJsonObject, type JsonObject, parseJson } from '../text/json.ts';
import { InputError } from '../text/problem.ts';
import { type RoleNames, unknownRole } from '../tools/callers.ts';
import { type ClientOperation, readOperations } from '../tools/operations.ts';
import type { Rules } from '../view/rules.ts';
import { type Flags, requiredRoles } from './inputs.ts';
import { printWarning } from './output.ts';

/** Collects the values of a flag that may be given several times. */
export function collect(value: string, previous: readonly string[] = []): string[] {
  return [...previous, value];
}

export function listFlag(flags: Flags, key: string): string[] {
  return [flags[key] ?? []].flat().map(String);
}

export function callerNames(flags: Flags, rules: Rules): RoleNames {
  const names = requiredRoles(flags);
  for (const problem of names.flatMap((name) => unknownRole(rules, name) ?? [])) {
    printWarning(problem);
  }
  return names;
}

/** An object, given as JSON or as the name of a file that holds it. */
export function objectFlag(flags: Flags, key: 'claims' | 'variables'): JsonObject | undefined {
  const given = flags[key];
  if (typeof given !== 'string') {
    return undefined;
  }
  const { name, text } = given.endsWith('.json')
    ? readTextFile(given)
    : { name: `--${key}`, text: given };
  try {
    const value = parseJson(text);
    if (isJsonObject(value)) {
      return value;
    }
  } catch {
    // The parser's message would quote the values.
  }
  const mend = `Write it as in --${key} '{"name": "value"}', or name a .json file.`;
  throw new InputError({ place: { file: name }, cause: 'This is not a JSON object.', mend });
}

/** `-` stands for standard input, which keeps a token out of the shell's history. */
export async function valueOrStdin(value: string): Promise<string> {
  return value === '-' ? readStream(process.stdin) : value;
}

export function loadOperations(paths: readonly string[]): ClientOperation[] {
  const operations = readOperations(readOperationFiles(paths));
  if (operations.length > 0) {
    return operations;
  }
  const mend = 'Name GraphQL files, folders of them, or a manifest of persisted documents.';
  throw new InputError({
    place: { file: paths.join(', ') },
    cause: 'There is no operation here.',
    mend,
  });
}
