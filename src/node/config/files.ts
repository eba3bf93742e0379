import { readdirSync, realpathSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { decodeText } from '../../text/decode.ts';
import { InputError, messageOf, type Problem, type TextFile } from '../../text/problem.ts';
import {
  formatBytes,
  POLICY_SIZE,
  SCHEMA_SIZE,
  type SizeLimit,
  TEXT_SIZE,
  tooLarge,
} from '../../text/size-limits.ts';
import { readBytes } from './read-bytes.ts';

const GRAPHQL_FILE = /\.(graphqls?|gqls?)$/i;

const MISSING = { cause: 'There is no such file.', mend: 'Check the path.' };
const NOT_A_PATH = {
  cause: 'This is a URL, where a path is wanted.',
  mend: 'Save its content, and name that file.',
};
const FAULTS: Readonly<Record<string, Problem>> = {
  ENOENT: MISSING,
  ENOTDIR: MISSING,
  EISDIR: { cause: 'This is a folder.', mend: 'Name a file.' },
  EACCES: {
    cause: 'scrim may not read this.',
    mend: 'Check its permissions, and the user that scrim runs as.',
  },
};

export function isUrl(text: string): boolean {
  return /^[a-z][a-z\d+.-]+:\/\//i.test(text);
}

export function readTextFile(path: string): TextFile {
  return decodeText(path, readWithin(TEXT_SIZE, path));
}

export function readPolicyFile(path: string): TextFile {
  return decodeText(path, readWithin(POLICY_SIZE, path));
}

/** Reads each named file, and the GraphQL files below each named folder. */
export function readSchemaFiles(paths: readonly string[]): TextFile[] {
  const files = listSchemaFiles(paths);
  const total = files.reduce((sum, file) => sum + sizeOf(file), 0);
  if (files.length > 1 && total > SCHEMA_SIZE.bytes) {
    const finding = `These ${files.length} files have ${formatBytes(total)} in all.`;
    throw tooLarge(paths.join(', '), finding, SCHEMA_SIZE);
  }
  let used = 0;
  return files.map((file) => {
    const bytes = readWithin(SCHEMA_SIZE, file, used);
    used += bytes.length;
    return decodeText(file, bytes);
  });
}

/** Finds files as for a schema. They may be manifests, so the schema's limit does not hold. */
export function readOperationFiles(paths: readonly string[]): TextFile[] {
  return listSchemaFiles(paths).map(readTextFile);
}

/** `used` is how much of the limit other files have taken. */
function readWithin(limit: SizeLimit, path: string, used = 0): Uint8Array {
  const size = sizeOf(path);
  if (size > limit.bytes) {
    throw tooLarge(path, `This file has ${formatBytes(size)}.`, limit);
  }
  const bytes = attempt(path, () => readBytes(path, limit.bytes - used));
  if (bytes) {
    return bytes;
  }
  const subject = used > 0 ? 'With those before it, this file' : 'This file';
  throw tooLarge(path, `${subject} has more than ${formatBytes(limit.bytes)}.`, limit);
}

/** A pipe or a device has the size 0. */
function sizeOf(path: string): number {
  return attempt(path, () => statSync(path)).size;
}

/**
 * Lists a folder's files in the order of their names. A file that several links lead to is listed
 * once.
 */
export function listSchemaFiles(paths: readonly string[]): string[] {
  const files = paths.flatMap((path) => {
    if (!attempt(path, () => statSync(path)).isDirectory()) {
      return [path];
    }
    const found = filesBelow(path, new Set());
    if (found.length > 0) {
      return found;
    }
    const cause = 'This folder holds no .graphql, .graphqls, .gql or .gqls file.';
    throw new InputError({ place: { file: path }, cause, mend: 'Name the file itself.' });
  });
  const byRealPath = new Map<string, string>();
  for (const file of files) {
    const real = realPath(file);
    if (!byRealPath.has(real)) {
      byRealPath.set(real, file);
    }
  }
  return [...byRealPath.values()];
}

/**
 * Names that start with a dot are skipped, such as editors' lock files and the `..data` folders of
 * a ConfigMap.
 */
function filesBelow(folder: string, visited: Set<string>): string[] {
  const real = realPath(folder);
  if (visited.has(real)) {
    return [];
  }
  visited.add(real);
  return attempt(folder, () => readdirSync(folder))
    .filter((name) => !name.startsWith('.') && name !== 'node_modules')
    .sort()
    .flatMap((name) => {
      const path = join(folder, name);
      if (attempt(path, () => statSync(path, { throwIfNoEntry: false }))?.isDirectory()) {
        return filesBelow(path, visited);
      }
      return GRAPHQL_FILE.test(name) ? [path] : [];
    });
}

function realPath(path: string): string {
  return attempt(path, () => realpathSync(path));
}

function attempt<T>(path: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    const fault = isUrl(path) ? NOT_A_PATH : FAULTS[(error as NodeJS.ErrnoException).code ?? ''];
    throw new InputError({
      place: { file: path },
      ...(fault ?? { cause: `It cannot be read: ${messageOf(error)}.` }),
    });
  }
}
