import {
  type GraphQLSchema,
  type IntrospectionOptions,
  type IntrospectionQuery,
  print,
} from 'graphql';
import { Refusal } from '../refusal.ts';
import { readIntrospectedSubgraph } from '../schema/introspected-subgraph.ts';
import { keepLiterals } from '../schema/introspection-result.ts';
import { checkSchema } from '../schema/read.ts';
import { isJsonObject, type JsonObject } from '../text/json.ts';
import { InputError, messageOf } from '../text/problem.ts';
import type { UpstreamSchema } from '../view/upstream-schema.ts';
import type { Upstream } from './upstream.ts';

const PLACE = { file: 'the upstream' };

/** The name that `getIntrospectionQuery` writes. Some servers allow introspection only under it. */
const INTROSPECTION_NAME = 'IntrospectionQuery';
const PROBE_NAME = 'ScrimSchemaProbe';
const SDL_NAME = 'ScrimSubgraphSdl';
const SDL_QUERY = `query ${SDL_NAME} { _service { sdl } }`;

/**
 * What the upstream's own introspection types offer. graphql-java allows one `__type` in an
 * operation.
 */
const OFFERS = `query ${PROBE_NAME} { __schema { types { name fields(includeDeprecated: true) { name args { name } } } } }`;

type SchemaHeaders = Readonly<Record<string, string>>;

interface Offers {
  readonly __schema: {
    types: { name: string; fields?: { name: string; args: { name: string }[] }[] | null }[];
  };
}

/**
 * Loads the upstream's schema. It fails with a `Refusal` when trying again may help, and else with
 * an `InputError`.
 */
export async function introspect(
  upstream: Upstream,
  headers: SchemaHeaders = {},
): Promise<UpstreamSchema> {
  const loaded = await introspectTypes(upstream, headers);
  return { ...loaded, subgraph: await subgraphOf(loaded.schema, upstream, headers) };
}

async function introspectTypes(
  upstream: Upstream,
  headers: SchemaHeaders,
): Promise<UpstreamSchema> {
  const ask = async (operationName: string, query: string): Promise<JsonObject> => {
    const { status, body } = await upstream.send(
      { query, operationName, headers },
      { signal: new AbortController().signal },
    );
    const text = new TextDecoder().decode(body);
    // Apollo Gateway lists `isOneOf`, and then refuses it.
    if (status !== 200 && text.includes('isOneOf') && query.includes('isOneOf')) {
      return ask(operationName, query.replaceAll('isOneOf', ''));
    }
    return dataOf(status, text);
  };
  const { schemaFromExecutor } = await import('@graphql-tools/wrap');
  try {
    const options = optionsFor((await ask(PROBE_NAME, OFFERS)) as unknown as Offers);
    let data: JsonObject = {};
    const executor = async ({
      document,
    }: {
      document: Parameters<typeof print>[0];
    }): Promise<{ data: never }> => {
      data = await ask(INTROSPECTION_NAME, print(document));
      return { data: data as never };
    };
    const schema = keepLiterals(
      await schemaFromExecutor(executor, undefined, options),
      data as unknown as IntrospectionQuery,
    );
    return checkSchema(
      { schema, fromSdl: false, warnings: [], source: JSON.stringify(data) },
      PLACE,
    );
  } catch (error) {
    if (error instanceof Refusal || error instanceof InputError) {
      throw error;
    }
    const cause = `Its introspection result cannot be read: ${messageOf(error).slice(0, 300)}`;
    throw new InputError({ place: PLACE, cause, mend: 'Give the schema with --schema.' });
  }
}

/**
 * Introspection does not show where federation's directives are used, and `_service` does. This
 * never fails, since no view depends on it.
 */
async function subgraphOf(
  schema: GraphQLSchema,
  upstream: Upstream,
  headers: SchemaHeaders,
): Promise<UpstreamSchema['subgraph']> {
  const { _service, _entities } = schema.getQueryType()?.getFields() ?? {};
  if (!_service) {
    return undefined;
  }
  try {
    const text = await fetchSdl(upstream, headers);
    return readIntrospectedSubgraph({ name: "the upstream's _service", text }, schema);
  } catch (error) {
    const declaresFederation = ['key', 'link'].some((name) => schema.getDirective(name));
    if (!_entities && !declaresFederation) {
      return undefined;
    }
    const cause = error instanceof InputError ? error.problems[0]?.cause : messageOf(error);
    return {
      isRead: false,
      reason: `The upstream's _service gave no SDL. ${cause?.slice(0, 300)}`,
    };
  }
}

async function fetchSdl(upstream: Upstream, headers: SchemaHeaders): Promise<string> {
  const { status, body } = await upstream.send(
    { query: SDL_QUERY, operationName: SDL_NAME, headers },
    { signal: new AbortController().signal },
  );
  const { data, errors } = resultOf(new TextDecoder().decode(body));
  const sdl = isJsonObject(data) && isJsonObject(data._service) ? data._service.sdl : undefined;
  if (typeof sdl === 'string' && sdl.trim() !== '') {
    return sdl;
  }
  const [first] = Array.isArray(errors) ? errors : [];
  const quoted = isJsonObject(first) ? ` and the error ${JSON.stringify(first.message)}` : '';
  throw new Error(`The response has status ${status}${quoted}.`);
}

function optionsFor({ __schema }: Offers): IntrospectionOptions {
  const field = (type: string, name: string): { args: { name: string }[] } | undefined =>
    __schema.types
      .find((candidate) => candidate.name === type)
      ?.fields?.find((candidate) => candidate.name === name);
  const listsDeprecated = (type: string, name: string): boolean =>
    field(type, name)?.args.some((arg) => arg.name === 'includeDeprecated') ?? false;
  return {
    specifiedByUrl: !!field('__Type', 'specifiedByURL'),
    oneOf: !!field('__Type', 'isOneOf'),
    directiveIsRepeatable: !!field('__Directive', 'isRepeatable'),
    schemaDescription: !!field('__Schema', 'description'),
    inputValueDeprecation:
      !!field('__InputValue', 'isDeprecated') &&
      listsDeprecated('__Field', 'args') &&
      listsDeprecated('__Directive', 'args') &&
      listsDeprecated('__Type', 'inputFields'),
  };
}

function resultOf(text: string): JsonObject {
  try {
    const result: unknown = JSON.parse(text);
    return isJsonObject(result) ? result : {};
  } catch {
    return {};
  }
}

function dataOf(status: number, text: string): JsonObject {
  const { data, errors } = resultOf(text);
  if (isJsonObject(data) && isJsonObject(data.__schema)) {
    return data;
  }
  const [first] = Array.isArray(errors) ? errors : [];
  const isRefused =
    status === 401 || status === 403 || (isJsonObject(first) && status < 500 && status !== 429);
  if (!isRefused) {
    const detail = {
      cause: `Introspection got status ${status} and no GraphQL result. Is this the GraphQL endpoint's URL?`,
    };
    throw new Refusal('UPSTREAM_FAILED', 'The upstream gave no schema.', { detail });
  }
  throw new InputError({
    place: PLACE,
    cause: `It refuses introspection with status ${status}${isJsonObject(first) ? `: ${JSON.stringify(first.message)?.slice(0, 300)}` : ''}.`,
    mend: 'Give the schema with --schema, or credentials with schemaHeaders.',
  });
}
