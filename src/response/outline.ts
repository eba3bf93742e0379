import type { JsonReader } from '../text/json-reader.ts';
import { JSON_BYTES } from '../text/json-scan.ts';

const { CLOSE_OBJECT, OPEN_LIST, OPEN_OBJECT } = JSON_BYTES;

/** What stands at the top level of a response. */
export interface Outline {
  data: 'object' | 'null' | 'absent';
  /** Where the value of `data` ends. */
  dataEnd: number;
  hasErrors: boolean;
  /** Whether it has `extensions`, or any other key beside `data` and a list of `errors`. */
  hasOthers: boolean;
}

/**
 * Passes the whole response, and has `passData` pass the value of `data`. Returns undefined unless
 * there is one `data`, an object or null, or else a list of errors.
 */
export function readOutline(json: JsonReader, passData: () => void): Outline | undefined {
  const outline: Outline = { data: 'absent', dataEnd: -1, hasErrors: false, hasOthers: false };
  if (json.peek() !== OPEN_OBJECT) {
    json.skip();
    return undefined;
  }
  for (let more = json.enter(CLOSE_OBJECT); more; more = json.advance(CLOSE_OBJECT)) {
    const key = json.key();
    if (key !== 'data') {
      const isErrors = key === 'errors' && json.peek() === OPEN_LIST;
      outline.hasErrors ||= isErrors;
      outline.hasOthers ||= !isErrors;
      json.skip();
      continue;
    }
    const isNull = json.isNull();
    if (outline.data !== 'absent' || !(isNull || json.peek() === OPEN_OBJECT)) {
      return undefined;
    }
    passData();
    outline.data = isNull ? 'null' : 'object';
    outline.dataEnd = json.at;
  }
  json.finish();
  return outline.data === 'absent' && !outline.hasErrors ? undefined : outline;
}
