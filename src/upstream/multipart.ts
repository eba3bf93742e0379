/**
 * Writes a request by the GraphQL multipart request spec. The map and the parts' names are scrim's
 * own.
 */
import { Refusal } from '../refusal.ts';
import { isJsonObject } from '../text/json.ts';
import { fileType } from './file-type.ts';
import { FilePlaceholder, type UploadedFile } from './upload.ts';

export interface Multipart {
  readonly contentType: string;
  readonly body: AsyncIterable<Uint8Array>;
}

/** What could end a quoted name, or its header, in some parser. */
const NOT_QUOTABLE = /["\\\p{Cc}\u2028\u2029]/gu;

/**
 * Gives nothing when no variable holds a file. The body reads `files` only as fast as it is read
 * itself.
 */
export function encodeMultipart(
  operations: string,
  variables: unknown,
  files: AsyncIterable<UploadedFile>,
): Multipart | undefined {
  const paths = new Map<string, string[]>();
  findPlaceholders(variables, 'variables', paths);
  if (paths.size === 0) {
    return undefined;
  }
  const boundary = `scrim-${crypto.randomUUID()}`;
  return {
    contentType: `multipart/form-data; boundary=${boundary}`,
    body: parts(boundary, operations, paths, files),
  };
}

function findPlaceholders(value: unknown, path: string, paths: Map<string, string[]>): void {
  if (value instanceof FilePlaceholder) {
    const known = paths.get(value.key);
    if (known) {
      known.push(path);
    } else {
      paths.set(value.key, [path]);
    }
  } else if (Array.isArray(value) || isJsonObject(value)) {
    for (const [key, inner] of Object.entries(value)) {
      findPlaceholders(inner, `${path}.${key}`, paths);
    }
  }
}

async function* parts(
  boundary: string,
  operations: string,
  paths: ReadonlyMap<string, readonly string[]>,
  files: AsyncIterable<UploadedFile>,
): AsyncGenerator<Uint8Array> {
  const encoder = new TextEncoder();
  const start = (name: string | number): string =>
    `--${boundary}\r\nContent-Disposition: form-data; name="${name}"`;
  const awaited = new Map([...paths.keys()].map((key, index) => [key, index]));
  const map = JSON.stringify({ ...[...paths.values()] });
  yield encoder.encode(
    `${start('operations')}\r\n\r\n${operations}\r\n${start('map')}\r\n\r\n${map}`,
  );
  for await (const file of files) {
    const name = awaited.get(file.key);
    if (name === undefined) {
      continue;
    }
    awaited.delete(file.key);
    const filename = file.filename.replace(NOT_QUOTABLE, encodeURIComponent);
    const type = fileType(file.contentType);
    yield encoder.encode(
      `\r\n${start(name)}; filename="${filename}"\r\nContent-Type: ${type}\r\n\r\n`,
    );
    yield* file.content;
  }
  if (awaited.size > 0) {
    throw new Refusal('BAD_REQUEST', 'The request lacks a file that its "map" names.');
  }
  yield encoder.encode(`\r\n--${boundary}--\r\n`);
}
