/** What a client sends in `connection_init`, where a browser's socket cannot send headers. */
import type { Identity } from '../../identity/caller.ts';
import { Refusal } from '../../refusal.ts';
import { isJsonObject, type JsonObject, stringifyJson } from '../../text/json.ts';
import type { DroppedLog } from '../log/dropped.ts';
import { type ClientSource, type ConnectionParameter, withHeaders } from '../request.ts';
import { isCredential, isForwarding, isOfOperation } from './names.ts';
import { isTooDeep } from './parameters.ts';
import type { RequestHeaders } from './request-headers.ts';

export interface ConnectionParameters {
  /** The source of each request on the socket. It keeps only the parameters that count. */
  read(upgrade: ClientSource, parameters: Readonly<JsonObject>): ClientSource;
  /** `headers` are the upstream's. A parameter never says anything else than its header. */
  toUpstream(source: ClientSource, headers: Readonly<Record<string, string>>): JsonObject;
  /** Whether the source has a parameter that cannot travel as a header. */
  needsSocket(source: ClientSource): boolean;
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
    if (Object.hasOwn(sent, key)) {
      return sent[key] === String(value) ? value : sent[key];
    }
    // A token whose header does not pass. Where scrim writes that header, this one may be unchecked.
    if (tokenHeaders.includes(key)) {
      return isListed(key) && !reservedHeaders.includes(key) ? source.header(key) : undefined;
    }
    return value;
  }

  function needsSocket({ connectionParameters: kept = [] }: ClientSource): boolean {
    return kept.some(({ key }) => !tokenHeaders.includes(key) && !headers.passes(key));
  }

  return { read, toUpstream, needsSocket };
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

function settingFor(name: string): string | null {
  if (isCredential(name)) {
    return 'tokenHeader';
  }
  return isOfOperation(name) || isForwarding(name) ? null : 'connectionParameters';
}

function checkSize(parameters: readonly ConnectionParameter[]): void {
  const values = parameters.map(({ value }) => value);
  if (isTooDeep(values) || stringifyJson(values).length > MAX_KEPT_LENGTH) {
    throw new Refusal('BAD_REQUEST', 'The connection parameters are too large or too deep.');
  }
}

function headerValue({ key, value }: ConnectionParameter): string {
  const text = typeof value === 'number' && key !== 'authorization' ? String(value) : value;
  if (typeof text === 'string' && HEADER_VALUE.test(text)) {
    return text.trim();
  }
  throw new Refusal('BAD_REQUEST', `"${key}" must be a string that fits an HTTP header.`);
}
