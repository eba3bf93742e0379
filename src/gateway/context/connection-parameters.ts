/** What a client sends in `connection_init`, where a browser's socket cannot send headers. */
import type { Identity } from '../../identity/caller.ts';
import { Refusal } from '../../refusal.ts';
import { isJsonObject, type JsonObject, stringifyJson } from '../../text/json.ts';
import type { DroppedLog } from '../log/dropped.ts';
import { type ClientSource, type ConnectionParameter, withHeaders } from '../request.ts';
import { isCredential, isForwarding, isOfOperation } from './names.ts';
import { checkDepth } from './parameters.ts';
import type { RequestHeaders } from './request-headers.ts';

export interface ConnectionParameters {
  /** The source of each request on the socket. It keeps only the parameters that count. */
  read(upgrade: ClientSource, parameters: Readonly<JsonObject>): ClientSource;
  /** `headers` are the upstream's. A parameter never says anything else than its header. */
  toUpstream(source: ClientSource, headers: Readonly<Record<string, string>>): JsonObject;
  /** For a request that goes by POST, where a parameter can travel only as a header. */
  reportUnsent(source: ClientSource): void;
}

const HEADER_VALUE = /^[\t -~]{0,16384}$/;
/** They are kept for as long as the socket is open. */
const MAX_KEPT_LENGTH = 64 * 1024;

export function connectionParameters(
  listed: readonly string[],
  { tokenHeaders, reservedHeaders }: Identity,
  headers: RequestHeaders,
  dropped: DroppedLog,
): ConnectionParameters {
  const isListed = (key: string): boolean => listed.some((name) => name.toLowerCase() === key);

  function read(upgrade: ClientSource, parameters: Readonly<JsonObject>): ClientSource {
    const kept = new Map<string, ConnectionParameter>();
    for (const parameter of flattened(parameters)) {
      const { key, name, value } = parameter;
      const isToken = tokenHeaders.includes(key);
      if (!isToken && !isListed(key)) {
        dropped.report('connection parameter', name, settingFor);
      } else if (!kept.has(key) && !(isToken && (value === null || value === ''))) {
        kept.set(key, parameter);
      }
    }
    const all = [...kept.values()];
    checkSize(all);
    // Only the token and the listed names become headers, or a client could forge those that a
    // trusted proxy sets. Where the upgrade has a listed one, that holds.
    const asHeaders = all.filter(
      ({ key }) =>
        tokenHeaders.includes(key) || (headers.passes(key) && upgrade.header(key) === undefined),
    );
    const added = asHeaders.map((parameter) => [parameter.key, headerValue(parameter)] as const);
    return { ...withHeaders(upgrade, new Map(added)), connectionParameters: all };
  }

  function toUpstream(source: ClientSource, sent: Readonly<Record<string, string>>): JsonObject {
    const top: [string, unknown][] = [];
    const nested: [string, unknown][] = [];
    for (const parameter of source.connectionParameters ?? []) {
      const value = upstreamValue(parameter, source, sent);
      if (value !== undefined) {
        (parameter.isNested ? nested : top).push([parameter.name, value]);
      }
    }
    const inner = nested.length > 0 ? { headers: Object.fromEntries(nested) } : undefined;
    return { ...Object.fromEntries(top), ...inner };
  }

  function upstreamValue(
    { key, value }: ConnectionParameter,
    source: ClientSource,
    sent: Readonly<Record<string, string>>,
  ): unknown {
    const header = Object.hasOwn(sent, key) ? sent[key] : undefined;
    if (!tokenHeaders.includes(key)) {
      return header === undefined || header === String(value) ? value : header;
    }
    if (!isListed(key)) {
      // `authorization` is always sent, in lower case.
      return key === 'authorization' ? undefined : header;
    }
    return header ?? (reservedHeaders.includes(key) ? undefined : source.header(key));
  }

  function reportUnsent(source: ClientSource): void {
    for (const { key, name } of source.connectionParameters ?? []) {
      if (!tokenHeaders.includes(key) && !headers.passes(key)) {
        const cause = 'This request goes by POST, where a parameter can travel only as a header.';
        dropped.report('connection parameter', name, () => 'requestHeaders', cause);
      }
    }
  }

  return { read, toUpstream, reportUnsent };
}

/** Hasura's and Apollo's clients put theirs under `headers`. */
function flattened({ headers, ...top }: Readonly<JsonObject>): ConnectionParameter[] {
  const listOf = (object: JsonObject, isNested: boolean): ConnectionParameter[] =>
    Object.entries(object).map(([name, value]) => ({
      key: name.toLowerCase(),
      name,
      value,
      isNested,
    }));
  return [...listOf(top, false), ...listOf(isJsonObject(headers) ? headers : {}, true)];
}

function settingFor(name: string): string | undefined {
  if (isCredential(name)) {
    return 'tokenHeader';
  }
  return isOfOperation(name) || isForwarding(name) ? undefined : 'connectionParameters';
}

function checkSize(parameters: readonly ConnectionParameter[]): void {
  const values = parameters.map(({ value }) => value);
  checkDepth({ values });
  if (stringifyJson(values).length > MAX_KEPT_LENGTH) {
    const message = `The connection parameters have over ${MAX_KEPT_LENGTH} characters.`;
    throw new Refusal('BAD_REQUEST', message);
  }
}

function headerValue({ key, value }: ConnectionParameter): string {
  const text = typeof value === 'number' && key !== 'authorization' ? String(value) : value;
  if (typeof text === 'string' && HEADER_VALUE.test(text)) {
    return text.trim();
  }
  throw new Refusal('BAD_REQUEST', `"${key}" must be a string that fits an HTTP header.`);
}
