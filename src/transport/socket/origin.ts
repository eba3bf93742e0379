import { type ClientSource, withHeaders } from '../../gateway/request.ts';
import { isSameOrigin } from '../../identity/same-origin.ts';
import { Refusal } from '../../refusal.ts';
import { allowsOrigin } from '../cors.ts';
import type { CorsSettings } from '../settings.ts';

/**
 * Browsers apply no CORS to sockets and send cookies with every one, so the server must check. A
 * page whose origin `cors` does not allow is refused. If the origin is allowed but credentials are
 * not, those that the browser has added are removed.
 */
export function checkSite(upgrade: ClientSource, cors: CorsSettings): ClientSource {
  if (isSameOrigin(upgrade)) {
    return upgrade;
  }
  const page = upgrade.header('origin');
  if (page !== undefined && allowsOrigin(cors, page)) {
    return cors.credentials ? upgrade : withoutBrowserCredentials(upgrade);
  }
  const detail = { origin: page, mend: 'To allow it, add the origin to cors.origins.' };
  throw new Refusal('FORBIDDEN', 'Pages of this origin may not open a socket.', { detail });
}

/** A browser adds cookies and HTTP authentication by itself, but never a bearer token. */
function withoutBrowserCredentials(upgrade: ClientSource): ClientSource {
  const isBearer = /^bearer /i.test(upgrade.header('authorization') ?? '');
  const names = isBearer ? ['cookie'] : ['cookie', 'authorization'];
  return withHeaders(upgrade, new Map(names.map((name) => [name, undefined])));
}
