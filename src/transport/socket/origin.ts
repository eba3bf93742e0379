import type { RequestSource } from '../../identity/caller.ts';
import { isSameOrigin } from '../../identity/same-origin.ts';
import { Refusal } from '../../refusal.ts';
import { isJsonObject, type JsonObject } from '../../text/json.ts';
import { allowsOrigin } from '../cors.ts';
import { badRequest } from '../parameters.ts';
import type { CorsSettings } from '../settings.ts';

/** What an HTTP header could have held, since it goes upstream as one. */
const HEADER_VALUE = /^[\t -~]{0,16384}$/;

/**
 * Browsers apply no CORS to sockets and send cookies with every one, so the server must do their part. Refuses the
 * page of a site that `cors` does not allow, and leaves out the cookies of one that may not send credentials.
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
 * `authorization` in the connection parameters takes the place of that header. No other parameter becomes a header:
 * a client could else forge those that a trusted proxy sets.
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

function withHeader(origin: RequestSource, name: string, value: string | undefined): RequestSource {
  return {
    header: (asked) => (asked === name ? value : origin.header(asked)),
    address: () => origin.address(),
  };
}
