import type { JobQueue } from '../gateway/job-queue.ts';
import type { GraphQLRequest } from '../gateway/request.ts';
import { limitExceeded } from '../refusal.ts';
import { weightOfValue } from '../text/json-weight.ts';
import { bodyTooLarge, type HttpRequest } from './http.ts';
import { bodyType, JSON_TYPE, MULTIPART, unsupportedBody } from './media.ts';
import { badRequest, readParameters, readQueryString } from './parameters.ts';
import { readCountedJson } from './read-json.ts';
import type { TransportSettings } from './settings.ts';

/**
 * What a GET or a POST asks for: one operation, or a batch. `limit` is the caller's `bodyBytes`.
 */
export async function readRequest(
  request: HttpRequest,
  limit: number,
  settings: TransportSettings,
  parseQueue: JobQueue,
): Promise<GraphQLRequest | GraphQLRequest[]> {
  const { batches, uploads } = settings;
  const { memory } = request;
  if (request.method === 'GET') {
    const operation = readUrl(request.url, limit);
    memory.grow(weightOfValue(operation));
    return operation;
  }

  const type = bodyType(request.header('content-type'), request.header('content-encoding'));
  if (type === MULTIPART) {
    if (!uploads) {
      throw unsupportedBody(`File uploads are not enabled. Send the request as ${JSON_TYPE}.`);
    }
    const { readUpload } = await import('./uploads/read-upload.ts');
    return readUpload(request, limit, uploads, settings, parseQueue);
  }
  if (type !== JSON_TYPE) {
    throw unsupportedBody(`The Content-Type of a POST must be ${JSON_TYPE}.`);
  }
  if (Number(request.header('content-length')) > limit) {
    throw bodyTooLarge(limit);
  }

  const reading = readCountedJson(await request.bytes(limit), 'The body', memory, parseQueue);
  const body = reading instanceof Promise ? await reading : reading;
  return Array.isArray(body) ? readBatch(body, batches) : readParameters(body);
}

function readUrl(url: string, limit: number): GraphQLRequest {
  const start = url.indexOf('?');
  const queryString = start < 0 ? '' : url.slice(start + 1);
  if (queryString.length > limit) {
    throw bodyTooLarge(limit, 414);
  }
  return readQueryString(queryString);
}

function readBatch(
  entries: readonly unknown[],
  batches: TransportSettings['batches'],
): GraphQLRequest[] {
  if (!batches) {
    throw badRequest('Batches are not enabled. Send one operation in each request.');
  }
  if (entries.length === 0) {
    throw badRequest('The batch is empty.');
  }
  if (entries.length > batches.maxEntries) {
    throw limitExceeded('maxEntries', batches.maxEntries);
  }
  return entries.map(readParameters);
}
