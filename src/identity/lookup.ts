import { maxCacheBytes } from '../cache-sizes.ts';
import { ownCopy, textListBytes } from '../text/heap-size.ts';
import { isJsonObject, valueAt } from '../text/json.ts';
import { InputError } from '../text/problem.ts';
import { type Claims, textOf } from './claims.ts';
import { type IdentityDependencies, readSecret } from './dependencies.ts';
import { unauthenticated } from './refusals.ts';
import { checkUrl, fetchJson, RemoteError } from './remote.ts';
import { type Cached, cacheResponses } from './response-cache.ts';
import { rolesReader } from './roles.ts';
import type { IssuerSettings } from './settings.ts';

const NAME = 'The roles look-up';
const PLACEHOLDER = /\{([^{}]+)\}/g;

/** Fetches the roles of a verified token. */
export function createLookup(
  { url, tokenEnv, rolesClaim, cacheSeconds }: NonNullable<IssuerSettings['rolesLookup']>,
  { allowHttp }: IssuerSettings,
  dependencies: IdentityDependencies,
): (token: string, claims: Claims) => Promise<Cached<readonly string[]>> {
  checkTemplate(url, tokenEnv);
  checkUrl('rolesLookup.url', url, allowHttp);
  const ownToken = tokenEnv && readSecret('rolesLookup.tokenEnv', tokenEnv, dependencies).trim();
  if (ownToken !== undefined && !/^[!-~]+$/.test(ownToken)) {
    throw new InputError({
      cause: `${tokenEnv} does not hold a bearer token.`,
      mend: 'Give the token alone.',
    });
  }
  const findRoles = rolesReader(rolesClaim);
  const readRoles = (response: Claims): string[] => findRoles(response).map(ownCopy);
  const cached = cacheResponses<readonly string[]>(cacheSeconds, {
    maxBytes: maxCacheBytes('roleLookups'),
    bytesOf: textListBytes,
  });

  async function fetchRoles(target: string, token: string): Promise<readonly string[]> {
    try {
      const response = await fetchJson(NAME, target, {
        headers: { authorization: `Bearer ${token}` },
      });
      if (Array.isArray(response)) {
        return readRoles({ roles: response });
      }
      if (isJsonObject(response)) {
        return readRoles(response);
      }
      throw new RemoteError(`${NAME} answered with neither a list nor an object.`);
    } catch (error) {
      const status = error instanceof RemoteError ? error.status : undefined;
      if (status === 404) {
        return [];
      }
      if (status === 401 && !ownToken) {
        throw unauthenticated(`${NAME} refused the token.`);
      }
      throw error;
    }
  }

  return (token, claims) => {
    const target = url.replace(PLACEHOLDER, (_, path: string) => segment(path, claims));
    // The response to a caller's own token may depend on any part of that token, so it is cached
    // under the token.
    return cached(ownToken ? target : token, () => fetchRoles(target, ownToken ?? token));
  };
}

function checkTemplate(url: string, tokenEnv: string | undefined): void {
  if (url.includes('{') && !/^https?:\/\/[^/\\?#{]+[/?][^#]*$/i.test(url)) {
    throw new InputError({
      cause: 'rolesLookup.url may have claims only in its path and its query.',
    });
  }
  if (tokenEnv && url.search(PLACEHOLDER) < 0) {
    throw new InputError({
      cause: 'rolesLookup does not say who the caller is, so all callers would get the same roles.',
      mend: "Put a claim in its url, as in /users/{sub}/roles, or remove tokenEnv to send the caller's token.",
    });
  }
}

/**
 * Encodes a claim for the URL. "." and ".." are refused because they change a URL's path even when
 * encoded, and a lone surrogate because it cannot be encoded.
 */
function segment(path: string, claims: Claims): string {
  const text = textOf(valueAt(claims, path));
  if (text !== undefined && !/^\.{0,2}$|\p{Cs}/u.test(text)) {
    return encodeURIComponent(text);
  }
  throw unauthenticated(`The token has no "${path}" that can stand in rolesLookup.url.`);
}
