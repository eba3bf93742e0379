/** The URL parameters and the extensions that reach the upstream. */
import { plainInput } from '../../operation/variables.ts';
import type { JsonObject } from '../../text/json.ts';
import type { DroppedLog } from '../log/dropped.ts';
import { isCredential, isOfOperation } from './names.ts';

const MAX_EXTENSION_DEPTH = 32;

const settingUnlessRefused =
  (setting: string) =>
  (name: string): string | undefined =>
    isOfOperation(name) || isCredential(name) ? undefined : setting;
const parameterSetting = settingUnlessRefused('requestParameters');
const extensionSetting = settingUnlessRefused('requestExtensions');

/** The query string is written anew, so that no parser can find a further parameter in a value. */
export function passedSearch(
  url: string,
  listed: readonly string[],
  dropped: DroppedLog,
): string | undefined {
  const start = url.indexOf('?');
  if (start < 0) {
    return undefined;
  }
  const passed = new URLSearchParams();
  for (const [name, value] of new URLSearchParams(url.slice(start + 1))) {
    if (listed.includes(name)) {
      passed.append(name, value);
    } else if (value !== '') {
      dropped.report('parameter', name, parameterSetting);
    }
  }
  return passed.toString() || undefined;
}

export function passedExtensions(
  given: Readonly<JsonObject> | undefined,
  listed: readonly string[],
  dropped: DroppedLog,
): JsonObject | undefined {
  if (!given) {
    return undefined;
  }
  for (const name of Object.keys(given)) {
    if (!listed.includes(name)) {
      dropped.report('extension', name, extensionSetting);
    }
  }
  const names = listed.filter((name) => Object.hasOwn(given, name));
  const passed = Object.fromEntries(names.map((name) => [name, given[name]]));
  checkDepth(passed);
  return names.length > 0 ? passed : undefined;
}

/** Printing a very deep value would overflow the stack. */
export function checkDepth(value: JsonObject): void {
  plainInput(value, MAX_EXTENSION_DEPTH);
}
