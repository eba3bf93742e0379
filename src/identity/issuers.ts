import { InputError } from '../text/problem.ts';
import type { VerifiedToken } from './cache.ts';
import type { IdentityDependencies } from './dependencies.ts';
import { createIssuer, type Issuer } from './issuer.ts';
import { readJwt } from './jwt.ts';
import { shown, unauthenticated } from './refusals.ts';
import { type IdentitySettings, ISSUER_KEYS, type IssuerSettings, issOf } from './settings.ts';

const MAX_TOKEN_LENGTH = 32 * 1024;

/** The issuers of the settings, from the top level or from the list. */
export function listIssuers(settings: IdentitySettings): readonly IssuerSettings[] {
  const { issuer, issuers } = settings;
  const topLevelKey = ISSUER_KEYS.find((key) => settings[key] !== undefined);
  if (topLevelKey && issuers.length > 0) {
    const mend = `Move ${topLevelKey} into the entries of issuers, which inherit nothing from the top level.`;
    throw new InputError({ cause: `Both ${topLevelKey} and issuers are set.`, mend });
  }
  if (topLevelKey && issuer === undefined) {
    const mend = 'Set issuer (--issuer) to the "iss" of the tokens, or to false if they have none.';
    throw new InputError({ cause: `${topLevelKey} is set, and issuer is not.`, mend });
  }
  const listed = issuer === undefined ? issuers : [{ ...settings, issuer }];
  if (listed.filter((entry) => entry.tokenIntrospection).length > 1) {
    throw new InputError({
      cause: 'Only one issuer can have tokenIntrospection.',
      mend: "An opaque token does not name its issuer, and asking each would show them one another's tokens.",
    });
  }
  return listed;
}

/** Tells whether one of these issuers would be asked about a token. */
export function issuedTest(listed: readonly IssuerSettings[]): (token: string) => boolean {
  const names = new Set<unknown>(listed.map(issOf));
  const takesOpaque = listed.some((entry) => entry.tokenIntrospection);
  return (token) => {
    const jwt = names.size > 0 ? readJwt(token) : undefined;
    return jwt ? names.has(jwt.claims.iss) : takesOpaque;
  };
}

/**
 * Hands each token to one issuer: the one that a JWT names, `issuer: false` if it names none, and
 * else the one that takes opaque tokens.
 */
export function createVerifier(
  listed: readonly IssuerSettings[],
  settings: IdentitySettings,
  dependencies: IdentityDependencies,
): (token: string) => Promise<VerifiedToken> {
  checkNames(listed);
  const byIss = new Map<unknown, Issuer>();
  for (const entry of listed) {
    const { issuer } = entry;
    try {
      byIss.set(issOf(entry), createIssuer(entry, settings, dependencies));
    } catch (error) {
      if (!(error instanceof InputError) || listed.length === 1) {
        throw error;
      }
      const name = issuer || '"issuer: false"';
      throw new InputError(
        error.problems.map((problem) => ({ ...problem, cause: `For ${name}: ${problem.cause}` })),
      );
    }
  }
  const introspecting = listed.find((entry) => entry.tokenIntrospection);
  const forOpaque = introspecting && byIss.get(issOf(introspecting));

  return (token) => {
    if (byIss.size === 0) {
      throw unauthenticated(
        "The request has a token, and no issuer is set to verify it. For the upstream's own tokens, set session.",
      );
    }
    if (token.length > MAX_TOKEN_LENGTH) {
      throw unauthenticated(`The token has over ${MAX_TOKEN_LENGTH} characters.`);
    }
    const jwt = readJwt(token);
    const issuer = jwt ? byIss.get(jwt.claims.iss) : forOpaque;
    if (jwt && !issuer) {
      throw unauthenticated(
        `The token's "iss" is ${shown(jwt.claims.iss)}, which is not an issuer.`,
      );
    }
    if (!issuer) {
      throw unauthenticated('The token is not a JWT.');
    }
    if (!jwt && !/^[!-~]+$/.test(token)) {
      throw unauthenticated('The token has characters that no token has.');
    }
    return issuer(token, jwt);
  };
}

/**
 * A `subject` is the issuer as text and a name, joined by "#". It is unique only if no two issuers
 * have the same text, and none has a "#".
 */
function checkNames(listed: readonly IssuerSettings[]): void {
  const names = listed.map(({ issuer }) => String(issuer));
  for (const [index, name] of names.entries()) {
    if (names.indexOf(name) < index) {
      throw new InputError({
        cause: `issuers lists ${name} twice.`,
        mend: 'Merge the two: audience can be a list.',
      });
    }
    if (name.includes('#')) {
      throw new InputError({ cause: `The issuer ${name} must not have a "#".` });
    }
  }
}
