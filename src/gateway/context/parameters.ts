/** The URL parameters and the extensions that reach the upstream. */
import { limitExceeded } from '../../refusal.ts';
import { isJsonObject, type JsonObject } from '../../text/json.ts';
import type { DroppedLog, SettingFor } from '../log/dropped.ts';
import { isCredential, isOfOperation } from './names.ts';

const MAX_DEPTH = 32;

/** scrim reads these itself. */
const OWN = /^(query|operationName|variables|extensions|documentId|doc_id|persistedQuery)$/;

const settingUnlessRefused =
  (setting: string): SettingFor =>
  (name) => {
    if (OWN.test(name)) {
      return undefined;
    }
    return isOfOperation(name) || isCredential(name) ? null : setting;
  };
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
    } else if (value !== '' || /^[a-z]{1,16}$/.test(name)) {
      // Without a value, anything but a plain word may be a secret itself.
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
  if (isTooDeep(passed)) {
    throw limitExceeded('inputDepth', MAX_DEPTH);
  }
  return names.length > 0 ? passed : undefined;
}

/** Printing a very deep value would overflow the stack. */
export function isTooDeep(value: unknown, depth = 0): boolean {
  if (!Array.isArray(value) && !isJsonObject(value)) {
    return false;
  }
  return depth > MAX_DEPTH || Object.values(value).some((inner) => isTooDeep(inner, depth + 1));
}
