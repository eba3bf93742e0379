/** Parses and compares introspection results in steps, since they run to megabytes. */
import { mapInSteps, type Steps } from '../steps.ts';
import { isJsonObject, type JsonObject } from '../text/json.ts';
import { MalformedJson } from '../text/json-scan.ts';
import { readJsonValue } from '../text/json-values.ts';

export function* parseIntrospectionJson(bytes: Uint8Array): Steps<unknown> {
  try {
    return yield* readJsonValue(bytes);
  } catch (error) {
    if (!(error instanceof MalformedJson)) {
      throw error;
    }
    // The native parser says better what is wrong, and the decoder drops a byte order mark.
    return JSON.parse(new TextDecoder().decode(bytes));
  }
}

/** A text that is equal for equal results. */
export function* sourceOf({ __schema }: JsonObject): Steps<string> {
  const { types, ...rest } = isJsonObject(__schema) ? __schema : { types: undefined };
  const parts = [rest, ...(Array.isArray(types) ? types : [types])];
  const texts = yield* mapInSteps(parts, (part) => JSON.stringify(part));
  return texts.join('\n');
}
