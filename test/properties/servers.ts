/** The ways in which real servers differ: how they execute, and how they write their JSON. */
import { normalizedExecutor } from '@graphql-tools/executor';
import { executeSync, parse, validate } from 'graphql';

const EXECUTORS = {
  'graphql-js': executeSync,
  // A subscription is run as a query, which gives its one event.
  Yoga: (args) =>
    args.document.definitions[0].operation === 'subscription'
      ? executeSync(args)
      : normalizedExecutor(args),
};

const STRING_OR_SEPARATOR = /"(?:[^"\\]|\\.)*"|[,:]/g;

export const FORMATS = {
  compact: (json) => JSON.stringify(json),
  python: (json) =>
    JSON.stringify(json).replace(STRING_OR_SEPARATOR, (token) =>
      token.length === 1 ? `${token} ` : token,
    ),
  indented: (json) => `${JSON.stringify(json, null, 2)}\n`,
};

export const PLAIN_SERVER = {
  executor: 'graphql-js',
  format: 'compact',
  sortsKeys: false,
  hasExtensions: false,
};

export const drawServer = ({ pick, chance }) => ({
  executor: pick(Object.keys(EXECUTORS)),
  format: pick(Object.keys(FORMATS)),
  sortsKeys: chance(0.4),
  hasExtensions: chance(0.4),
});

export function withSortedKeys(json) {
  if (typeof json !== 'object' || json === null) {
    return json;
  }
  if (Array.isArray(json)) {
    return json.map(withSortedKeys);
  }
  const keys = Object.keys(json).sort();
  return Object.fromEntries(keys.map((key) => [key, withSortedKeys(json[key])]));
}

const MAX_KEPT = 4;
let kept = [];

/** A test may ask again about the documents that the upstream has just got, so they are kept. */
export function validated(schema, query) {
  let entry = kept.find((it) => it.schema === schema && it.query === query);
  if (!entry) {
    const document = parse(query);
    entry = { schema, query, document, errors: validate(schema, document) };
    kept = [entry, ...kept].slice(0, MAX_KEPT);
  }
  return entry;
}

export function execute({ executor }, { query, ...args }) {
  try {
    const { document, errors } = validated(args.schema, query);
    return errors.length > 0 ? { errors } : EXECUTORS[executor]({ ...args, document });
  } catch (error) {
    // Validation throws on a variable in the @skip of a subscription's root field.
    return { errors: [error] };
  }
}

export function write({ format, sortsKeys, hasExtensions, dropsPaths, omitsData }, result) {
  const extensions = hasExtensions ? { cost: { requested: 1 } } : undefined;
  const json = JSON.parse(JSON.stringify({ ...result, extensions }));
  for (const error of (dropsPaths && json.errors) || []) {
    delete error.path;
  }
  // graphql-php leaves `data` out where others write null, and some gateways do at any error.
  if (
    (omitsData === 'if null' && json.data === null) ||
    (omitsData === 'at errors' && json.errors)
  ) {
    delete json.data;
  }
  return FORMATS[format](sortsKeys ? withSortedKeys(json) : json);
}
