/**
 * Tells access tokens from the other tokens of the same issuer. No standard member names a token's
 * kind, so this reads the members that issuers use.
 */
import type { Claims } from './claims.ts';
import { shown, unauthenticated } from './refusals.ts';

/** `token_use` is Hydra's and Cognito's, `token_usage` OpenIddict's, and `typ` Keycloak's. */
const KIND_CLAIMS = ['token_type', 'token_use', 'token_usage', 'typ'];
const ACCESS_TOKEN = /^(?:bearer|access|access[_ ]token)$/i;
const REFRESH_TOKEN = /^(?:refresh|offline)(?:[_ -]?token)?$/i;
const ID_TOKEN = /^id(?:[_ -]?token)?$/i;

/** OpenID Connect defines these for ID tokens. */
const ID_CLAIMS = ['nonce', 'at_hash', 'c_hash'];
/** ID tokens have these too, but so do the access tokens of several issuers of JWTs. */
const LOGIN_CLAIMS = ['azp', 'auth_time'];

/**
 * Refuses a JWT that says it is a refresh token. An ID token passes only if `audience` is checked,
 * since an operator who names a client's id there may mean to accept that client's ID tokens.
 */
export function checkJwtKind(claims: Claims, checksAudience: boolean): void {
  refuseRefreshToken(claims);
  if (checksAudience) {
    return;
  }
  const kinds = kindsOf(claims, KIND_CLAIMS);
  const isCalledId = kinds.some((kind) => ID_TOKEN.test(kind));
  const isCalledAccess = kinds.some((kind) => ACCESS_TOKEN.test(kind));
  if (isCalledId || (!isCalledAccess && looksLikeIdToken(claims, ID_CLAIMS))) {
    throw unauthenticated('The token is an ID token, and audience does not name its client.');
  }
}

/**
 * Refuses an introspection response that is not about an access token. An issuer may ignore the
 * `token_type_hint`, and call refresh tokens, ID tokens and authorization codes active too.
 */
export function checkIntrospectedKind(claims: Claims, allowUntyped: boolean): void {
  refuseRefreshToken(claims);
  // `typ` may also name a format, such as JWT, so only its known kinds count.
  const kinds = [
    ...kindsOf(claims, ['token_type', 'token_use', 'token_usage']),
    ...kindsOf(claims, ['typ']).filter(isKnownKind),
  ];
  const other = kinds.find((kind) => !ACCESS_TOKEN.test(kind));
  if (other !== undefined) {
    throw wrongKind(other);
  }
  if (kinds.length > 0 || allowUntyped) {
    return;
  }
  // oidc-provider and Spring Authorization Server name the type of access tokens alone, and
  // IdentityServer4 names none. So the other members have to show what this is.
  const mend = 'If the issuer introspects only access tokens, set tokenIntrospection.allowUntyped.';
  if ([claims.aud ?? []].flat().length === 0) {
    throw unauthenticated(
      `The token has no "token_type" and no "aud", like a refresh token. ${mend}`,
    );
  }
  if (looksLikeIdToken(claims, [...ID_CLAIMS, ...LOGIN_CLAIMS])) {
    throw unauthenticated(
      `The token has no "token_type" and no "scope", like an ID token. ${mend}`,
    );
  }
}

function refuseRefreshToken(claims: Claims): void {
  // Flask-JWT-Extended signs both of its tokens with one key, and tells them apart by `type`.
  const kinds = kindsOf(claims, [...KIND_CLAIMS, 'type']);
  const refresh = kinds.find((kind) => REFRESH_TOKEN.test(kind));
  if (refresh !== undefined) {
    throw wrongKind(refresh);
  }
}

function kindsOf(claims: Claims, names: readonly string[]): string[] {
  return names.map((name) => claims[name]).filter((value) => typeof value === 'string');
}

function isKnownKind(kind: string): boolean {
  return ACCESS_TOKEN.test(kind) || REFRESH_TOKEN.test(kind) || ID_TOKEN.test(kind);
}

function looksLikeIdToken(claims: Claims, signs: readonly string[]): boolean {
  const hasScope = claims.scope !== undefined || claims.scp !== undefined;
  return !hasScope && signs.some((name) => claims[name] !== undefined);
}

function wrongKind(kind: string): Error {
  return unauthenticated(`The token is of the type ${shown(kind)}.`);
}
