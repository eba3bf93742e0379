/** The GraphQL multipart request spec: the fields `operations` and `map`, and then the files. */
import type { JobQueue } from '../../gateway/job-queue.ts';
import type { GraphQLRequest } from '../../gateway/request.ts';
import type { Reservation } from '../../memory-budget.ts';
import { limitExceeded, type Refusal } from '../../refusal.ts';
import type { UploadedFile } from '../../upstream/upload.ts';
import { collect } from '../bytes.ts';
import { bodyTooLarge, type HttpRequest } from '../http.ts';
import { badRequest, readParameters } from '../parameters.ts';
import { readCountedJson } from '../read-json.ts';
import type { UploadSettings } from '../settings.ts';
import { type Part, readParts } from './parts.ts';
import { placeFiles } from './place-files.ts';
import { checkPreflight, type PreflightSettings } from './preflight.ts';

/** Room for the boundary and the headers of one part. */
const FRAME_BYTES = 17 * 1024;

/**
 * Reads up to the first file. The files are read while they are sent upstream, and never if the
 * request is refused.
 */
export async function readUpload(
  request: HttpRequest,
  limit: number,
  uploads: UploadSettings,
  settings: PreflightSettings,
  parseQueue: JobQueue,
): Promise<GraphQLRequest> {
  checkPreflight(request, uploads, settings);
  const { memory } = request;
  const { maxFiles, maxFileBytes } = uploads;
  // Each part has its own limit. This total also bounds the boundaries and headers between the
  // parts.
  const total = limit + maxFiles * maxFileBytes + (maxFiles + 2) * FRAME_BYTES;
  const body = limited(request.chunks(), total, () => bodyTooLarge(total));
  const parts = readParts(body, request.header('content-type') ?? '');

  const operations = await readField(parts, 'operations', limit, memory);
  const parameters = await readCountedJson(operations, '"operations"', memory, parseQueue);
  if (Array.isArray(parameters)) {
    throw badRequest('A multipart request cannot hold a batch.');
  }
  const operation = readParameters(parameters);

  const map = await readField(parts, 'map', limit, memory);
  if (operations.length + map.length > limit) {
    throw bodyTooLarge(limit);
  }
  const paths = await readCountedJson(map, '"map"', memory, parseQueue);
  const keys = placeFiles(paths, operation.variables, maxFiles);
  return keys.size === 0
    ? operation
    : { ...operation, files: readFiles(parts, keys, maxFileBytes) };
}

async function readField(
  parts: AsyncIterator<Part>,
  name: string,
  limit: number,
  memory: Reservation,
): Promise<Uint8Array> {
  const { done, value } = await parts.next();
  if (!done && value.name === name) {
    return collect(value.content, limit, memory);
  }
  throw badRequest(
    'A multipart request must start with the fields "operations" and "map", in that order.',
  );
}

async function* readFiles(
  parts: AsyncIterable<Part>,
  expected: Set<string>,
  limit: number,
): AsyncGenerator<UploadedFile> {
  const tooLarge = (): Refusal => limitExceeded('maxFileBytes', limit, { status: 413 });
  for await (const { name, filename = '', contentType, content } of parts) {
    if (!expected.has(name)) {
      throw badRequest('The request has a file that "map" does not name, or has one twice.');
    }
    expected.delete(name);
    yield { key: name, filename, contentType, content: limited(content, limit, tooLarge) };
  }
  if (expected.size > 0) {
    throw badRequest('The request lacks a file that "map" names.');
  }
}

async function* limited(
  source: AsyncIterable<Uint8Array>,
  limit: number,
  refusal: () => Refusal,
): AsyncGenerator<Uint8Array> {
  let size = 0;
  for await (const chunk of source) {
    size += chunk.length;
    if (size > limit) {
      throw refusal();
    }
    yield chunk;
  }
}
