import {
  type DocumentNode,
  type IntrospectionOptions,
  type IntrospectionQuery,
  print,
} from 'graphql';
import { Refusal } from '../refusal.ts';
import { readIntrospectedSubgraph } from '../schema/introspected-subgraph.ts';
import { withoutFields } from '../schema/introspection-build.ts';
import { parseIntrospectionJson, sourceOf } from '../schema/introspection-json.ts';
import { completeSchema } from '../schema/introspection-result.ts';
import { checkSchema } from '../schema/read.ts';
import { finish, type Runner, type Steps } from '../steps.ts';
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

export interface IntrospectOptions {
  /** What has not changed since is taken from here, and not built again. */
  readonly previous?: UpstreamSchema;
  readonly run?: Runner;
}

interface Session {
  readonly upstream: Upstream;
  readonly headers: SchemaHeaders;
  readonly run: Runner;
}

/** Gives `schemaFromExecutor` nothing to build. */
const NO_TYPES = { __schema: { types: [] } };

/**
 * Loads the upstream's schema. It fails with a `Refusal` when trying again may help, and else with
 * an `InputError`.
 */
export async function introspect(
  upstream: Upstream,
  headers: SchemaHeaders = {},
  { previous, run = async (steps) => finish(steps) }: IntrospectOptions = {},
): Promise<UpstreamSchema> {
  const session = { upstream, headers, run };
  const loaded = await introspectTypes(session, previous);
  return { ...loaded, subgraph: await subgraphOf(loaded, session) };
}

async function ask(session: Session, operationName: string, query: string): Promise<JsonObject> {
  const { upstream, headers, run } = session;
  const { status, body } = await upstream.send(
    { query, operationName, headers },
    { signal: new AbortController().signal },
  );
  // Apollo Gateway lists `isOneOf`, and then refuses it.
  if (
    status !== 200 &&
    query.includes('isOneOf') &&
    new TextDecoder().decode(body).includes('isOneOf')
  ) {
    return ask(session, operationName, query.replaceAll('isOneOf', ''));
  }
  return dataOf(status, await run(resultOf(body)));
}

async function introspectTypes(
  session: Session,
  previous?: UpstreamSchema,
): Promise<UpstreamSchema> {
  const { run } = session;
  const { schemaFromExecutor } = await import('@graphql-tools/wrap');
  try {
    const options = optionsFor((await ask(session, PROBE_NAME, OFFERS)) as unknown as Offers);
    let result = NO_TYPES as unknown as IntrospectionQuery;
    let source = '';
    const executor = async ({ document }: { document: DocumentNode }): Promise<{ data: never }> => {
      const data = await ask(session, INTROSPECTION_NAME, print(document));
      source = await run(sourceOf(data));
      result = data as unknown as IntrospectionQuery;
      return { data: (source === previous?.source ? NO_TYPES : withoutFields(result)) as never };
    };
    const outline = await schemaFromExecutor(executor, undefined, options);
    if (source === previous?.source) {
      return previous;
    }
    const schema = await run(completeSchema(outline, result));
    return await run(checkSchema({ schema, fromSdl: false, warnings: [], source }, PLACE));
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
  { schema, subgraph: known }: UpstreamSchema,
  session: Session,
): Promise<UpstreamSchema['subgraph']> {
  const { _service, _entities } = schema.getQueryType()?.getFields() ?? {};
  if (!_service) {
    return undefined;
  }
  try {
    const text = await fetchSdl(session);
    if (known?.isRead && known.source === text) {
      return known;
    }
    const sdl = { name: "the upstream's _service", text };
    return await session.run(readIntrospectedSubgraph(sdl, schema));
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

async function fetchSdl({ upstream, headers, run }: Session): Promise<string> {
  const { status, body } = await upstream.send(
    { query: SDL_QUERY, operationName: SDL_NAME, headers },
    { signal: new AbortController().signal },
  );
  const { data, errors } = await run(resultOf(body));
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

function* resultOf(body: Uint8Array): Steps<JsonObject> {
  try {
    const result = yield* parseIntrospectionJson(body);
    return isJsonObject(result) ? result : {};
  } catch {
    return {};
  }
}

function dataOf(status: number, { data, errors }: JsonObject): JsonObject {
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
