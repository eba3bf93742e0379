import type { Problem } from '../text/problem.ts';
import type { Claims } from './claims.ts';
import type { IssuerSettings, RolesClaim } from './settings.ts';

/** How one provider's access tokens differ from the usual. */
export interface Provider {
  rolesClaim(audiences: readonly string[]): RolesClaim;
  readonly audienceClaim?: string;
  /** Tells an access token from an ID token, where both can have the same audience. */
  isAccessToken?(claims: Claims): boolean;
  /** If so, an opaque token is of another kind, whatever its introspection says. */
  readonly hasOnlyJwtAccessTokens?: boolean;
  /** Finds a setting that would make every token of this provider fail. */
  mistake?(issuer: string): Problem | undefined;
}

const PROVIDERS: Readonly<Record<NonNullable<IssuerSettings['provider']>, Provider>> = {
  keycloak: {
    rolesClaim: (audiences) => [
      { path: ['realm_access', 'roles'] },
      ...audiences.map((client) => ({ path: ['resource_access', client, 'roles'] })),
    ],
    isAccessToken: ({ typ }) => typ === 'Bearer',
  },
  auth0: {
    rolesClaim: () => 'permissions',
    mistake: (issuer) =>
      issuer.endsWith('/')
        ? undefined
        : { cause: "Auth0's issuer ends with a slash.", mend: `Write "${issuer}/".` },
  },
  okta: {
    rolesClaim: () => 'groups',
    // Okta's introspection gives the type "Bearer" for a refresh token too.
    hasOnlyJwtAccessTokens: true,
    isAccessToken: ({ jti }) => !(typeof jti === 'string' && jti.startsWith('ID.')),
    mistake: (issuer) =>
      issuer.includes('/oauth2/')
        ? undefined
        : {
            cause:
              "The access tokens of an org's own authorization server are for Okta's APIs alone.",
            mend: `Use a custom authorization server, such as "${issuer.replace(/\/$/, '')}/oauth2/default".`,
          },
  },
  entra: {
    rolesClaim: () => 'roles',
    isAccessToken: ({ azp, appid }) => typeof (azp ?? appid) === 'string',
    mistake: (issuer) =>
      /\/(?:common|organizations|consumers|\{tenantid\})(?:\/|$)/i.test(issuer)
        ? {
            cause: "Each of Entra ID's tokens names one tenant as its issuer.",
            mend: 'Write "https://login.microsoftonline.com/TENANT_ID/v2.0", and list further tenants under issuers.',
          }
        : undefined,
  },
  cognito: {
    rolesClaim: () => 'cognito:groups',
    audienceClaim: 'client_id',
    isAccessToken: ({ token_use: use }) => use === 'access',
  },
};

export function providerOf({ provider }: IssuerSettings): Provider {
  return provider ? PROVIDERS[provider] : { rolesClaim: () => 'roles' };
}
