/** Looks ahead in an object for the members that scrim asked for. */
import type { PrivateField } from '../operation/private-fields.ts';
import type { JsonReader } from '../text/json-reader.ts';
import { JSON_BYTES } from '../text/json-scan.ts';

const { CLOSE_OBJECT } = JSON_BYTES;

/** Members that follow each other: from the first one's key to the end of the last one's value. */
export interface Stretch {
  readonly start: number;
  readonly end: number;
  /** Where each value starts. */
  readonly offsets: readonly number[];
}

/** Where all of `fields` stand side by side and in order, as most servers write them. */
export function findStretch(
  json: JsonReader,
  fields: readonly PrivateField[],
  objectStart: number,
): Stretch | undefined {
  json.at = objectStart;
  let start = 0;
  let found = 0;
  const offsets = new Array<number>(fields.length);
  let more = fields.length > 0 && json.enter(CLOSE_OBJECT);
  for (; more; more = json.advance(CLOSE_OBJECT)) {
    if (found === 0) {
      start = json.at;
    }
    if (json.skipKeyIfNext((fields[found] as PrivateField).keyJson)) {
      offsets[found++] = json.at;
    } else if (found === 0) {
      json.skipKey();
    } else {
      return undefined;
    }
    json.skip();
    if (found === fields.length) {
      return { start, end: json.at, offsets };
    }
  }
  return undefined;
}

/** For each of `fields`, where its value starts, however the object is written. */
export function findValues(
  json: JsonReader,
  fields: readonly PrivateField[],
  objectStart: number,
): (number | undefined)[] {
  const offsets = fields.map((): number | undefined => undefined);
  json.at = objectStart;
  let left = fields.length;
  for (let more = left > 0 && json.enter(CLOSE_OBJECT); more; more = json.advance(CLOSE_OBJECT)) {
    const key = json.key();
    const at = fields.findIndex((field) => field.key === key);
    if (at >= 0) {
      offsets[at] = json.at;
      left--;
    }
    if (left === 0) {
      break;
    }
    json.skip();
  }
  return offsets;
}
