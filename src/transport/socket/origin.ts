import type { RequestSource } from '../../identity/caller.ts';
import { isSameOrigin } from '../../identity/same-origin.ts';
import { Refusal } from '../../refusal.ts';
import { isJsonObject, type JsonObject } from '../../text/json.ts';
import { allowsOrigin } from '../cors.ts';
import { badRequest } from '../parameters.ts';
import type { CorsSettings } from '../settings.ts';

/** The value goes upstream as an HTTP header, so it must be valid as one. */
const HEADER_VALUE = /^[\t -~]{0,16384}$/;

/**
 * Browsers apply no CORS to sockets and send cookies with every one, so the server must check. A
 * page whose origin `cors` does not allow is refused. If the origin is allowed but credentials are
 * not, its cookies are removed.
 */
export function checkSite(upgrade: RequestSource, cors: CorsSettings): RequestSource {
  if (isSameOrigin(upgrade)) {
    return upgrade;
  }
  const page = upgrade.header('origin');
  if (page !== undefined && allowsOrigin(cors, page)) {
    return cors.credentials ? upgrade : withHeader(upgrade, 'cookie', undefined);
  }
  const detail = { origin: page, mend: 'To allow it, add the origin to cors.origins.' };
  throw new Refusal('FORBIDDEN', 'Pages of this origin may not open a socket.', { detail });
}

/**
 * `authorization` in the connection parameters replaces that header. No other parameter becomes a
 * header, or a client could forge those that a trusted proxy sets.
 */
export function withParameters(upgrade: RequestSource, parameters: JsonObject = {}): RequestSource {
  const { headers } = parameters;
  const value =
    authorizationIn(parameters) ?? (isJsonObject(headers) ? authorizationIn(headers) : undefined);
  if (value === undefined || value === null || value === '') {
    return upgrade;
  }
  if (typeof value === 'string' && HEADER_VALUE.test(value)) {
    return withHeader(upgrade, 'authorization', value.trim());
  }
  throw badRequest('"authorization" must be a string that fits an HTTP header.');
}

function authorizationIn(parameters: JsonObject): unknown {
  return Object.entries(parameters).find(([name]) => name.toLowerCase() === 'authorization')?.[1];
}

function withHeader(source: RequestSource, name: string, value: string | undefined): RequestSource {
  return {
    header: (asked) => (asked === name ? value : source.header(asked)),
    address: () => source.address(),
  };
}
