/**
 * Reads the parameters of GraphQL over HTTP, which every transport uses.
 */
import type { GraphQLRequest } from '../gateway/request.ts';
import { Refusal } from '../refusal.ts';
import { isJsonObject, type JsonObject } from '../text/json.ts';
import { readJson } from './read-json.ts';

export function badRequest(message: string): Refusal {
  return new Refusal('BAD_REQUEST', message);
}

export function readParameters(parameters: unknown): GraphQLRequest {
  if (!isJsonObject(parameters)) {
    throw badRequest('A GraphQL request must be a JSON object.');
  }
  const query = optionalText(parameters.query, 'query');
  const extensions = optionalObject(parameters.extensions, 'extensions');
  const documentId = documentIdOf(parameters, extensions, query);
  if (query === undefined && documentId === undefined) {
    throw badRequest('The request has no "query".');
  }
  return {
    // graphql-ws demands a query, so its clients send an empty one beside an id.
    query: documentId === undefined ? query : query || undefined,
    documentId,
    operationName: optionalText(parameters.operationName, 'operationName') || undefined,
    variables: optionalObject(parameters.variables, 'variables'),
    extensions,
  };
}

/** In a URL, an empty parameter is an absent one. */
export function readQueryString(queryString: string): GraphQLRequest {
  try {
    // URLSearchParams would put U+FFFD in the place of what it cannot decode.
    decodeURIComponent(queryString);
  } catch {
    throw badRequest('The query string is not percent-encoded UTF-8.');
  }
  const search = new URLSearchParams(queryString);
  const parameters: JsonObject = {};
  for (const name of ['query', 'operationName', 'documentId', 'doc_id', 'id']) {
    parameters[name] = search.get(name) || undefined;
  }
  for (const name of ['variables', 'extensions']) {
    const json = search.get(name);
    if (json) {
      parameters[name] = readJson(json, `"${name}"`);
    }
  }
  return readParameters(parameters);
}

function documentIdOf(
  parameters: JsonObject,
  extensions: JsonObject | undefined,
  query: string | undefined,
): string | undefined {
  const persisted = optionalObject(extensions?.persistedQuery, 'extensions.persistedQuery');
  if (persisted) {
    if (persisted.version !== 1) {
      throw badRequest('Unsupported persisted query version');
    }
    if (typeof persisted.sha256Hash === 'string') {
      return persisted.sha256Hash;
    }
    throw badRequest('"extensions.persistedQuery.sha256Hash" must be a string.');
  }
  const documentId = optionalText(parameters.documentId, 'documentId');
  // Beside a query, Relay's network layers use `id` for the operation's name or its place in a
  // batch.
  if (documentId || query) {
    return documentId || undefined;
  }
  return (
    optionalText(parameters.doc_id, 'doc_id') || optionalText(parameters.id, 'id') || undefined
  );
}

function optionalText(value: unknown, name: string): string | undefined {
  if (value === undefined || value === null) {
    return undefined;
  }
  if (typeof value === 'string') {
    return value;
  }
  throw badRequest(`"${name}" must be a string.`);
}

export function optionalObject(value: unknown, name: string): JsonObject | undefined {
  if (value === undefined || value === null) {
    return undefined;
  }
  if (isJsonObject(value)) {
    return value;
  }
  throw badRequest(`"${name}" must be an object.`);
}
