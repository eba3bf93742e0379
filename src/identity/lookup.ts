import { isJsonObject, pathReader } from '../text/json.ts';
import { InputError } from '../text/problem.ts';
import { type Claims, textOf } from './claims.ts';
import { type IdentityDependencies, readSecret } from './dependencies.ts';
import { unauthenticated } from './refusals.ts';
import { checkUrl, fetchJson, RemoteError } from './remote.ts';
import { cacheResponses, type Remembered } from './response-cache.ts';
import { rolesReader } from './roles.ts';
import type { IssuerSettings } from './settings.ts';

const NAME = 'The roles look-up';
const PLACEHOLDER = /\{([^{}]+)\}/g;

/** Fetches the roles of a verified token. */
export function createLookup(
  { url, tokenEnv, rolesClaim, cacheSeconds }: NonNullable<IssuerSettings['rolesLookup']>,
  { allowHttp }: IssuerSettings,
  dependencies: IdentityDependencies,
): (token: string, claims: Claims) => Promise<Remembered<readonly string[]>> {
  checkTemplate(url, tokenEnv);
  checkUrl('rolesLookup.url', url, allowHttp);
  const ownToken = tokenEnv && readSecret('rolesLookup.tokenEnv', tokenEnv, dependencies).trim();
  if (ownToken !== undefined && !/^[!-~]+$/.test(ownToken)) {
    throw new InputError({
      cause: `${tokenEnv} does not hold a bearer token.`,
      mend: 'Give the token alone.',
    });
  }
  const readRoles = rolesReader(rolesClaim);
  const remember = cacheResponses<readonly string[]>(cacheSeconds);

  async function ask(target: string, token: string): Promise<readonly string[]> {
    try {
      const answer = await fetchJson(NAME, target, {
        headers: { authorization: `Bearer ${token}` },
      });
      if (Array.isArray(answer)) {
        return readRoles({ roles: answer });
      }
      if (isJsonObject(answer)) {
        return readRoles(answer);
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
    // An answer to the caller's own token may depend on all of it, so no other token shares that answer.
    return remember(ownToken ? target : token, () => ask(target, ownToken ?? token));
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

/** No encoding keeps "." and ".." from moving a URL's path, and a lone surrogate has no encoding. */
function segment(path: string, claims: Claims): string {
  const text = textOf(pathReader(path)(claims));
  if (text !== undefined && !/^\.{0,2}$|\p{Cs}/u.test(text)) {
    return encodeURIComponent(text);
  }
  throw unauthenticated(`The token has no "${path}" that can stand in rolesLookup.url.`);
}
