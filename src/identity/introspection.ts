import { maxCacheBytes } from '../cache-sizes.ts';
import { JsonSizer } from '../text/heap-size.ts';
import { isJsonObject } from '../text/json.ts';
import type { Claims } from './claims.ts';
import { type IdentityDependencies, readSecret } from './dependencies.ts';
import { shown, unauthenticated } from './refusals.ts';
import { checkUrl, fetchJson, RemoteError } from './remote.ts';
import { type Cached, cacheResponses } from './response-cache.ts';
import { type IssuerSettings, issOf } from './settings.ts';
import { checkIntrospectedKind } from './token-kind.ts';

const NAME = 'The token introspection endpoint';

/**
 * Asks the issuer for a token's claims (RFC 7662). Anything but an active access token of that
 * issuer is refused.
 */
export function createIntrospection(
  {
    url,
    clientId,
    clientSecretEnv,
    cacheSeconds,
    allowUntyped,
  }: NonNullable<IssuerSettings['tokenIntrospection']>,
  { issuer, allowHttp }: IssuerSettings,
  dependencies: IdentityDependencies,
): (token: string) => Promise<Cached<Claims>> {
  checkUrl('tokenIntrospection.url', url, allowHttp);
  const secret = readSecret('tokenIntrospection.clientSecretEnv', clientSecretEnv, dependencies);
  const headers = {
    // RFC 6749, section 2.3.1: both halves are form-encoded first.
    authorization: `Basic ${btoa(`${encodeURIComponent(clientId)}:${encodeURIComponent(secret)}`)}`,
    'content-type': 'application/x-www-form-urlencoded',
  };
  const expected = issOf({ issuer });
  const sizer = new JsonSizer();
  const cached = cacheResponses<Claims>(cacheSeconds, {
    maxBytes: maxCacheBytes('tokenIntrospections'),
    bytesOf: (claims) => sizer.bytesOf(claims),
  });

  async function fetchClaims(token: string): Promise<Claims> {
    const body = `token=${encodeURIComponent(token)}&token_type_hint=access_token`;
    const response = await fetchJson(NAME, url, { method: 'POST', headers, body });
    if (isJsonObject(response) && typeof response.active === 'boolean') {
      return response;
    }
    throw new RemoteError(`${NAME} answered without a boolean "active".`);
  }

  return async (token) => {
    const response = await cached(token, () => fetchClaims(token));
    const { active, iss = expected } = response.value;
    if (!active) {
      throw unauthenticated('The issuer says that the token is not active.');
    }
    if (iss !== expected) {
      throw unauthenticated(`The token's "iss" is ${shown(iss)}.`);
    }
    checkIntrospectedKind(response.value, allowUntyped);
    const claims = iss === response.value.iss ? response.value : { iss, ...response.value };
    return { value: claims, until: response.until };
  };
}
