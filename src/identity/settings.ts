import { z } from 'zod';

const text = z.string().min(1, 'must not be empty');
const texts = z.array(text).min(1, 'must not be empty');
const token = (what: string): z.ZodString =>
  z.string().regex(/^[\w!#$%&'*+.^`|~-]+$/, `must be the name of ${what}`);
const header = token('a header');
const variable = z
  .string()
  .regex(/^[A-Za-z_]\w*$/, 'must be the name of an environment variable, not its value');
const cacheSeconds = z
  .number()
  .min(0, 'must not be negative')
  .default(60)
  .describe('How long a response is reused.');

const claimPath = z
  .union([text, texts])
  .describe('A claim: a literal key, else a dotted path. A list gives the segments of the path.');

const roleSource = z.strictObject({
  path: claimPath,
  keys: z
    .boolean()
    .optional()
    .describe("Reads an object's keys as the values, as Zitadel's roles need."),
  separator: text.optional().describe('Splits a string into several values.'),
  prefix: text.optional().describe('Is removed from each value. A value without it gives no role.'),
  map: z
    .record(z.string(), z.union([text, z.array(text)]))
    .optional()
    .describe('The role or roles for each value. A value that is not listed gives no role.'),
});

const rolesClaim = z.union([text, roleSource, z.array(z.union([text, roleSource]))]);

const tokenIntrospection = z.strictObject({
  url: text.describe("The issuer's introspection endpoint."),
  clientId: text.describe('The client as which scrim asks.'),
  clientSecretEnv: variable.describe("The environment variable that holds that client's secret."),
  cacheSeconds,
  allowUntyped: z
    .boolean()
    .default(false)
    .describe(
      'Accepts any active token of no stated type. Only for an issuer that introspects nothing but access tokens.',
    ),
});

const rolesLookup = z.strictObject({
  url: text.describe(
    'Is fetched with GET. A claim in braces, as in /users/{sub}/roles, is filled in.',
  ),
  tokenEnv: variable
    .optional()
    .describe(
      "The environment variable that holds a bearer token to send. Without it, the caller's token is sent.",
    ),
  rolesClaim: rolesClaim
    .default('roles')
    .describe('Where the response has the roles. A bare list is read as "roles".'),
  cacheSeconds,
});

/** These have no defaults, so that `listIssuers` can tell which keys were set. */
const issuerSettings = {
  issuer: z
    .union([text, z.literal(false, 'must be the "iss" of the tokens, or false')])
    .describe(
      'The "iss" of accepted tokens. On its own, it is also where the keys are discovered. false is for tokens that have no "iss".',
    ),
  audience: z
    .union([text, texts, z.literal(false, 'must be a name, a list of names, or false')])
    .optional()
    .describe(
      'The "aud" that a token must have, or a list of which it must have one. false accepts any.',
    ),
  provider: z
    .enum(['keycloak', 'auth0', 'okta', 'entra', 'cognito'])
    .optional()
    .describe("Reads and checks access tokens in this provider's shape."),
  jwks: z
    .union([text, z.strictObject({ keys: z.array(z.record(z.string(), z.unknown())) })])
    .optional()
    .meta({ file: true })
    .describe(
      'The public keys: the URL of a JWK set, a file (JWK set, JWK or PEM), or the JWK set itself.',
    ),
  secretEnv: variable
    .optional()
    .describe('The environment variable that holds the secret of HMAC-signed tokens.'),
  algorithm: z
    .enum([
      ...(['RS256', 'RS384', 'RS512', 'PS256', 'PS384', 'PS512'] as const),
      ...(['ES256', 'ES384', 'ES512', 'EdDSA', 'HS256', 'HS384', 'HS512'] as const),
    ])
    .optional()
    .describe(
      'The only algorithm to accept. Without it, each key has its own: RS256 or HS256 if it names none.',
    ),
  tokenType: text
    .optional()
    .describe('The "typ" that the header of a JWT must have, such as at+jwt.'),
  tokenIntrospection: tokenIntrospection
    .optional()
    .describe('Asks the issuer about opaque tokens (RFC 7662).'),
  rolesClaim: rolesClaim
    .optional()
    .describe('The claim that holds the roles, or a list to merge. Default: roles.'),
  rolesLookup: rolesLookup.optional().describe('Fetches the roles of a token that carries none.'),
  allowHttp: z
    .boolean()
    .optional()
    .describe("Allows this issuer's URLs to be plain http beyond loopback."),
};

const issuer = z.strictObject(issuerSettings);

const tokenCookie = z.strictObject({
  name: token('a cookie').describe('The cookie that holds the token.'),
  allowedOrigins: z
    .array(text)
    .default([])
    .describe('Other origins whose pages may use the cookie.'),
  path: z
    .string()
    .regex(/^\/[!-:<-~]*$/, 'must be a path such as /')
    .default('/')
    .describe('The Path with which the cookie is set. scrim needs it to clear the cookie.'),
  domain: z
    .string()
    .regex(/^[\w.-]+$/, 'must be a domain such as example.com')
    .optional()
    .describe('The Domain with which the cookie is set, if it has one.'),
});

const session = z
  .strictObject({
    query: text
      .optional()
      .describe("Asks the upstream who the caller is. It is sent with the caller's credential."),
    claims: text
      .optional()
      .describe("The path to the object that becomes the claims. Default: the query's only field."),
    subject: text.optional().describe('The claim that names the caller. Default: id.'),
    rolesClaim: rolesClaim
      .optional()
      .describe('The claim that holds the roles, or a list to merge. Default: roles.'),
    cacheSeconds: cacheSeconds.unwrap().default(10).describe('How long a response is reused.'),
  })
  .refine(({ query, claims, subject, rolesClaim }) => query || !(claims || subject || rolesClaim), {
    error: 'must have a query, from which claims, subject and rolesClaim are read',
  });

const trustedHeaders = z.strictObject({
  from: texts.describe('The addresses or CIDR ranges of the gateway.'),
  subject: header.describe('The header that names the caller. It becomes the claim "sub".'),
  roles: header.optional().describe('The header that lists the roles, separated by commas.'),
  scopes: header.optional().describe('The header that lists the scopes, separated by spaces.'),
  claims: z.record(z.string(), header).default({}).describe('The header for each further claim.'),
});

export const identitySettings = {
  ...issuerSettings,
  issuer: issuerSettings.issuer.optional().describe(issuerSettings.issuer.description ?? ''),
  issuers: z
    .array(issuer)
    .default([])
    .describe('Several issuers, in place of the one at the top level.'),
  keyRefreshSeconds: z
    .number()
    .positive('must be above 0')
    .default(300)
    .describe("How often an issuer's keys are read again."),
  keyGraceSeconds: z
    .number()
    .min(0, 'must not be negative')
    .default(3600)
    .describe('How much longer known keys serve while the issuer is down.'),
  tokenHeader: header
    .optional()
    .describe('A header that holds the token, read before authorization.'),
  tokenCookie: tokenCookie
    .optional()
    .describe('Reads the token from a cookie when no header has one.'),
  requestCookies: z
    .array(token('a cookie').refine((name) => !name.includes('*'), 'must not have a "*"'))
    .default([])
    .describe('The cookies that reach the upstream.'),
  session: session
    .optional()
    .describe("Uses the upstream's own login for each credential that no issuer has made."),
  trustedHeaders: trustedHeaders
    .optional()
    .describe('Takes the caller from the headers of a gateway in front.'),
  claimHeaders: z
    .record(z.string(), claimPath)
    .default({})
    .describe('Headers for the upstream, each with its claim.'),
  rolesHeader: header
    .optional()
    .describe('A header for the upstream that lists the roles that the caller holds.'),
};

export type IdentitySettings = z.output<z.ZodObject<typeof identitySettings>>;
export type SessionSettings = z.output<typeof session>;
export type IssuerSettings = z.output<typeof issuer>;
export type RoleSource = z.output<typeof roleSource>;
export type RolesClaim = z.output<typeof rolesClaim>;

export const ISSUER_KEYS = issuer.keyof().options;
export const isHeaderName = (name: string): boolean => header.safeParse(name).success;

/** The "iss" that this issuer's tokens have. */
export function issOf({ issuer }: Pick<IssuerSettings, 'issuer'>): string | undefined {
  return issuer === false ? undefined : issuer;
}
