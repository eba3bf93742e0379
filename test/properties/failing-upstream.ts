/** A backend that fails as real ones do: on its schema, on a scalar, or for reasons of its own. */
import {
  buildASTSchema,
  executeSync,
  getNamedType,
  getNullableType,
  isLeafType,
  isListType,
  parse,
  responsePathAsArray,
  visit,
} from 'graphql';
import { DIALECTS } from './failing-dialects.ts';
import { faultsInDocument, faultsInValue, faultsInVariables, valuesOf } from './failing-faults.ts';
import { FORMATS } from './servers.ts';

/** Each element named `from` becomes `to`, or goes. With `adds`, it gains a required input. */
function drifted(sdl, { from, to, adds } = {}) {
  const [required] = parse(`input I { ${adds}: ID! }`).definitions[0].fields;
  function change(node) {
    if (node.name.value !== from) {
      return undefined;
    }
    if (adds) {
      const key = node.fields ? 'fields' : 'arguments';
      return { ...node, [key]: [...node[key], required] };
    }
    return to ? { ...node, name: { ...node.name, value: to } } : null;
  }
  const kinds = ['Field', 'InputValue', 'EnumValue', 'InputObjectType'];
  const visitor = Object.fromEntries(kinds.map((it) => [`${it}Definition`, { leave: change }]));
  return buildASTSchema(visit(parse(sdl), visitor), { assumeValid: true });
}

const schemas = new Map();

/** The schema that the backend really has. */
export function schemaOf(sdl, drift) {
  const key = JSON.stringify([sdl, drift]);
  if (!schemas.has(key)) {
    schemas.set(key, drifted(sdl, drift));
  }
  return schemas.get(key);
}

/** The data holds nothing hidden. */
function plainValue(declared) {
  const type = getNullableType(declared);
  if (isListType(type)) {
    return [plainValue(type.ofType)];
  }
  const { name } = getNamedType(type);
  if (isLeafType(type)) {
    return name === 'Color' ? 'RED' : 'plain';
  }
  return { __typename: name === 'Node' ? 'Shop' : name };
}

const leavesOf = (value) =>
  typeof value === 'object' ? Object.values(value ?? {}).flatMap(leavesOf) : [value];

const pathsOf = (value, path = '') =>
  typeof value === 'object' && value !== null
    ? Object.entries(value).flatMap(([key, inner]) => pathsOf(inner, `${path}/${key}`))
    : [path];

/** What a resolver may quote of its arguments. */
export const QUOTES = { values: leavesOf, names: pathsOf };

/** The ways in which a server sends the errors of its resolvers. */
export const SHAPES = {
  besideData: (errors, data) => ({ errors, data }),
  withoutData: (errors) => ({ errors }),
  pathless: (errors) => ({ errors: errors.map(withoutPlace) }),
  pathlessWithNull: (errors) => ({ data: null, errors: errors.map(withoutPlace) }),
};

const withoutPlace = ({ path, locations, ...error }) => error;

/**
 * Gives `answer(request, failure)`. With a `failure`, each resolver that gets a text fails, and
 * echoes it. The answer also has the `faults` that were found, and those `echoes`.
 */
export function backendOf(sdl, { dialect: name, scalar, format }, drift = undefined) {
  const schema = schemaOf(sdl, drift);
  const dialect = DIALECTS[name];
  const offer = sdl.includes('titleX') ? ' Did you mean "titleX"?' : '';

  function faultsIn(document, variables) {
    if (dialect.inlinesVariables) {
      return faultsInDocument(schema, document, valuesOf(document, variables)).slice(0, 1);
    }
    const isEarly = ({ kind }) => !dialect.isLate || kind !== 'scalar';
    const ofDocument = faultsInDocument(schema, document).filter(isEarly);
    const ofVariables = faultsInVariables(schema, document, variables).filter(isEarly);
    const count = dialect.stopsAtFirst ? 1 : ofVariables.length;
    return ofDocument.length > 0 ? ofDocument : ofVariables.slice(0, count);
  }

  function ownError(failure, echo, args) {
    const quoted = failure.quotesAll ? QUOTES[failure.quotesAll](args).join(', ') : echo;
    const message = failure.words(quoted) + (failure.suggests ? offer : '');
    return { message, ...failure.members(quoted) };
  }

  function run(document, variableValues, failure) {
    const faults = [];
    const echoes = [];
    function fieldResolver(_, args, __, { parentType, fieldName, returnType, path }) {
      const [fault] = parentType
        .getFields()
        [fieldName].args.flatMap(({ name, type }) => faultsInValue(args[name], type, [name]));
      if (fault) {
        faults.push(fault);
        const steps = [...responsePathAsArray(path), ...fault.path];
        const written = { message: scalar.reason(fault.value), path: steps, locations: undefined };
        return Object.assign(new Error(), { written });
      }
      const echo = args.note ?? args.where?.name;
      if (!failure || typeof echo !== 'string') {
        return plainValue(returnType);
      }
      echoes.push(echo);
      return Object.assign(new Error(), { written: ownError(failure, echo, args) });
    }
    const { data, errors } = executeSync({ schema, document, variableValues, fieldResolver });
    const written = errors?.map((it) => ({ ...it.toJSON(), ...it.originalError?.written }));
    return { data, errors: written, faults, echoes };
  }

  function resultOf({ query, variables = {} }, failure) {
    const document = parse(query);
    const early = faultsIn(document, variables);
    if (early.length > 0) {
      const errors = early.map((fault) => dialect.errorOf(fault, scalar));
      return { status: dialect.status, body: { errors, data: dialect.data }, faults: early };
    }
    const { data, errors, faults, echoes } = run(document, variables, failure);
    if (echoes.length === 0) {
      return { status: 200, body: { errors, data }, faults };
    }
    const { status, headers, shape, extensions } = failure;
    return {
      status,
      headers,
      body: { ...SHAPES[shape](errors, data), extensions },
      faults,
      echoes,
    };
  }

  return (request, failure) => {
    const { body, ...result } = resultOf(request, failure);
    return { echoes: [], ...result, text: FORMATS[format](body) };
  };
}

/** A subscription that has started gets its one result as an event. */
export function responseOf({ status, headers, text }, accept) {
  if (accept !== 'text/event-stream' || status !== 200) {
    const all = { 'content-type': 'application/json', ...headers };
    return new Response(text, { status, headers: all });
  }
  const data = text.trim().replaceAll('\n', '\ndata: ');
  const events = `event: next\ndata: ${data}\n\nevent: complete\ndata:\n\n`;
  return new Response(events, { headers: { 'content-type': accept } });
}
