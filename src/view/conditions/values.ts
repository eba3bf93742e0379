/** Turns what the upstream sends for a condition into CEL's values, by its types in the schema. */
import {
  type GraphQLOutputType,
  getNamedType,
  getNullableType,
  isCompositeType,
  isEnumType,
  isListType,
} from 'graphql';
import { celValue } from '../../policy/condition.ts';
import { type JsonObject, parseJson, stringifyJson } from '../../text/json.ts';
import { type JsonKey, JsonReader, jsonKey } from '../../text/json-reader.ts';
import { JSON_BYTES } from '../../text/json-scan.ts';

const { CLOSE_LIST, CLOSE_OBJECT, OPEN_LIST, OPEN_OBJECT, QUOTE } = JSON_BYTES;

type Kind = 'object' | 'text' | 'ID' | 'Int' | 'Float' | 'Boolean' | 'json';

/** A field whose value a condition is given. */
export interface Read {
  readonly key: string;
  readonly keyJson: JsonKey;
  readonly type: GraphQLOutputType;
  readonly kind: Kind;
  /** How many lists its value is in. */
  readonly listDepth: number;
  readonly children: readonly Read[];
  /** Whether it stands in a fragment, which may not apply. */
  readonly isOptional?: boolean;
}

export function readOf(key: string, type: GraphQLOutputType, children: readonly Read[]): Read {
  return {
    key,
    keyJson: jsonKey(key),
    type,
    kind: kindOf(type),
    listDepth: listDepthOf(type),
    children,
  };
}

function kindOf(declared: GraphQLOutputType): Kind {
  const type = getNamedType(declared);
  const { name } = type;
  if (isCompositeType(type)) {
    return 'object';
  }
  if (isEnumType(type) || name === 'String') {
    return 'text';
  }
  return name === 'ID' || name === 'Int' || name === 'Float' || name === 'Boolean' ? name : 'json';
}

function listDepthOf(declared: GraphQLOutputType): number {
  const type = getNullableType(declared);
  return isListType(type) ? 1 + listDepthOf(type.ofType) : 0;
}

/**
 * Reads the next value. It gives `undefined`, and stops anywhere, when a part is missing or is not
 * of its type. `trustsNull` is false when a null may stand for an error.
 */
export function readValue(
  json: JsonReader,
  read: Read,
  trustsNull = true,
  listDepth = read.listDepth,
): unknown {
  if (json.isNull()) {
    json.skip();
    return trustsNull ? null : undefined;
  }
  if (listDepth === 0) {
    return read.kind === 'object'
      ? readObject(json, read.children, trustsNull)
      : readLeaf(json, read);
  }
  if (json.peek() !== OPEN_LIST) {
    return undefined;
  }
  const items: unknown[] = [];
  for (let more = json.enter(CLOSE_LIST); more; more = json.advance(CLOSE_LIST)) {
    const item = readValue(json, read, trustsNull, listDepth - 1);
    if (item === undefined) {
      return undefined;
    }
    items.push(item);
  }
  return items;
}

/** A sample object as a condition sees it. Undefined when a value is missing or misfits. */
export function readSample(sample: Readonly<JsonObject>, reads: readonly Read[]): unknown {
  const json = new JsonReader(new TextEncoder().encode(stringifyJson(sample)));
  return readObject(json, reads, true);
}

function readObject(
  json: JsonReader,
  reads: readonly Read[],
  trustsNull: boolean,
): Map<string, unknown> | undefined {
  if (json.peek() !== OPEN_OBJECT) {
    return undefined;
  }
  const object = new Map<string, unknown>();
  for (let more = json.enter(CLOSE_OBJECT); more; more = json.advance(CLOSE_OBJECT)) {
    const read = nextRead(json, reads, object.size);
    if (!read) {
      json.skip();
      continue;
    }
    const value = readValue(json, read, trustsNull);
    if (value === undefined) {
      return undefined;
    }
    object.set(read.key, value);
  }
  return object.size === reads.length || hasAllRequired(object, reads) ? object : undefined;
}

/** Passes a key. Most servers keep the order of the document, which saves reading it. */
function nextRead(json: JsonReader, reads: readonly Read[], position: number): Read | undefined {
  const expected = reads[position];
  return expected && json.skipKeyIfNext(expected.keyJson) ? expected : readNamed(json.key(), reads);
}

function readNamed(name: string, reads: readonly Read[]): Read | undefined {
  return reads.find(({ key }) => key === name);
}

function hasAllRequired(object: ReadonlyMap<string, unknown>, reads: readonly Read[]): boolean {
  return reads.every(({ key, isOptional }) => isOptional || object.has(key));
}

function readLeaf(json: JsonReader, { kind }: Read): unknown {
  if (json.peek() === QUOTE) {
    return kind === 'text' || kind === 'ID' || kind === 'json' ? json.string() : undefined;
  }
  const text = json.text();
  const isInteger = /^-?\d{1,40}$/.test(text);
  switch (kind) {
    case 'ID':
      return isInteger ? text : undefined;
    case 'Int':
    case 'Float': {
      const number = Number(text);
      if (kind === 'Float') {
        return Number.isNaN(number) ? undefined : number;
      }
      return Number.isInteger(number) ? BigInt(isInteger ? text : number) : undefined;
    }
    case 'Boolean':
      return text === 'true' || text === 'false' ? text === 'true' : undefined;
    case 'json':
      return isInteger ? BigInt(text) : celValue(parseJson(text));
    default:
      return undefined;
  }
}
