/** Reads the upstream's parts, in either format. The specification calls each a payload. */
import { isJsonObject, type JsonObject, parseJson } from '../../text/json.ts';
import { membersOf } from '../../text/json-reader.ts';
import { upstreamFailed } from '../../upstream/failure.ts';
import type { Path } from '../errors/paths.ts';

/** An item of `pending`, `incremental` or `completed`. */
export interface Entry {
  readonly id: string | undefined;
  readonly path: Path;
  readonly subPath: Path;
  readonly label: string | undefined;
  readonly data: JsonObject | undefined;
  readonly items: readonly unknown[] | undefined;
  /** Whether it is about a list, even if its `items` are null. */
  readonly hasItems: boolean;
  readonly errors: readonly JsonObject[];
}

export interface Payload {
  /** Only the first has it. */
  readonly data: JsonObject | undefined;
  /** Whether it has that key, even with null. */
  readonly hasData: boolean;
  readonly errors: readonly JsonObject[];
  readonly pending: readonly Entry[];
  readonly incremental: readonly Entry[];
  readonly completed: readonly Entry[];
  /** Its own, and those of its entries. */
  readonly extensions: JsonObject | undefined;
  readonly hasNext: boolean | undefined;
}

const decoder = new TextDecoder();

/** Throws a `Refusal` for what is no payload. */
export function readPayload(bytes: Uint8Array, isFirst: boolean): Payload {
  // This also refuses JSON that nests too deeply for the functions that walk it.
  if (!membersOf(bytes, [])) {
    throw upstreamFailed('A part of the response is not a JSON object.');
  }
  const json = parseJson(decoder.decode(bytes)) as JsonObject;
  // Over a socket, gqlgen sends each entry as a payload of its own.
  const isEntry = !isFirst && ('data' in json || 'items' in json) && 'path' in json;
  const incremental = isEntry ? [json] : objectsIn(json.incremental);
  const extensions = objectsIn([json, ...incremental].map((holder) => holder.extensions));
  return {
    data: isFirst && isJsonObject(json.data) ? json.data : undefined,
    hasData: 'data' in json,
    errors: isEntry ? [] : objectsIn(json.errors),
    pending: objectsIn(json.pending).map(entryOf),
    incremental: incremental.map(entryOf),
    completed: objectsIn(json.completed).map(entryOf),
    extensions:
      extensions.length > 0 ? Object.fromEntries(extensions.flatMap(Object.entries)) : undefined,
    hasNext: typeof json.hasNext === 'boolean' ? json.hasNext : undefined,
  };
}

function entryOf(json: JsonObject): Entry {
  const { id, label, data, items } = json;
  return {
    id: typeof id === 'string' || typeof id === 'number' ? String(id) : undefined,
    path: pathOf(json.path),
    subPath: pathOf(json.subPath),
    label: typeof label === 'string' && label !== '' ? label : undefined,
    data: isJsonObject(data) ? data : undefined,
    items: Array.isArray(items) ? items : undefined,
    hasItems: items !== undefined && !isJsonObject(data),
    errors: objectsIn(json.errors),
  };
}

/** Some servers write an index as a string. No key is a number. */
function pathOf(steps: unknown): Path {
  const given = steps ?? [];
  if (!Array.isArray(given) || !given.every(isStep)) {
    throw upstreamFailed('A part of the response has a path that is not valid.');
  }
  return given.map((step) => (/^\d+$/.test(String(step)) ? Number(step) : step));
}

function isStep(step: unknown): step is string | number {
  return typeof step === 'string' || (Number.isSafeInteger(step) && (step as number) >= 0);
}

function objectsIn(list: unknown): JsonObject[] {
  return Array.isArray(list) ? list.filter(isJsonObject) : [];
}
