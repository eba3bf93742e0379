import { type IntrospectionOptions, type IntrospectionQuery, print } from 'graphql';
import { Refusal } from '../refusal.ts';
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

/**
 * What the upstream's own introspection types offer. graphql-java allows one `__type` in an
 * operation.
 */
const OFFERS = `query ${PROBE_NAME} { __schema { types { name fields(includeDeprecated: true) { name args { name } } } } }`;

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
  headers: Readonly<Record<string, string>> = {},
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

function dataOf(status: number, text: string): JsonObject {
  let result: unknown;
  try {
    result = JSON.parse(text);
  } catch {
    result = undefined;
  }
  const { data, errors }: JsonObject = isJsonObject(result) ? result : {};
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
