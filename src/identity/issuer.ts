import { InputError } from '../text/problem.ts';
import type { VerifiedToken } from './cache.ts';
import type { Caller } from './caller.ts';
import { type Claims, scopesOf, textOf } from './claims.ts';
import type { IdentityDependencies } from './dependencies.ts';
import { createIntrospection } from './introspection.ts';
import { checkHeader, type Jwt, verifySignature } from './jwt.ts';
import { KeyRing, type KeySet, type KeyTimes } from './keys/ring.ts';
import { keySource } from './keys/source.ts';
import { createLookup } from './lookup.ts';
import { providerOf } from './providers.ts';
import { unauthenticated } from './refusals.ts';
import { rolesReader } from './roles.ts';
import type { IssuerSettings } from './settings.ts';
import { checkJwtKind } from './token-kind.ts';
import { checkClaims } from './validity.ts';

/** Turns one issuer's tokens into callers. `jwt` is the token as read, unless it is opaque. */
export type Issuer = (token: string, jwt: Jwt | undefined) => Promise<VerifiedToken>;

export function createIssuer(
  settings: IssuerSettings,
  times: KeyTimes,
  dependencies: IdentityDependencies,
): Issuer {
  const { issuer, tokenIntrospection, rolesLookup } = settings;
  const provider = providerOf(settings);
  checkProvider(settings);
  const audiences = audiencesOf(settings);
  const readRoles = rolesReader(settings.rolesClaim ?? provider.rolesClaim(audiences));
  const ring = keyRingOf(settings, times, dependencies);
  const introspect =
    tokenIntrospection && createIntrospection(tokenIntrospection, settings, dependencies);
  const lookUp = rolesLookup && createLookup(rolesLookup, settings, dependencies);

  return async (token, jwt) => {
    let claims: Claims;
    let keys: KeySet | undefined;
    let until = Number.POSITIVE_INFINITY;
    if (jwt && ring) {
      checkHeader(jwt, settings.tokenType);
      if (jwt.claims.exp === undefined) {
        throw unauthenticated('The token has no "exp".');
      }
      keys = await verifySignature(jwt, ring);
      claims = jwt.claims;
    } else if (introspect && (jwt || !provider.hasOnlyJwtAccessTokens)) {
      ({ value: claims, until } = await introspect(token));
    } else {
      throw unauthenticated('The token is not a JWT.');
    }
    // An introspection response may leave out what the JWT says of its own kind.
    if (jwt) {
      checkJwtKind(jwt.claims, audiences.length > 0);
    }
    const expiresAt = checkClaims(claims, audiences, provider);

    let claimedRoles: readonly string[] = readRoles(claims);
    if (lookUp && claimedRoles.length === 0) {
      const found = await lookUp(token, claims);
      claimedRoles = found.value;
      until = Math.min(until, found.until);
    }
    const name = textOf(claims.sub) || textOf(claims.client_id);
    const subject = name ? `${issuer}#${name}` : undefined;
    const caller: Caller = {
      authenticated: true,
      claims,
      claimedRoles,
      scopes: scopesOf(claims),
      subject,
      expiresAt,
    };
    return { caller, keys, until: Math.min(until, expiresAt ?? until) };
  };
}

function checkProvider(settings: IssuerSettings): void {
  const { issuer, provider } = settings;
  if (provider && issuer === false) {
    throw new InputError({
      cause: `issuer is false, and every token of the provider ${provider} has an "iss".`,
      mend: 'Set issuer to that "iss", or remove provider.',
    });
  }
  const mistake = issuer && providerOf(settings).mistake?.(issuer);
  if (mistake) {
    throw new InputError(mistake);
  }
}

function audiencesOf({ issuer, audience }: IssuerSettings): readonly string[] {
  if (audience !== undefined) {
    return audience === false ? [] : [audience].flat();
  }
  throw new InputError({
    cause: `No audience is set, so a token that ${issuer || 'the issuer'} made for any other service would pass.`,
    mend: 'Set audience (--audience) to the name of this API, or write "audience: false" in the config file.',
  });
}

/** With token introspection, an issuer has keys only if `jwks` or `secretEnv` is set. */
function keyRingOf(
  settings: IssuerSettings,
  times: KeyTimes,
  dependencies: IdentityDependencies,
): KeyRing | undefined {
  const { issuer, jwks, secretEnv, tokenIntrospection, algorithm, tokenType } = settings;
  if (!tokenIntrospection || jwks || secretEnv) {
    const name = issuer || 'the issuer without "iss"';
    return new KeyRing(name, keySource(settings, dependencies), times, dependencies.log);
  }
  if (!algorithm && !tokenType) {
    return undefined;
  }
  throw new InputError({
    cause: `${algorithm ? 'algorithm' : 'tokenType'} has no effect, since every token goes to tokenIntrospection.`,
    mend: 'Remove it, or set jwks so that scrim verifies JWTs itself.',
  });
}
