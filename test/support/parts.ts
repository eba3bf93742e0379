/** Real executors that answer in parts, and a strict client that puts parts together. */
import { normalizedExecutor } from '@graphql-tools/executor';
import * as graphql16 from 'graphql';
import * as graphql17 from 'graphql17';
import { expect } from 'vitest';

export const DIRECTIVES = `
  directive @defer(if: Boolean! = true, label: String) on FRAGMENT_SPREAD | INLINE_FRAGMENT
  directive @stream(if: Boolean! = true, label: String, initialCount: Int! = 0) on FIELD`;

/** What a client sends to ask for each format. */
export const ACCEPT = {
  paths: 'multipart/mixed;deferSpec=20220824,application/json',
  ids: 'multipart/mixed;incrementalSpec=v0.2,application/json',
};
export const FORMATS = Object.keys(ACCEPT);
export const otherFormat = (format) => FORMATS.find((other) => other !== format);

async function* inOrder({ initialResult, subsequentResults }) {
  yield initialResult;
  yield* subsequentResults;
}

const ENGINES = {
  paths: { graphql: graphql16, execute: normalizedExecutor },
  ids: {
    graphql: graphql17,
    async execute(args) {
      const result = await graphql17.experimentalExecuteIncrementally(args);
      return result.initialResult ? inOrder(result) : result;
    },
  },
};

/**
 * Gives `run(request, args)`, whose result is whole or an async iterable of parts. Yoga's executor
 * speaks the format with paths, and graphql 17 that with ids.
 */
export function executorOf(format, sdl) {
  const { graphql, execute } = ENGINES[format];
  const schema = graphql.buildSchema(sdl, { assumeValidSDL: true, assumeValid: true });
  return async ({ query, variables, operationName }, args) => {
    const document = graphql.parse(query);
    const errors = graphql.validate(schema, document);
    const request = { schema, document, variableValues: variables, operationName };
    return errors.length > 0 ? { errors } : execute({ ...request, ...args });
  };
}

export const MULTIPART = 'multipart/mixed; boundary="-"';
export const partText = (json) =>
  `\r\ncontent-type: application/json\r\n\r\n${typeof json === 'string' ? json : JSON.stringify(json)}\r\n---`;

export async function* multipartChunks(parts) {
  yield '\r\n---';
  for await (const part of parts) {
    yield partText(part);
  }
  yield '--\r\n';
}

/** The parts of a whole response's text, whatever its type. */
export function partsIn(contentType, text) {
  if (contentType.startsWith('text/event-stream')) {
    return [...text.matchAll(/^data: ([^\n]+)/gm)].map(([, data]) => JSON.parse(data));
  }
  const boundary = /boundary="(.*?)"/.exec(contentType)?.[1];
  if (!boundary) {
    return [JSON.parse(text)];
  }
  const [preamble, ...parts] = text.split(`\r\n--${boundary}`);
  expect([preamble, parts.pop()]).toEqual(['', '--\r\n']);
  return parts.map((part) => JSON.parse(part.slice(part.indexOf('\r\n\r\n'))));
}

const valueAt = (root, path) => path.reduce((holder, step) => holder?.[step], root);
const isContainer = (value) => typeof value === 'object' && value !== null;

function mergeInto(target, data, mayRepeat) {
  if (Array.isArray(target)) {
    expect(data).toHaveLength(target.length);
  }
  for (const [key, value] of Object.entries(data)) {
    const isKnown = Object.hasOwn(target, key);
    expect(isKnown && !mayRepeat, `"${key}" is sent twice`).toBe(false);
    if (isKnown && isContainer(target[key]) && isContainer(value)) {
      mergeInto(target[key], value, mayRepeat);
    } else {
      Object.defineProperty(target, key, { value, enumerable: true, writable: true });
    }
  }
}

/**
 * Gives `{ data, errors, failed }`, where `failed` has the path of each fragment or list that has
 * failed. It fails the test where the parts break their format.
 */
export function merged(given) {
  const parts = structuredClone(given);
  const [{ data }] = parts;
  const errors = [...(parts[0].errors ?? [])];
  const failed = [];
  const pending = new Map();
  let ids = 0;
  const hasNext = parts.map((part) => part.hasNext ?? false);
  expect(hasNext).toEqual(parts.map((_, at) => at < parts.length - 1));

  function place(entry) {
    const hasId = 'id' in entry;
    const path = hasId ? [...pending.get(entry.id), ...(entry.subPath ?? [])] : entry.path;
    const listPath = hasId ? path : path.slice(0, -1);
    const target = valueAt(data, 'items' in entry ? listPath : path);
    errors.push(...(entry.errors ?? []));
    if (entry.data === null || entry.items === null) {
      expect(entry.errors).not.toHaveLength(0);
      failed.push('items' in entry ? listPath : path);
    } else if (entry.items) {
      expect(hasId ? target.length : path.at(-1)).toBe(target.length);
      target.push(...entry.items);
    } else {
      mergeInto(target, entry.data, !hasId);
    }
  }

  for (const part of parts) {
    for (const { id, path } of part.pending ?? []) {
      expect(id).toBe(String(ids++));
      pending.set(id, path);
    }
    part.incremental?.forEach(place);
    for (const { path } of part.pending ?? []) {
      expect(isContainer(valueAt(data, path))).toBe(true);
    }
    for (const { id, errors: causes } of part.completed ?? []) {
      if (causes) {
        expect(causes).not.toHaveLength(0);
        errors.push(...causes);
        failed.push(pending.get(id));
      }
      expect(pending.delete(id)).toBe(true);
    }
  }
  expect([...pending]).toEqual([]);
  return { data, errors, failed };
}
