/** An upstream in this process, and a scrim in front of it. */
import {
  getNullableType,
  isAbstractType,
  isEnumType,
  isListType,
  isNonNullType,
  isObjectType,
  isRequiredArgument,
  parse,
  validate,
} from 'graphql';
import { createScrim } from '../../src/index.ts';
import { AUDIENCE, ISSUER, JWKS, token } from '../support/issuer.ts';
import { partsIn } from '../support/parts.ts';
import { execute, PLAIN_SERVER, write } from './servers.ts';

export function hash(text) {
  let sum = 2166136261;
  for (let at = 0; at < text.length; at++) {
    sum = Math.imul(sum ^ text.charCodeAt(at), 16777619);
  }
  return (Math.imul(sum ^ (sum >>> 15), 2246822507) >>> 8) % 1000;
}

/**
 * A field's value, which depends only on where it is. Some are null or errors, and text tells its
 * own coordinate.
 */
export function dataOf(schema, parent, name, { trail = '' } = {}) {
  const value = (declared, trail) => {
    const roll = hash(`${trail}?`);
    const among = (items) => items[hash(trail) % items.length];
    const type = getNullableType(declared);
    if (roll < 25) {
      return Object.assign(new Error(`No ${parent}.${name}`), { extensions: { code: 'DOWN' } });
    }
    if (roll < (isNonNullType(declared) ? 35 : 80)) {
      return null;
    }
    if (isListType(type)) {
      return Array.from({ length: among([0, 1, 2, 3]) }, (_, at) => value(type.ofType, trail + at));
    }
    if (isEnumType(type)) {
      return among(type.getValues()).name;
    }
    const object = isAbstractType(type) ? among(schema.getPossibleTypes(type)) : type;
    if (!object) {
      return null;
    }
    if (isObjectType(object)) {
      return { __typename: object.name, trail };
    }
    return (
      { Int: roll, Float: roll / 8, Boolean: roll % 2 === 0 }[type.name] ?? `${parent}.${name}`
    );
  };
  return value(parent.getFields()[name].type, `${trail}/${name}`);
}

/**
 * `received` holds each request, and `resolved` each call of a resolver. `fieldValue` gives a
 * field's value. A subscription has an event for each of `roots`, and all else runs on the first.
 */
export function upstreamOf(
  schema,
  server = PLAIN_SERVER,
  fieldValue = dataOf,
  roots = [undefined],
) {
  const received = [];
  const resolved = [];
  function run({ query, variables, operationName }, rootValue = roots[0]) {
    const fieldResolver = (source, args, _, { parentType, fieldName }) => {
      resolved.push({
        coordinate: `${parentType}.${fieldName}`,
        args: JSON.parse(JSON.stringify(args)),
      });
      return fieldValue(schema, parentType, fieldName, source, args);
    };
    const request = { query, variableValues: variables, operationName, rootValue };
    return execute(server, { schema, fieldResolver, ...request });
  }
  async function fetch(_, { headers, body }) {
    const request = JSON.parse(body);
    received.push({ query: request.query, variables: request.variables });
    if (headers.get('accept') !== 'text/event-stream') {
      const text = write(server, await run(request));
      return new Response(text, { headers: { 'content-type': 'application/json' } });
    }
    const next = (root) => {
      const data = write(server, run(request, root)).replaceAll('\n', '\ndata: ');
      return `event: next\ndata: ${data}\n\n`;
    };
    const events = `${roots.map(next).join('')}event: complete\ndata:\n\n`;
    return new Response(events, { headers: { 'content-type': 'text/event-stream' } });
  }
  return { received, resolved, run, fetch };
}

export const SETTINGS = {
  issuer: ISSUER,
  audience: AUDIENCE,
  upstreamSubscriptions: { protocol: 'graphql-sse' },
};
const SILENT = { info() {}, warn() {}, error: (fields) => console.error(fields) };

/**
 * Gives `ask(claims, request)`. Its answer also has what the upstream `received` and `resolved` for
 * it.
 */
export function scrimOf({ sdl, schema, policy, server, fieldValue, roots }) {
  const { fetch, received, resolved } = upstreamOf(schema, server, fieldValue, roots);
  const ask = scrimBefore(fetch, { sdl, policy });
  return async (claims, request) => ({
    ...(await ask(claims, request)),
    received: received.splice(0),
    resolved: resolved.splice(0),
  });
}

/** Gives `ask(claims, request)` for a scrim whose upstream is `fetch`. `logs` gets the messages. */
export function scrimBefore(fetch, { sdl, policy, config = {}, logs }) {
  const upstream = 'http://upstream.test/graphql';
  const options = {
    ...SETTINGS,
    ...config,
    jwks: JWKS,
    batches: true,
    upstream,
    schema: sdl,
    policy: JSON.stringify(policy),
    fetch,
    log: { ...SILENT, info: (_, message) => logs?.push(message) },
  };
  const scrim = createScrim(options);
  return (claims, request) => ask(scrim.fetch, 'http://scrim.test/graphql', claims, request);
}

const tokens = new Map();

/**
 * `seen` is all that a caller sees, but for the request id. A list of requests is a batch. `bodies`
 * holds each event, each part or each response of a batch, and `body` the first.
 */
export async function ask(fetch, url, claims, request) {
  const key = JSON.stringify(claims);
  if (claims && !tokens.has(key)) {
    tokens.set(key, await token({ ...claims, exp: 2 ** 32 }));
  }
  const isStream = request.query?.startsWith('subscription');
  const sent = ({ query, variables }) => ({ query, variables });
  const response = await fetch(
    new Request(url, {
      method: 'POST',
      headers: {
        'content-type': 'application/json',
        accept:
          request.accept ?? (isStream ? 'text/event-stream' : 'application/graphql-response+json'),
        ...(claims && { authorization: `Bearer ${tokens.get(key)}` }),
      },
      body: JSON.stringify(Array.isArray(request) ? request.map(sent) : sent(request)),
    }),
  );
  const text = await response.text();
  const bodies = partsIn(response.headers.get('content-type'), text).flat();
  const [body] = bodies;
  const headers = [...response.headers].filter(([name]) => name !== 'x-request-id');
  const refusal = body && refusalIn(body);
  return { seen: { status: response.status, headers, text }, body, bodies, refusal };
}

/** The upstream's errors may come without data too. They have a path, no code, or the code DOWN. */
export function refusalIn(body) {
  if ('data' in body) {
    return undefined;
  }
  const [{ path, extensions }] = body.errors;
  return path || extensions?.code === 'DOWN' ? undefined : extensions?.code;
}

/**
 * An exception to properties 3 and 4. A non-null argument has a default on an interface and none on
 * an implementer, the caller relies on it, and scrim asks type by type. The upstream then refuses
 * the document, and runs nothing.
 */
export function missesDefault({ schema, elements }, { received: [sent], resolved, refusal }) {
  if (!refusal || !sent || resolved.length > 0 || !/0_scrim\d*_\w+:/.test(sent.query)) {
    return false;
  }
  const hasDefaultAbove = ({ holder, owner, definition: { name } }) =>
    holder.getInterfaces?.().some((type) => {
      const above = type.getFields()[owner.definition.name]?.args.find((arg) => arg.name === name);
      return above?.defaultValue !== undefined;
    });
  const errors = validate(schema, parse(sent.query));
  return (
    elements.some(
      (it) => it.kind === 'argument' && isRequiredArgument(it.definition) && hasDefaultAbove(it),
    ) &&
    errors.length > 0 &&
    errors.every(({ message }) =>
      /argument .* is required|used in position expecting type ".*!"/.test(message),
    )
  );
}
