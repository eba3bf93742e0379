import { stringifyJson, stringifyText } from '../text/json.ts';
import { FORMAT_PARAMETERS, MULTIPART_MIXED } from './incremental-formats.ts';
import { encodeMultipart } from './multipart.ts';
import type { UpstreamRequest } from './upstream.ts';

/** One operation as an HTTP request. */
export interface Post {
  readonly headers: Record<string, string>;
  readonly body: string | Uint8Array | AsyncIterable<Uint8Array>;
}

const WIRE_HEADERS: ReadonlySet<string> = new Set([
  'accept',
  'accept-encoding',
  'connection',
  'content-encoding',
  'content-length',
  'content-type',
  'expect',
  'host',
  'keep-alive',
  'sec-websocket-extensions',
  'sec-websocket-key',
  'sec-websocket-protocol',
  'sec-websocket-version',
  'te',
  'trailer',
  'transfer-encoding',
  'upgrade',
]);

/** Servers that guard against CSRF take a multipart request only with their own one of these. */
const PREFLIGHT = {
  'apollo-require-preflight': 'true',
  'graphql-preflight': '1',
  'x-graphql-yoga-csrf': '1',
};

/**
 * Whether the header describes the connection or the body, and so is set when the request is sent.
 */
export function isWireHeader(name: string): boolean {
  return WIRE_HEADERS.has(name);
}

export function endToEndHeaders({ headers }: UpstreamRequest): Record<string, string> {
  const kept: Record<string, string> = {};
  for (const name of Object.keys(headers)) {
    if (!isWireHeader(name)) {
      kept[name] = headers[name] as string;
    }
  }
  return kept;
}

export function operationJson(request: UpstreamRequest): string {
  const { query, operationName, variables, extensions } = request;
  const named =
    operationName === undefined ? '' : `,"operationName":${stringifyText(operationName)}`;
  const given = variables === undefined ? '' : `,"variables":${stringifyJson(variables)}`;
  const more = extensions === undefined ? '' : `,"extensions":${stringifyJson(extensions)}`;
  return `{"query":${stringifyText(query)}${named}${given}${more}}`;
}

/** `target` is a URL or a path, with or without a query of its own. */
export function withSearch(target: string, { search }: UpstreamRequest): string {
  if (search === undefined) {
    return target;
  }
  return `${target}${target.includes('?') ? '&' : '?'}${search}`;
}

export function encodePost(request: UpstreamRequest): Post {
  const headers = endToEndHeaders(request);
  headers.accept = request.prefersJson
    ? 'application/json, application/graphql-response+json;q=0.9'
    : 'application/graphql-response+json, application/json;q=0.9';
  if (request.formats) {
    const ranges = request.formats.map(
      (format, at) => `${MULTIPART_MIXED};${FORMAT_PARAMETERS[format]}${at > 0 ? ';q=0.9' : ''}`,
    );
    headers.accept = [...ranges, headers.accept].join(', ');
    // A server that compresses may hold parts back.
    headers['accept-encoding'] = 'identity';
  }
  const json = operationJson(request);
  const multipart =
    request.buffered ?? (request.files && encodeMultipart(json, request.variables, request.files));
  if (multipart) {
    return {
      headers: { ...headers, ...PREFLIGHT, 'content-type': multipart.contentType },
      body: multipart.body,
    };
  }
  headers['content-type'] = 'application/json';
  return { headers, body: json };
}

/** Whether a response's header still holds for its body once that is decompressed. */
export function outlivesDecoding(name: string): boolean {
  return name !== 'content-encoding' && name !== 'content-length';
}

export function isStreamed(body: Post['body']): body is AsyncIterable<Uint8Array> {
  return typeof body !== 'string' && !(body instanceof Uint8Array);
}
