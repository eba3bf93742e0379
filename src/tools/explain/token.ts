import { scopesOf } from '../../identity/claims.ts';
import type { IdentityDependencies } from '../../identity/dependencies.ts';
import { createIdentity } from '../../identity/identity.ts';
import { readJwt } from '../../identity/jwt.ts';
import { providerOf } from '../../identity/providers.ts';
import { rolesReader } from '../../identity/roles.ts';
import type { IdentitySettings, RolesClaim } from '../../identity/settings.ts';
import type { Credential } from '../../policy/roles.ts';
import { Refusal } from '../../refusal.ts';
import { InputError } from '../../text/problem.ts';
import { listed } from '../wording.ts';

export interface ReadToken {
  readonly credential: Credential;
  readonly notes: readonly string[];
}

/**
 * Verifies a token as `serve` would. Where no issuer is set, it is only decoded, and a note says
 * so.
 */
export async function readToken(
  given: string,
  settings: IdentitySettings,
  dependencies: IdentityDependencies,
): Promise<ReadToken> {
  const token = given.trim().replace(/^(authorization: *)?bearer +/i, '');
  const canVerify =
    settings.issuer !== undefined || settings.issuers.length > 0 || settings.jwks !== undefined;
  const credential = canVerify
    ? await verified(token, settings, dependencies)
    : decoded(token, settings);
  const notes = canVerify ? [] : ['The token is not verified, since no issuer is set.'];
  if (credential.claimedRoles.length === 0) {
    const claims = listed(Object.keys(credential.claims), 20);
    notes.push(
      `The token names no role. If it should, set --roles-claim. Its claims are: ${claims}.`,
    );
  }
  return { credential, notes };
}

/** Where the settings' issuer keeps the roles. */
export function rolesClaimOf(settings: IdentitySettings): RolesClaim {
  const audiences = [settings.audience || []].flat();
  return settings.rolesClaim ?? providerOf({ ...settings, issuer: '' }).rolesClaim(audiences);
}

async function verified(
  token: string,
  settings: IdentitySettings,
  dependencies: IdentityDependencies,
): Promise<Credential> {
  const identity = createIdentity(settings, dependencies);
  try {
    return await identity.identify({
      header: (name) => (name === 'authorization' ? `Bearer ${token}` : undefined),
      address: () => undefined,
    });
  } catch (error) {
    throw refusedToken(error);
  }
}

export function refusedToken(error: unknown): unknown {
  if (!(error instanceof Refusal)) {
    return error;
  }
  const { reason = error.detail.cause ?? '' } = error.detail;
  return new InputError({ cause: `serve would answer this token with ${error.status}. ${reason}` });
}

function decoded(token: string, settings: IdentitySettings): Credential {
  const claims = readJwt(token)?.claims;
  if (!claims) {
    throw new InputError({
      cause: 'The token is not a JWT.',
      mend: 'For an opaque token, pass --config.',
    });
  }
  const claimedRoles = rolesReader(rolesClaimOf(settings))(claims);
  return { authenticated: true, claims, claimedRoles, scopes: scopesOf(claims) };
}
